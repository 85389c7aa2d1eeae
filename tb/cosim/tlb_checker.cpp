#include "cosim/tlb_checker.hpp"

#include <algorithm>

#include "cosim/elaborate.hpp"
#include "cosim/runtime.hpp"

namespace {

// Long enough for a design that sweeps all its entries, after a reset and again for a fence.
constexpr uint64_t least_cycle_limit = 10000, cycle_limit_per_entry = 8;

// The ports that carry numbers, with the widths that hold any.
constexpr std::pair<const char *, int> number_ports[] = {
    {"vpn_i", 64}, {"fence_vpn_i", 64}, {"asid_i", 16},      {"fence_asid_i", 16},
    {"ppn_o", 64}, {"fill_ppn_i", 64},  {"fill_level_i", 3}, {"level_o", 3}};

int width_of(const Plugin &design, const char *name) {
    const PortInfo *port = find_port(design, name);
    return port->msb - port->lsb + 1;
}

Blueprint blueprint_of(const Rig &rig, const std::string &name) {
    uint64_t entries = rig.count(name + ".entries");
    uint64_t ways = rig.count(name + ".ways");
    return {Role::tlb,
            "a TLB of " + std::to_string(entries) + " entries and " + std::to_string(ways) +
                " ways",
            {{"ENTRIES", entries},
             {"WAYS", ways},
             {"POLICY", rig.count(name + ".policy")},
             {"LEVELS", rig.count("pagetable.page_sizes")},
             {"LEVEL_BITS", rig.count("pagetable.level_bits")},
             {"VPN_BITS", 64},
             {"PPN_BITS", 64},
             {"ASID_BITS", 16}}};
}

Inputs pins_for(const MmusimEvent &event) {
    Inputs pins{};
    if (event.kind == MMUSIM_EVENT_TLB_INVALIDATE) {
        pins.fence_i = true;
        pins.fence_by_page_i = event.scope & MMUSIM_SCOPE_PAGE;
        pins.fence_by_asid_i = event.scope & MMUSIM_SCOPE_ASID;
        pins.fence_vpn_i = event.page;
        pins.fence_asid_i = static_cast<uint16_t>(event.asid);
        return pins;
    }
    pins.vpn_i = event.page;
    pins.asid_i = static_cast<uint16_t>(event.asid);
    pins.lookup_i = event.kind == MMUSIM_EVENT_TLB_LOOKUP;
    pins.fill_i = event.kind == MMUSIM_EVENT_TLB_FILL;
    if (pins.fill_i) {
        pins.fill_ppn_i = event.frame;
        pins.fill_flags_i = static_cast<uint8_t>(event.flags);
        pins.fill_level_i = static_cast<uint8_t>(event.level);
    }
    return pins;
}

Leaf leaf_of(const MmusimEvent &event) {
    return {event.frame, event.flags, event.level};
}

Leaf leaf_of(const Outputs &outputs) {
    return {outputs.ppn_o, outputs.flags_o, outputs.level_o};
}

std::string describe(const Leaf &leaf) {
    return "frame " + hex(leaf.frame) + ", level " + std::to_string(leaf.level) + ", flags " +
           flags_text(leaf.flags);
}

std::string describe(bool hit, bool with_entry, unsigned entry, const Leaf &leaf) {
    if (!hit)
        return "miss";
    return "hit" + (with_entry ? " in entry " + std::to_string(entry) : "") + ", " + describe(leaf);
}

} // namespace

TlbChecker::TlbChecker(const Rig &rig)
    : rig_(rig), page_mask_(UINT64_MAX / rig.count("page.size")),
      tlbs_(rig.count("cpu.cores") * tlb_units) {
    rig.result.mode = rig.options.mode;
    rig.result.is_own = rig.options.rtl != nullptr;
    for (size_t unit = 0; unit < tlb_units; unit++) {
        Blueprint blueprint = blueprint_of(rig, tlb_names[unit]);
        uint64_t entries = blueprint.parameters["ENTRIES"];
        if (entries == 0)
            continue;
        const Plugin &design = elaborate(blueprint, rig.options.rtl);
        bool is_narrow =
            std::any_of(std::begin(number_ports), std::end(number_ports),
                        [&](auto port) { return width_of(design, port.first) < port.second; });
        for (size_t core = 0; core < tlbs_.size() / tlb_units; core++)
            tlbs_[core * tlb_units + unit] =
                Tlb{rig.add(design, core, tlb_names[unit]),
                    &design,
                    std::max(least_cycle_limit, cycle_limit_per_entry * entries),
                    find_port(design, "hit_entry_o") != nullptr,
                    find_port(design, "victim_o") != nullptr,
                    is_narrow,
                    {static_cast<unsigned>(blueprint.parameters["LEVELS"]),
                     static_cast<unsigned>(blueprint.parameters["LEVEL_BITS"])}};
    }
    if (rig.options.rtl && !tlbs_[0] && !tlbs_[1] && !tlbs_[2])
        throw std::runtime_error(std::string(rig.options.rtl) +
                                 ": this machine has no TLB for it to stand in for");
}

void TlbChecker::hear(const MmusimEvent &event) {
    if (event.kind != MMUSIM_EVENT_TLB_LOOKUP && event.kind != MMUSIM_EVENT_TLB_FILL &&
        event.kind != MMUSIM_EVENT_TLB_INVALIDATE)
        return;
    Tlb &tlb = *tlbs_[event.core * tlb_units + event.unit];
    rig_.result.model_hits += event.hit;
    if (rig_.options.mode == COSIM_EXACT)
        return check_exactly(tlb, event);
    if (event.kind == MMUSIM_EVENT_TLB_LOOKUP)
        return check_any_lookup(tlb, event);
    if (event.kind == MMUSIM_EVENT_TLB_FILL)
        return fill_any(tlb, event);
    tlb.just_found.reset();
    tlb.standing.fence(pins_for(event));
    operate(tlb, pins_for(event));
}

// Holds the pins until the design is ready.
Outputs TlbChecker::operate(const Tlb &tlb, const Inputs &pins) {
    if (tlb.is_narrow)
        check_widths(tlb, pins);
    CosimResult &result = rig_.result;
    result.lookups += pins.lookup_i;
    result.fills += pins.fill_i;
    result.invalidations += pins.fence_i;
    for (uint64_t cycles = 1;; cycles++) {
        Outputs outputs = rig_.board.cycle(tlb.part, pins, rig_.clock.now_ps());
        if (!rtl_halt.empty())
            throw Disagreement{question(tlb, pins), "wanted", "an answer", "RTL", rtl_halt};
        if (outputs.ready_o) {
            result.lookup_cycles += pins.lookup_i ? cycles : 0;
            result.hits += pins.lookup_i && outputs.hit_o;
            return outputs;
        }
        if (cycles == tlb.cycle_limit)
            throw Disagreement{question(tlb, pins), "wanted", "an answer", "RTL",
                               "no answer: ready_o stayed low for " + std::to_string(cycles) +
                                   " cycles"};
        rig_.clock.stall();
    }
}

// A page number also fits if the bits that are cut off only copy its top one.
void TlbChecker::check_widths(const Tlb &tlb, const Inputs &pins) const {
    const uint64_t values[] = {pins.vpn_i,        pins.fence_vpn_i, pins.asid_i,
                               pins.fence_asid_i, pins.fill_ppn_i,  pins.fill_ppn_i,
                               pins.fill_level_i, pins.fill_level_i};
    for (size_t i = 0; i < std::size(number_ports); i++) {
        if (values[i] <= 1)
            continue;
        const char *name = number_ports[i].first;
        int bits = width_of(*tlb.design, name);
        bool is_page = i < 2;
        if (bits < 64 && values[i] >> bits != 0 &&
            !(is_page && values[i] >> (bits - 1) == page_mask_ >> (bits - 1)))
            throw std::runtime_error(std::string(rig_.options.rtl) + ": the " +
                                     std::to_string(bits) + "-bit port " + name + " cannot carry " +
                                     hex(values[i]) + "; widen it, or choose a smaller machine");
    }
}

void TlbChecker::check_exactly(const Tlb &tlb, const MmusimEvent &event) {
    const Inputs pins = pins_for(event);
    const Outputs rtl = operate(tlb, pins);
    bool same_hit =
        leaf_of(rtl) == leaf_of(event) && (!tlb.tells_entry || rtl.hit_entry_o == event.entry);
    if (pins.lookup_i && (rtl.hit_o != event.hit || (event.hit && !same_hit)))
        throw Disagreement{question(tlb, pins), "model",
                           describe(event.hit, tlb.tells_entry, event.entry, leaf_of(event)), "RTL",
                           describe(rtl.hit_o, tlb.tells_entry, rtl.hit_entry_o, leaf_of(rtl))};
    if (pins.fill_i && tlb.tells_victim && rtl.victim_o != event.entry)
        throw Disagreement{question(tlb, pins), "model",
                           "victim is entry " + std::to_string(event.entry), "RTL",
                           "victim is entry " + std::to_string(rtl.victim_o)};
}

// The design is filled after its own misses, and not after the model's.
void TlbChecker::check_any_lookup(Tlb &tlb, const MmusimEvent &event) {
    const Inputs pins = pins_for(event);
    const Outputs rtl = operate(tlb, pins);
    tlb.just_asked = event.page;
    tlb.just_found = rtl.hit_o ? std::optional(leaf_of(rtl)) : std::nullopt;
    if (rtl.hit_o) {
        std::vector<Leaf> right = tlb.standing.answers(event.page, event.asid);
        if (std::find(right.begin(), right.end(), leaf_of(rtl)) == right.end())
            throw Disagreement{question(tlb, pins), "wanted",
                               right.empty() ? "a miss: it was never filled, or has been fenced"
                                             : "a miss, or " + describe(right.front()),
                               "RTL", describe(true, false, 0, leaf_of(rtl))};
    }
    if (event.hit)
        fill_any(tlb, event);
}

// With what the model has found, or has filled in.
void TlbChecker::fill_any(Tlb &tlb, const MmusimEvent &event) {
    uint64_t offset = tlb.standing.offset_mask(event.level);
    MmusimEvent fill = event;
    fill.kind = MMUSIM_EVENT_TLB_FILL;
    fill.page &= ~offset;
    fill.frame &= ~offset;
    if ((tlb.just_asked & ~offset) == fill.page &&
        tlb.just_found == Leaf{fill.frame | (tlb.just_asked & offset), fill.flags, fill.level})
        return;
    tlb.just_found.reset();
    tlb.standing.fill(pins_for(fill));
    operate(tlb, pins_for(fill));
}

std::string TlbChecker::question(const Tlb &tlb, const Inputs &pins) const {
    const std::string &name = rig_.board.name_of(tlb.part);
    if (pins.fence_i)
        return name + " fence of " +
               (pins.fence_by_page_i ? "page " + hex(pins.fence_vpn_i) : "all pages") +
               (pins.fence_by_asid_i ? ", ASID " + std::to_string(pins.fence_asid_i) : "");
    return name + (pins.lookup_i ? " lookup" : " fill") + " of page " + hex(pins.vpn_i) +
           ", ASID " + std::to_string(pins.asid_i);
}
