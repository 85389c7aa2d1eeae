#include "cosim/mmu_checker.hpp"

#include <algorithm>
#include <utility>

MmuChecker::MmuChecker(const Rig &rig, const Plugin &design)
    : rig_(rig), requests_(rig.settings), has_tlb_(rig.settings.has_tlb(MMUSIM_UNIT_TLB)),
      has_itlb_(rig.settings.has_tlb(MMUSIM_UNIT_ITLB)) {
    for (size_t core = 0; core < rig.settings.count("cpu.cores"); core++)
        parts_.push_back(rig.board.add(design, Rig::part_name(core, "mmu")));
}

void MmuChecker::hear(const MmusimEvent &event) {
    if (event.kind == MMUSIM_EVENT_CACHE || event.kind == MMUSIM_EVENT_MEMORY)
        return;
    if (access_.kind != Act::nothing)
        end_access();
    requests_.follow(event);
    if (event.kind == MMUSIM_EVENT_REQUEST)
        return begin(event);
    if (event.kind == MMUSIM_EVENT_TLB_INVALIDATE)
        return fence(event);
    if (!request_)
        return;

    requests_.note(event, *request_, rig_.result);
    switch (event.kind) {
    case MMUSIM_EVENT_TLB_LOOKUP:
        lookups_due_++;
        return;
    case MMUSIM_EVENT_TABLE_READ:
    case MMUSIM_EVENT_TABLE_WRITE:
        return begin_access(event);
    case MMUSIM_EVENT_TRANSLATED:
        return end({Act::answers, event.address, requests_.leaf_flags});
    case MMUSIM_EVENT_REFUSED:
        rig_.result.faults++;
        return end({Act::refuses, 0, event.value});
    case MMUSIM_EVENT_DONE:
    case MMUSIM_EVENT_BLOCKED:
        return withdraw();
    default:
        return;
    }
}

void MmuChecker::begin(const MmusimEvent &event) {
    if (request_)
        withdraw();
    request_ = requests_.pins_for(event);
    core_ = event.core;
    began_ = rig_.clock.now;
    answer_ = {};
    // The RTL spends its first cycle even where there is no TLB to look in.
    lookups_due_ = !has_tlb_ && !(event.access == MMUSIM_FETCH && has_itlb_);
}

// Each lookup is one RTL cycle, placed at the end of the TLB's latency so that the walk follows at
// once.
void MmuChecker::run_lookups() {
    for (; lookups_due_ > 0; lookups_due_--) {
        Act act = answer_;
        if (act.kind == Act::nothing) {
            Outputs outputs = cycle(
                core_, *request_, rig_.clock.now - std::min(lookups_due_, rig_.clock.now - began_));
            answer_ = Act::of_answer(outputs);
            act = Act::of_memory_port(outputs);
        }
        if (act.kind != Act::nothing)
            disagree("looks in a TLB", act.describe());
    }
}

// The RTL changes no state while it waits, after one cycle in which memory is not ready.
void MmuChecker::begin_access(const MmusimEvent &event) {
    run_lookups();
    access_ = act_of(rig_.machine, event);
    if (answer_.kind != Act::nothing)
        expect(access_, answer_);
    Outputs outputs = cycle(core_, *request_, rig_.clock.now);
    expect(access_, outputs.ready_o ? Act::of_answer(outputs) : Act::of_memory_port(outputs));
}

// Memory answers in the last cycle of the time that the access has taken.
void MmuChecker::end_access() {
    Act act = std::exchange(access_, {});
    (act.kind == Act::writes ? rig_.result.pte_writes : rig_.result.pte_reads)++;
    Inputs pins = *request_;
    pins.mem_ready_i = true;
    pins.mem_error_i =
        act.kind == Act::reads && !mmusim_peek(rig_.machine, act.address, &pins.mem_rdata_i);
    Outputs outputs = cycle(core_, pins, rig_.clock.now - (rig_.clock.now > 0));
    expect(act, Act::of_memory_port(outputs));
    answer_ = Act::of_answer(outputs);
}

void MmuChecker::end(const Act &answer) {
    run_lookups();
    rig_.result.translations++;
    if (answer_.kind == Act::nothing)
        disagree(answer.describe(), "has not answered yet");
    expect(answer, answer_);
    request_.reset();
}

// The OS has ended the process between its lookup and its walk.
void MmuChecker::withdraw() {
    run_lookups();
    expect({}, Act::of_memory_port(cycle(core_, Inputs{}, rig_.clock.now)));
    request_.reset();
}

void MmuChecker::fence(const MmusimEvent &event) {
    rig_.result.invalidations++;
    if (!requests_.is_first_of_its_fence(event))
        return;
    if (request_)
        run_lookups();
    Inputs pins =
        request_ && event.core == core_ && answer_.kind == Act::nothing ? *request_ : Inputs{};
    add_fence(pins, fence_of(event));
    Outputs outputs = cycle(event.core, pins, rig_.clock.now);
    if (outputs.ready_o || outputs.mem_valid_o)
        throw Disagreement{
            rig_.board.name_of(parts_[event.core]) + " fence", "model", Act{}.describe(), "RTL",
            (outputs.ready_o ? Act::of_answer(outputs) : Act::of_memory_port(outputs)).describe()};
}

Outputs MmuChecker::cycle(size_t core, const Inputs &pins, uint64_t earliest) {
    return rig_.board.cycle(parts_[core], pins, earliest);
}

void MmuChecker::expect(const Act &model, const Act &rtl) const {
    if (!(model == rtl))
        disagree(model.describe(), rtl.describe());
}

void MmuChecker::disagree(const std::string &model, const std::string &rtl) const {
    throw Disagreement{rig_.board.name_of(parts_[core_]) + " " + describe_request(*request_),
                       "model", model, "RTL", rtl};
}
