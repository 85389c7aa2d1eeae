// Runs each translation on a whole MMU of any latency.
//
// In lockstep, it is asked once the model has had its own answer, and sees the tables as they were
// before the model's walk. Its writes are judged, and then dropped. When it is in charge, its walks
// are the only ones.
#pragma once

#include <deque>

#include "cosim/mmu_requests.hpp"

class OwnMmuChecker final : public Checker, private TableMemory {
public:
    OwnMmuChecker(const Rig &rig, const Plugin &design);
    void hear(const MmusimEvent &event) override;
    void answer(MmusimEvent &question) override;

private:
    struct ModelAccess {
        Act act;
        uint64_t cycles;
    };

    bool peek(uint64_t address, uint64_t &entry) override;
    uint64_t begin(const Act &access, uint64_t own_cycles) override;
    void write(uint64_t address, uint64_t entry) override;
    uint64_t begin_in_lockstep(const Act &access, uint64_t own_cycles);
    uint64_t begin_in_charge(const Act &access, uint64_t own_cycles);
    uint64_t look_up(bool hit, uint64_t own_cycles);

    bool take_request(const MmusimEvent &event);
    void fence(const MmusimEvent &event);
    MmuPort::Reply translate();
    void compare(const Act &models_answer);
    void expect(const Act &model, const Act &rtl) const;

    Rig rig_;
    MmuRequests requests_;
    LookupTiming timing_;
    std::deque<MmuPort> ports_; // by core
    std::vector<std::optional<Inputs>> just_refused_;
    bool has_itlb_, keeps_faults_ = false;
    uint64_t usual_latency_; // of an access that the model did not make

    // The request under way. There is one at a time, whatever the number of cores.
    std::optional<Inputs> request_;
    MmusimEvent lookup_{};
    MmuPort *port_ = nullptr;
    uint64_t accesses_ = 0;
    bool may_be_stale_ = false;
    // In lockstep.
    Act models_answer_;
    uint64_t began_ = 0, lookups_ended_ = 0, lookups_ = 0, late_ = 0;
    std::vector<ModelAccess> model_accesses_;
    std::map<uint64_t, uint64_t> as_design_sees_; // entries, by address
};
