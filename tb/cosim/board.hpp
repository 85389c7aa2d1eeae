// Holds the Verilated designs and their waveform. It remembers what was last driven onto them, so a
// dump can begin in the past: before a fault or a mismatch that nobody saw coming.
//
// Each design's clock is gated, and ticks only for a cycle in which it has work. Outside a dump,
// the whole cycle runs at once. Inside one, its edges wait for their own times.
#pragma once

#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "cosim/layout.hpp"
#include "cosim/pins.hpp"
#include "cosim/probe.hpp"

// Verilator's headers change meaning once SystemC's are included, so no file includes both.
class Vsignals;
class Waveform;

// Times are in picoseconds.
class Board {
public:
    // With `scrambled`, all state that a reset leaves alone begins as seeded noise.
    Board(uint64_t period, bool scrambled);
    ~Board();

    // Returns the new part's number. It comes out of reset.
    size_t add(const Plugin &design, const std::string &name, uint32_t seed);
    const std::string &name_of(size_t part) const { return labels_[part].name; }

    // One clock cycle that begins at `time`. Returns the outputs as its rising edge sees them.
    Outputs cycle(size_t part, const Inputs &inputs, uint64_t time);
    void show(const Probe &probe, uint64_t time);

    bool dumping() const { return waveform_ != nullptr; }
    // Goes back to a reference, as far as memory reaches, and returns the first one dumped.
    uint64_t start_dump(const std::string &path, uint64_t from_reference);
    void finish_dump(uint64_t time);

private:
    static constexpr uint64_t never = UINT64_MAX;

    struct Cycle {
        size_t part;
        Inputs inputs;
    };
    struct Step {
        template <typename Change>
        Step(uint64_t when, const Change &what) : time(when), change(what) {}

        uint64_t time;
        std::variant<Cycle, Probe> change;
    };
    // The designs at one moment, and all that happened for a while after it.
    struct Epoch {
        std::vector<uint8_t> start;
        std::vector<Step> steps;
    };
    struct Part {
        std::unique_ptr<Rtl> rtl;
        // In a dump: when its clock next changes, and its inputs once the cycle is over.
        uint64_t due = never, last_change = never;
        bool before_edge = false;
        Inputs at_rest{};
    };

    void begin_epoch(uint64_t time);
    template <typename Change>
    void remember(const Change &change, uint64_t time, bool begins_reference);
    void open_waveform(const std::string &path, uint64_t time);
    Outputs play(const Cycle &cycle, uint64_t time);
    void play(const Probe &probe, uint64_t time);
    void catch_up(uint64_t time);
    void tick(Part &part, uint64_t time);
    void before_change(Part &part, uint64_t time, bool clock_changes);

    uint64_t period_;
    std::unique_ptr<VerilatedContext> context_;
    std::unique_ptr<Vsignals> signals_;
    std::vector<Part> parts_;
    std::vector<Label> labels_;
    Epoch older_, newer_;
    uint64_t last_reference_ = 0, disk_due_ = never;
    std::unique_ptr<Waveform> waveform_;
};
