// SystemC's time, which counts picoseconds. The processor runs ahead of the kernel, in TLM-2.0's
// loosely timed style, and yields to it only once in a quantum.
#pragma once

#include <tlm>
#include <tlm_utils/tlm_quantumkeeper.h>

class Clock {
public:
    explicit Clock(uint64_t period_ps) : period_ps_(period_ps) {
        tlm_utils::tlm_quantumkeeper::set_global_quantum({1, sc_core::SC_SEC});
        keeper_.reset();
    }

    uint64_t period_ps() const { return period_ps_; }
    sc_core::sc_time time(uint64_t cycles) const {
        return sc_core::sc_time::from_value(cycles * period_ps_);
    }

    uint64_t now_ps() const { return now_ps_; }
    uint64_t now() const { return now_ps_ / period_ps_; }

    // How far ahead of the kernel the processor is: a transaction takes this, and adds to it.
    sc_core::sc_time ahead() const { return keeper_.get_local_time(); }
    void set_ahead(const sc_core::sc_time &ahead) {
        keeper_.set_and_sync(ahead);
        now_ps_ = keeper_.get_current_time().value();
    }
    void spend(uint64_t cycles) { set_ahead(ahead() + time(cycles)); }
    void sync() { keeper_.sync(); }

    // A cycle that a user's design takes, and the model does not.
    void stall() {
        stalls_++;
        spend(1);
    }
    uint64_t stalls() const { return stalls_; }

private:
    uint64_t period_ps_, now_ps_ = 0, stalls_ = 0;
    tlm_utils::tlm_quantumkeeper keeper_;
};
