// Sends the model's requests to the RTL, and checks its responses.
#pragma once

#include "cosim/clock.hpp"
#include "cosim/cosim.h"
#include "cosim/judges/port.hpp"

// What a checker has to work with.
struct Rig {
    MmusimMachine *machine;
    Settings settings;
    const CosimOptions &options;
    CosimResult &result;
    Board &board;
    Clock &clock;

    static std::string part_name(size_t core, const std::string &name) {
        return core ? "core" + std::to_string(core) + "_" + name : name;
    }
};

// On a mismatch a checker throws a Disagreement, and is not called again.
class Checker {
public:
    virtual ~Checker() = default;
    // In lockstep: called at the start of each event.
    virtual void hear(const MmusimEvent &event) = 0;
    // When the design is in charge: answers what the model asks of this part.
    virtual MmusimPart part() const { return MMUSIM_PART_MMUS; }
    virtual void answer(MmusimEvent & /*question*/) {}

    Findings findings;
};

// The checker that suits the design and the machine. Throws if none does.
std::unique_ptr<Checker> choose_checker(const Rig &rig);

// tlb_units if the machine has none.
inline size_t first_tlb(const Settings &settings) {
    size_t unit = 0;
    while (unit < tlb_units && !settings.has_tlb(unit))
        unit++;
    return unit;
}

inline Fence fence_of(const MmusimEvent &event) {
    return {event.scope & MMUSIM_SCOPE_PAGE ? std::optional(event.page) : std::nullopt,
            event.scope & MMUSIM_SCOPE_ASID ? std::optional(event.asid) : std::nullopt};
}
