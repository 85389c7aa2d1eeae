#include "cosim/mmu_checker.hpp"

#include <algorithm>
#include <filesystem>

#include "cosim/elaborate.hpp"
#include "cosim/runtime.hpp"

namespace {

constexpr unsigned page_shift = 12, all_flags = 0x7f;
constexpr uint64_t largest_walk_cache = 32; // a larger one takes minutes to compile

// 0 for a format that is not RISC-V's.
uint64_t levels_of(const Rig &rig) {
    const std::map<std::string, uint64_t> levels = {
        {"sv32", 2}, {"sv39", 3}, {"sv48", 4}, {"sv57", 5}};
    auto found = levels.find(rig.setting("pagetable.format"));
    return found == levels.end() ? 0 : found->second;
}

Blueprint blueprint_of(const Rig &rig) {
    Blueprint blueprint{
        Role::mmu,
        "an " + rig.setting("pagetable.format") + " MMU",
        {{"LEVELS", levels_of(rig)}, {"WALK_CACHE_ENTRIES", rig.count("walker.cache_entries")}}};
    for (const auto &[prefix, name] : {std::pair<std::string, std::string>{"TLB_", "tlb."},
                                       {"ITLB_", "itlb."},
                                       {"STLB_", "stlb."}}) {
        if ((blueprint.parameters[prefix + "ENTRIES"] = rig.count(name + "entries")) == 0)
            continue;
        blueprint.parameters[prefix + "WAYS"] = rig.count(name + "ways");
        blueprint.parameters[prefix + "POLICY"] = rig.count(name + "policy");
    }
    return blueprint;
}

} // namespace

// The model reports fences by way of its TLBs, so without one a walk cache would never hear them.
bool MmuChecker::suits(const Rig &rig) {
    const CosimOptions &options = rig.options;
    bool hears_fences =
        rig.count("tlb.entries") + rig.count("itlb.entries") + rig.count("stlb.entries") > 0;
    return options.mode == COSIM_EXACT &&
           (!options.rtl || std::filesystem::is_directory(options.rtl)) && levels_of(rig) > 0 &&
           rig.count("page.size") == 1 << page_shift && rig.setting("pagetable.host") == "none" &&
           rig.setting("tlb.refill") == "hardware" &&
           rig.count("walker.cache_entries") <= (hears_fences ? largest_walk_cache : 0);
}

MmuChecker::MmuChecker(const sc_core::sc_module_name &name, const Rig &rig)
    : sc_module(name), rig_(rig), tables_("tables", rig.machine),
      last_address_(levels_of(rig) == 2 ? UINT32_MAX : UINT64_MAX) {
    to_tables_.bind(tables_.socket);
    const Plugin &design = elaborate(blueprint_of(rig), rig.options.rtl);
    for (size_t core = 0; core < rig.count("cpu.cores"); core++)
        parts_.push_back(rig.add(design, core, "mmu"));
    for (size_t unit = 0; unit < tlb_units; unit++)
        has_tlb_[unit] = rig.count(std::string(tlb_names[unit]) + ".entries") > 0;
    request_.adue_i = rig.setting("walker.updates") == "hardware";
    request_.sum_i = true; // as the model's OS runs
}

void MmuChecker::hear(const MmusimEvent &event) {
    if (event.kind == MMUSIM_EVENT_CACHE || event.kind == MMUSIM_EVENT_MEMORY)
        return;
    if (access_)
        end_access();

    switch (event.kind) {
    case MMUSIM_EVENT_REFERENCE:
    case MMUSIM_EVENT_RESUMED:
        reference_address_ = event.address;
        return;
    case MMUSIM_EVENT_REQUEST:
        return begin(event);
    case MMUSIM_EVENT_TLB_INVALIDATE:
        return fence(event);
    default:
        break;
    }
    if (!asking_)
        return;

    switch (event.kind) {
    case MMUSIM_EVENT_TLB_LOOKUP:
        rig_.result.lookups++;
        flags_ = event.flags;
        return look_up(tlb_names[event.unit]);
    case MMUSIM_EVENT_TLB_FILL:
        rig_.result.fills++;
        return;
    case MMUSIM_EVENT_WALK:
        request_.root_i = event.address >> page_shift;
        return;
    case MMUSIM_EVENT_TABLE_READ:
    case MMUSIM_EVENT_TABLE_WRITE:
        flags_ = event.value >> 1 & all_flags;
        return begin_access(event);
    case MMUSIM_EVENT_TRANSLATED:
        return end({Act::answers, event.address, flags_});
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
    if (asking_)
        withdraw();
    // An access that crosses a page goes on at the start of the next.
    uint64_t address = std::max(reference_address_, event.page << page_shift);
    if (address > last_address_)
        return; // the model is about to refuse the trace
    asking_ = true;
    core_ = event.core;
    began_ = rig_.clock.now_ps();
    answer_ = {};
    request_.valid_i = true;
    request_.address_i = address;
    request_.store_i = event.access == MMUSIM_WRITE;
    request_.fetch_i = event.access == MMUSIM_FETCH;
    request_.user_i = event.flags & MMUSIM_PAGE_USER;
    request_.asid_i = static_cast<uint16_t>(event.asid);
    // The RTL spends its first cycle even where there is no TLB to look in.
    if (!has_tlb_[MMUSIM_UNIT_TLB] && !(request_.fetch_i && has_tlb_[MMUSIM_UNIT_ITLB]))
        look_up(tlb_names[MMUSIM_UNIT_TLB]);
}

void MmuChecker::look_up(const char *where) {
    Act act = answer_;
    if (act.kind == Act::nothing) {
        Outputs outputs = cycle(core_, request_, rig_.clock.now_ps());
        answer_ = answer_act(outputs);
        act = memory_act(outputs);
    }
    if (act.kind != Act::nothing)
        disagree(std::string("looks in the ") + where, act.describe());
}

// The RTL's clock stops while it waits, after one cycle in which memory is not ready.
void MmuChecker::begin_access(const MmusimEvent &event) {
    Act act{Act::reads, event.address};
    if (event.kind == MMUSIM_EVENT_TABLE_WRITE) {
        act = {Act::writes, event.address, event.value};
        mmusim_peek(rig_.machine, event.address, &act.old_value);
    }
    if (answer_.kind != Act::nothing)
        expect(act, answer_);
    Outputs outputs = cycle(core_, request_, rig_.clock.now_ps());
    expect(act, outputs.ready_o ? answer_act(outputs) : memory_act(outputs));
    access_ = {act, outputs, rig_.clock.now_ps()};
}

// Memory answers in the last cycle of the time that the access has taken.
void MmuChecker::end_access() {
    const auto [act, asked, began] = *access_;
    access_.reset();
    (asked.mem_write_o ? rig_.result.pte_writes : rig_.result.pte_reads)++;

    uint64_t entry = asked.mem_write_o ? asked.mem_wdata_o : 0;
    tlm::tlm_generic_payload payload;
    payload.set_command(asked.mem_write_o ? tlm::TLM_WRITE_COMMAND : tlm::TLM_READ_COMMAND);
    payload.set_address(asked.mem_address_o);
    payload.set_data_ptr(reinterpret_cast<unsigned char *>(&entry));
    payload.set_data_length(sizeof entry);
    sc_core::sc_time ahead = rig_.clock.ahead();
    to_tables_->b_transport(payload, ahead);

    Inputs pins = request_;
    pins.mem_ready_i = true;
    pins.mem_error_i = payload.is_response_error();
    pins.mem_rdata_i = asked.mem_write_o ? 0 : entry;
    uint64_t now = rig_.clock.now_ps();
    Outputs outputs = cycle(core_, pins, now > began ? now - rig_.clock.period_ps() : now);
    expect(act, memory_act(outputs));
    answer_ = answer_act(outputs);
}

void MmuChecker::end(const Act &answer) {
    rig_.result.translations++;
    if (answer_.kind == Act::nothing)
        disagree(answer.describe(), "has not answered yet");
    expect(answer, answer_);
    asking_ = false;
}

// The OS has ended the process between its lookup and its walk.
void MmuChecker::withdraw() {
    expect({}, memory_act(cycle(core_, Inputs{}, rig_.clock.now_ps())));
    asking_ = false;
}

// The model reports a fence for each of the core's TLBs, and the RTL takes one for all.
void MmuChecker::fence(const MmusimEvent &event) {
    rig_.result.invalidations++;
    if (std::find(has_tlb_, has_tlb_ + tlb_units, true) != has_tlb_ + event.unit)
        return;
    bool held = asking_ && event.core == core_ && answer_.kind == Act::nothing;
    Inputs pins = held ? request_ : Inputs{};
    pins.fence_i = true;
    pins.fence_by_page_i = event.scope & MMUSIM_SCOPE_PAGE;
    pins.fence_by_asid_i = event.scope & MMUSIM_SCOPE_ASID;
    pins.fence_address_i = event.page << page_shift;
    pins.fence_asid_i = static_cast<uint16_t>(event.asid);
    Outputs outputs = cycle(event.core, pins, rig_.clock.now_ps());
    if (outputs.ready_o || outputs.mem_valid_o)
        throw Disagreement{
            rig_.board.name_of(parts_[event.core]) + " fence", "model", Act{}.describe(), "RTL",
            (outputs.ready_o ? answer_act(outputs) : memory_act(outputs)).describe()};
}

Outputs MmuChecker::cycle(size_t core, const Inputs &pins, uint64_t time) {
    Outputs outputs = rig_.board.cycle(parts_[core], pins, time);
    if (!rtl_halt.empty())
        disagree("goes on", rtl_halt);
    return outputs;
}

void MmuChecker::expect(const Act &model, const Act &rtl) const {
    if (!(model == rtl))
        disagree(model.describe(), rtl.describe());
}

void MmuChecker::disagree(const std::string &model, const std::string &rtl) const {
    const char *kind = request_.fetch_i ? " fetch" : request_.store_i ? " store" : " load";
    throw Disagreement{rig_.board.name_of(parts_[core_]) + kind + " at " + hex(request_.address_i) +
                           ", ASID " + std::to_string(request_.asid_i) + ", begun in cycle " +
                           std::to_string(began_ / rig_.clock.period_ps()),
                       "model", model, "RTL", rtl};
}

MmuChecker::Act MmuChecker::memory_act(const Outputs &outputs) {
    if (!outputs.mem_valid_o)
        return {};
    if (!outputs.mem_write_o)
        return {Act::reads, outputs.mem_address_o};
    return {Act::writes, outputs.mem_address_o, outputs.mem_wdata_o, outputs.mem_expected_o};
}

MmuChecker::Act MmuChecker::answer_act(const Outputs &outputs) {
    if (!outputs.ready_o)
        return {};
    if (outputs.cause_o != 0)
        return {Act::refuses, 0, outputs.cause_o};
    return {Act::answers, outputs.physical_o, outputs.flags_o};
}

bool MmuChecker::Act::operator==(const Act &other) const {
    return kind == other.kind && address == other.address && value == other.value &&
           old_value == other.old_value;
}

std::string MmuChecker::Act::describe() const {
    switch (kind) {
    case reads:
        return "reads the PTE at " + hex(address);
    case writes:
        return "changes the PTE at " + hex(address) + " from " + hex(old_value) + " to " +
               hex(value);
    case answers:
        return "answers " + hex(address) + ", flags " + flags_text(static_cast<unsigned>(value));
    case refuses:
        return "faults with cause " + std::to_string(value);
    default:
        return "does nothing in this cycle";
    }
}
