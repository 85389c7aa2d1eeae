// Runs each translation of a RISC-V machine on that core's instance of rtl/mmu.sv. The RTL is given
// only the request and the fences: it fills its own TLBs, and gets its PTEs from memory.
//
// The model's events say what each cycle must hold. Whether it was the last is known only from the
// event after it, so the RTL's answer is judged then.
#pragma once

#include <optional>

#include <tlm_utils/simple_initiator_socket.h>

#include "cosim/checker.hpp"
#include "cosim/page_tables.hpp"

class MmuChecker final : public sc_core::sc_module, public Checker {
public:
    // Whether the machine and the options are ones that rtl/mmu.sv can serve.
    static bool suits(const Rig &rig);

    MmuChecker(const sc_core::sc_module_name &name, const Rig &rig);
    void hear(const MmusimEvent &event) override;

private:
    // What an MMU does in a cycle, as seen from outside.
    struct Act {
        enum Kind { nothing, reads, writes, answers, refuses } kind = nothing;
        uint64_t address = 0; // of the PTE, or the physical one
        uint64_t value = 0;   // the new PTE, the flags, or the cause
        uint64_t old_value = 0;

        bool operator==(const Act &other) const;
        std::string describe() const;
    };
    // A PTE read or write that waits for memory.
    struct Access {
        Act act;
        Outputs asked;
        uint64_t began;
    };

    static Act memory_act(const Outputs &outputs);
    static Act answer_act(const Outputs &outputs);

    void begin(const MmusimEvent &event);
    void look_up(const char *where);
    void begin_access(const MmusimEvent &event);
    void end_access();
    void end(const Act &answer);
    void withdraw();
    void fence(const MmusimEvent &event);
    Outputs cycle(size_t core, const Inputs &pins, uint64_t time);
    void expect(const Act &model, const Act &rtl) const;
    [[noreturn]] void disagree(const std::string &model, const std::string &rtl) const;

    Rig rig_;
    PageTables tables_;
    tlm_utils::simple_initiator_socket<MmuChecker, 64> to_tables_{"to_tables"};
    std::vector<size_t> parts_; // by core
    bool has_tlb_[tlb_units];
    uint64_t last_address_;

    // The request under way. There is one at a time, whatever the number of cores.
    bool asking_ = false;
    size_t core_ = 0;
    uint64_t reference_address_ = 0, began_ = 0;
    Inputs request_{};
    unsigned flags_ = 0; // of the last leaf that the model saw
    Act answer_;         // the RTL's, in its last cycle
    std::optional<Access> access_;
};
