// Builds a design on first use, and keeps it in a cache.
#pragma once

#include <map>
#include <string>

#include "cosim/ports.hpp"

struct Blueprint {
    Role role;
    std::string description; // "a TLB of 16 entries and 4 ways"
    std::map<std::string, uint64_t> parameters;
};

// `source` is a user's file, a copy of rtl/, or null for the built-in RTL. Throws if the design
// cannot be built. It stays loaded for as long as the process lives.
const Plugin &elaborate(const Blueprint &blueprint, const char *source);
