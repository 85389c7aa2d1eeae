// Plays the model's events on the RTL, and judges what it does.
#pragma once

#include <string>

#include "cosim/board.hpp"
#include "cosim/clock.hpp"
#include "cosim/cosim.h"

struct Disagreement {
    std::string question, first, first_says, second, second_says;
};

// What a checker has to work with.
struct Rig {
    MmusimMachine *machine;
    const CosimOptions &options;
    CosimResult &result;
    Board &board;
    Clock &clock;

    uint64_t count(const std::string &name) const { return mmusim_count(machine, name.c_str()); }
    std::string setting(const std::string &name) const;
    // Puts a design on the board for a core, and returns the part's number.
    size_t add(const Plugin &design, size_t core, const std::string &name) const;
};

class Checker {
public:
    virtual ~Checker() = default;
    // Hears each event at its start. Throws a Disagreement, and then hears no more.
    virtual void hear(const MmusimEvent &event) = 0;
};

// By MmusimUnit.
inline constexpr const char *tlb_names[] = {"tlb", "itlb", "stlb"};
inline constexpr size_t tlb_units = std::size(tlb_names);

std::string hex(uint64_t value);
std::string flags_text(unsigned flags);
