// A GTKWave save file that groups the signals and names the states.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cosim/pins.hpp"

struct Label {
    std::string name;
    const Plugin *design;
};

bool write_layout(const std::string &path, uint64_t start_time, const std::vector<Label> &parts);
