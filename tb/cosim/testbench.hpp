// The C model runs in this module's thread. Each event that it reports is played out before it
// goes on: on the RTL's pins, or as time that memory or the disk consumes.
#pragma once

#include <exception>
#include <functional>

#include <tlm_utils/simple_initiator_socket.h>

#include "cosim/checker.hpp"
#include "cosim/device.hpp"
#include "cosim/runtime.hpp"
#include "cosim/window.hpp"

class Testbench : public sc_core::sc_module {
public:
    SC_HAS_PROCESS(Testbench);
    Testbench(const sc_core::sc_module_name &name, MmusimMachine *machine,
              const CosimOptions &options, CosimResult &result);

    // Simulates until `step` returns false or there is a mismatch. Throws on any other failure.
    void run(std::function<bool()> step);

private:
    using Socket = tlm_utils::simple_initiator_socket<Testbench>;

    void processor();
    void hear(const MmusimEvent &event) noexcept;
    void check(const MmusimEvent &event);
    void play(const MmusimEvent &event);
    void transact(Socket &socket, const MmusimEvent &event);
    void report(const Disagreement &disagreement);
    void show() { board_.show(probe_, clock_.now_ps()); }
    // SystemC's time at one of the model's cycles.
    uint64_t time_of(uint64_t cycle) const;

    MmusimMachine *machine_;
    const CosimOptions &options_;
    CosimResult &result_;
    std::optional<Watchdog> watchdog_;
    Clock clock_;
    uint64_t last_cycle_; // that SystemC can count
    Board board_;
    Window window_;
    Probe probe_;
    std::unique_ptr<Checker> checker_;
    Device memory_, disk_;
    Socket to_memory_{"to_memory"}, to_disk_{"to_disk"};
    tlm::tlm_generic_payload payload_;
    ModelLatency *model_latency_ = new ModelLatency; // the payload owns it
    uint64_t reset_cycle_ = 0;

    std::function<bool()> step_;
    bool stopped_ = false;
    std::exception_ptr failure_;
};
