#include "cosim/board.hpp"

#include <algorithm>

#include "Vsignals.h"
#include "cosim/runtime.hpp"
#include "cosim/snapshot.hpp"
#include "cosim/waveform.hpp"

namespace {

// An epoch ends with a reference, unless that is very long. It lasts a few hundred.
constexpr size_t steps_per_epoch = 2048, most_steps_per_epoch = 65536;
constexpr size_t bytes_a_step_is_worth = 16; // so a large design is saved less often
constexpr int reset_cycles = 4;
constexpr int random_values = 2; // for VerilatedContext::randReset

// A request is held until the design is ready. All else lasts for one cycle.
Inputs at_rest(Inputs inputs, const Outputs &outputs) {
    if (outputs.ready_o)
        inputs.lookup_i = inputs.fill_i = inputs.valid_i = false;
    inputs.fence_i = inputs.mem_ready_i = false;
    return inputs;
}

} // namespace

Board::Board(uint64_t period, bool scrambled)
    : period_(period), context_(std::make_unique<VerilatedContext>()) {
    context_->threads(1);
    context_->traceEverOn(true);
    signals_ = std::make_unique<Vsignals>(context_.get(), "model");
    context_->randSeed(1);
    context_->randReset(scrambled ? random_values : 0);
}

Board::~Board() = default;

size_t Board::add(const Plugin &design, const std::string &name, uint32_t seed) {
    parts_.push_back({std::unique_ptr<Rtl>(design.make(context_.get(), name.c_str()))});
    labels_.push_back({name, &design});
    Rtl &rtl = *parts_.back().rtl;
    Inputs inputs{};
    inputs.seed_i = seed;
    inputs.rst_ni = false;

    Watchdog::Busy busy;
    context_->assertOn(false);
    for (int i = 0; i < reset_cycles; i++) {
        rtl.settle(inputs);
        rtl.rise();
    }
    context_->assertOn(true);
    return parts_.size() - 1;
}

void Board::begin_epoch(uint64_t time) {
    catch_up(time);
    for (Part &part : parts_)
        if (part.before_edge)
            return; // a snapshot must hold all of every cycle before it
    std::swap(older_, newer_);
    newer_.steps.clear();
    SnapshotWriter writer(newer_.start);
    for (Part &part : parts_)
        part.rtl->save(writer);
    writer.flush();
}

template <typename Change>
void Board::remember(const Change &change, uint64_t time, bool begins_reference) {
    size_t count = newer_.steps.size();
    if (count == 0 || count >= most_steps_per_epoch ||
        (begins_reference &&
         count >= steps_per_epoch + newer_.start.size() / bytes_a_step_is_worth))
        begin_epoch(time);
    newer_.steps.emplace_back(time, change);
}

Outputs Board::cycle(size_t part, const Inputs &inputs, uint64_t time) {
    remember(Cycle{part, inputs}, time, false);
    if (dumping())
        return play(Cycle{part, inputs}, time);

    Watchdog::Busy busy;
    Rtl &rtl = *parts_[part].rtl;
    Outputs outputs = rtl.settle(inputs);
    rtl.rise();
    return outputs;
}

void Board::show(const Probe &probe, uint64_t time) {
    remember(probe, time, probe.reference != last_reference_);
    last_reference_ = probe.reference;
    if (dumping())
        play(probe, time);
}

void Board::before_change(Part &part, uint64_t time, bool clock_changes) {
    if (dumping())
        waveform_->before_change(time, clock_changes && part.last_change == time);
    part.last_change = time;
}

void Board::tick(Part &part, uint64_t time) {
    before_change(part, time, true);
    Watchdog::Busy busy;
    if (part.before_edge)
        part.rtl->rise();
    else
        part.rtl->settle(part.at_rest);
    part.due = part.before_edge ? time + (period_ - period_ / 2) : never;
    part.before_edge = false;
}

// Makes, in order, the changes that have fallen due.
void Board::catch_up(uint64_t time) {
    for (;;) {
        auto next = std::min_element(parts_.begin(), parts_.end(),
                                     [](const Part &a, const Part &b) { return a.due < b.due; });
        uint64_t due = next == parts_.end() ? never : next->due;
        if (std::min(due, disk_due_) > time)
            return;
        if (due <= disk_due_) {
            tick(*next, due);
            continue;
        }
        if (dumping())
            waveform_->before_change(disk_due_, false);
        signals_->disk_busy = false;
        signals_->eval();
        disk_due_ = never;
    }
}

Outputs Board::play(const Cycle &cycle, uint64_t time) {
    catch_up(time);
    Part &part = parts_[cycle.part];
    if (part.before_edge) // operations that cost nothing share a cycle
        tick(part, time);
    before_change(part, time, part.due != never);

    Watchdog::Busy busy;
    Outputs outputs = part.rtl->settle(cycle.inputs);
    part.at_rest = at_rest(cycle.inputs, outputs);
    part.before_edge = true;
    part.due = time + period_ / 2;
    return outputs;
}

void Board::play(const Probe &probe, uint64_t time) {
    catch_up(time);
    if (dumping())
        waveform_->before_change(time, false);
    disk_due_ = probe.disk_done > time ? probe.disk_done : never;
    signals_->cycle = probe.cycle;
    signals_->ref_number = probe.reference;
    signals_->process_id = probe.process;
    signals_->core = probe.core;
    signals_->access = probe.access;
    signals_->address = probe.address;
    signals_->physical = probe.physical;
    signals_->stage = probe.stage;
    signals_->tlb_result = probe.tlb_result;
    signals_->walker_state = probe.walker_state;
    signals_->walker_level = probe.walker_level;
    signals_->pte_address = probe.pte_address;
    signals_->pte = probe.pte;
    signals_->sets_accessed = probe.sets_accessed;
    signals_->sets_dirty = probe.sets_dirty;
    signals_->fault = probe.fault;
    signals_->disk_busy = disk_due_ != never;
    signals_->mismatch = probe.mismatch;
    signals_->eval();
}

void Board::open_waveform(const std::string &path, uint64_t time) {
    catch_up(time);
    auto waveform = std::make_unique<Waveform>(path);
    signals_->trace(&waveform->tracer(), 1);
    for (Part &part : parts_)
        part.rtl->trace(waveform->tracer());
    waveform->open(time);
    waveform_ = std::move(waveform);
}

// Replaying every step brings the designs back to just where they were.
uint64_t Board::start_dump(const std::string &path, uint64_t from_reference) {
    SnapshotReader reader(older_.steps.empty() ? newer_.start : older_.start);
    for (Part &part : parts_) {
        part.rtl->restore(reader);
        part.rtl->settle(Inputs{});
        part.last_change = never;
    }

    uint64_t first = from_reference;
    for (const Epoch *epoch : {&older_, &newer_}) {
        for (const Step &step : epoch->steps) {
            const Probe *probe = std::get_if<Probe>(&step.change);
            if (probe && !dumping() && (probe->reference >= from_reference || probe->mismatch)) {
                first = probe->reference;
                open_waveform(path, step.time);
            }
            std::visit([&](const auto &change) { play(change, step.time); }, step.change);
        }
    }
    return first;
}

void Board::finish_dump(uint64_t time) {
    catch_up(time);
    for (Part &part : parts_) {
        if (part.before_edge)
            tick(part, time);
        part.due = never;
    }
    disk_due_ = never;
    std::unique_ptr<Waveform> waveform = std::move(waveform_);
    waveform->finish(time, labels_);
}
