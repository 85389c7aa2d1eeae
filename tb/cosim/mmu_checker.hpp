// Runs each translation of a RISC-V machine on that core's instance of rtl/mmu.sv, cycle by cycle.
// The RTL is given only the request and the fences: it fills its own TLBs, and gets its PTEs from
// memory.
//
// The model's events say what each cycle must hold. Whether it was the last is known only from the
// event after it, so the RTL's answer is judged then.
#pragma once

#include "cosim/mmu_requests.hpp"

class MmuChecker final : public Checker {
public:
    MmuChecker(const Rig &rig, const Plugin &design);
    void hear(const MmusimEvent &event) override;

private:
    void begin(const MmusimEvent &event);
    void run_lookups();
    void begin_access(const MmusimEvent &event);
    void end_access();
    void end(const Act &answer);
    void withdraw();
    void fence(const MmusimEvent &event);
    Outputs cycle(size_t core, const Inputs &pins, uint64_t earliest);
    void expect(const Act &model, const Act &rtl) const;
    [[noreturn]] void disagree(const std::string &model, const std::string &rtl) const;

    Rig rig_;
    MmuRequests requests_;
    std::vector<size_t> parts_; // by core
    bool has_tlb_, has_itlb_;

    // The current request. There is one at a time, whatever the number of cores.
    std::optional<Inputs> request_;
    size_t core_ = 0;
    uint64_t began_ = 0;
    uint64_t lookups_due_ = 0;
    Act answer_; // the RTL's, in its last cycle
    Act access_; // the access that is waiting for memory
};
