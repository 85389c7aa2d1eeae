// Turns the model's events into what a RISC-V MMU's pins must say.
#pragma once

#include <algorithm>

#include "cosim/checker.hpp"
#include "cosim/judges/mmu_port.hpp"

class MmuRequests {
public:
    explicit MmuRequests(const Settings &settings)
        : sets_status_(settings.text("walker.updates") == "hardware"),
          last_address_(settings.riscv_levels() == 2 ? UINT32_MAX : UINT64_MAX),
          first_tlb_(std::min(first_tlb(settings), tlb_units - 1)) {}

    void follow(const MmusimEvent &event) {
        if (event.kind == MMUSIM_EVENT_REFERENCE || event.kind == MMUSIM_EVENT_RESUMED)
            reference_address_ = event.address;
    }

    // Empty for an address that no pin can carry; the model is about to refuse the trace.
    std::optional<Inputs> pins_for(const MmusimEvent &request) const {
        Inputs pins{};
        pins.valid_i = pins.sum_i = true; // as the model's OS runs
        pins.adue_i = sets_status_;
        // An access that crosses a page goes on at the start of the next.
        pins.address_i = std::max(reference_address_, request.page << page_shift);
        pins.store_i = request.access == MMUSIM_WRITE;
        pins.fetch_i = request.access == MMUSIM_FETCH;
        pins.user_i = request.flags & MMUSIM_PAGE_USER;
        pins.asid_i = static_cast<uint16_t>(request.asid);
        pins.root_i = request.address >> page_shift;
        return pins.address_i <= last_address_ ? std::optional(pins) : std::nullopt;
    }

    // Takes in an event of the request that is under way.
    void note(const MmusimEvent &event, Inputs &request, CosimResult &result) {
        result.lookups += event.kind == MMUSIM_EVENT_TLB_LOOKUP;
        result.fills += event.kind == MMUSIM_EVENT_TLB_FILL;
        if (event.kind == MMUSIM_EVENT_TLB_LOOKUP)
            leaf_flags = event.flags;
        else if (event.kind == MMUSIM_EVENT_TABLE_READ || event.kind == MMUSIM_EVENT_TABLE_WRITE)
            leaf_flags = static_cast<unsigned>(event.value >> pte_flags_shift & low_bits(7));
        else if (event.kind == MMUSIM_EVENT_WALK) // os.preload may have just made the first table
            request.root_i = event.address >> page_shift;
    }

    unsigned leaf_flags = 0; // of the last leaf that the model has seen

    // The model reports a fence for each of a core's TLBs, and an MMU takes one for all.
    bool is_first_of_its_fence(const MmusimEvent &fence) const { return fence.unit == first_tlb_; }

private:
    bool sets_status_;
    uint64_t last_address_, reference_address_ = 0;
    size_t first_tlb_;
};

// What the model is about to do to the tables.
inline Act act_of(const MmusimMachine *machine, const MmusimEvent &access) {
    if (access.kind == MMUSIM_EVENT_TABLE_READ)
        return {Act::reads, access.address};
    Act act{Act::writes, access.address, access.value};
    mmusim_peek(machine, access.address, &act.old_value);
    return act;
}
