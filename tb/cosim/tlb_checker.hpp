// Drives each lookup, fill and invalidation onto the pins of that TLB's own instance in the RTL.
#pragma once

#include <optional>

#include "cosim/checker.hpp"
#include "cosim/standing_fills.hpp"

class TlbChecker final : public Checker {
public:
    explicit TlbChecker(const Rig &rig);
    void hear(const MmusimEvent &event) override;

private:
    struct Tlb {
        size_t part;
        const Plugin *design;
        uint64_t cycle_limit;
        bool tells_entry, tells_victim, is_narrow;
        // For COSIM_ANY.
        StandingFills standing;
        std::optional<Leaf> just_found = std::nullopt; // by the operation before, if a lookup
        uint64_t just_asked = 0;
    };

    Outputs operate(const Tlb &tlb, const Inputs &pins);
    void check_widths(const Tlb &tlb, const Inputs &pins) const;
    void check_exactly(const Tlb &tlb, const MmusimEvent &event);
    void check_any_lookup(Tlb &tlb, const MmusimEvent &event);
    void fill_any(Tlb &tlb, const MmusimEvent &event);
    std::string question(const Tlb &tlb, const Inputs &pins) const;

    Rig rig_;
    uint64_t page_mask_;                   // the bits that a page number has
    std::vector<std::optional<Tlb>> tlbs_; // by core, then unit
};
