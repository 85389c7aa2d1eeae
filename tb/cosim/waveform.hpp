// One waveform file, FST or VCD by its extension, with a GTKWave layout beside it.
#pragma once

#include <string>
#include <vector>

#include <verilated_fst_c.h>

#include "cosim/layout.hpp"

class Waveform {
public:
    // Throws unless a waveform could be written there.
    static void check_path(const std::string &path);

    // Models attach to tracer() before open().
    explicit Waveform(std::string path);
    Waveform(const Waveform &) = delete;
    Waveform &operator=(const Waveform &) = delete;
    ~Waveform();

    VerilatedFstC &tracer() { return tracer_; }
    void open(uint64_t time);

    // Call before a change. What changes at one instant is dumped together, unless it must be seen
    // `apart`: that moves it a picosecond on.
    void before_change(uint64_t time, bool apart);

    // Until this is called, the file is not there.
    void finish(uint64_t time, const std::vector<Label> &parts);

private:
    std::string path_, draft_;
    VerilatedFstC tracer_;
    uint64_t start_ = 0, pending_ = 0; // the time of the changes not yet dumped
};
