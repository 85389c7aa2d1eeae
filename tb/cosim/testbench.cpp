#include "cosim/testbench.hpp"

#include <cinttypes>
#include <cmath>
#include <filesystem>

#include "cosim/mmu_checker.hpp"
#include "cosim/tlb_checker.hpp"

namespace {

constexpr size_t stack_bytes = 4 << 20;
constexpr uint64_t fixed_model = 0; // the first choice of mem.model and of disk.model

uint64_t period_of(const MmusimMachine *machine) {
    auto period = static_cast<uint64_t>(std::llround(mmusim_value(machine, "clock.period") * 1000));
    if (period < 2)
        throw std::runtime_error("the co-simulation needs a clock.period of at least 2ps");
    return period;
}

Device::Latencies latencies(const MmusimMachine *machine, const Clock &clock, const char *read,
                            const char *write) {
    return {clock.time(mmusim_count(machine, read)), clock.time(mmusim_count(machine, write))};
}

std::optional<Device::Latencies> fixed_memory(const MmusimMachine *machine, const Clock &clock) {
    if (mmusim_count(machine, "mem.model") != fixed_model ||
        mmusim_count(machine, "numa.nodes") > 1)
        return std::nullopt;
    return latencies(machine, clock, "mem.latency", "mem.latency");
}

std::optional<Device::Latencies> fixed_disk(const MmusimMachine *machine, const Clock &clock) {
    if (mmusim_count(machine, "disk.model") != fixed_model)
        return std::nullopt;
    return latencies(machine, clock, "disk.latency", "disk.write_latency");
}

Disagreement on_time(uint64_t model, uint64_t systemc) {
    return {"the time", "model", "cycle " + std::to_string(model), "SystemC",
            "cycle " + std::to_string(systemc)};
}

} // namespace

Testbench::Testbench(const sc_core::sc_module_name &name, MmusimMachine *machine,
                     const CosimOptions &options, CosimResult &result)
    : sc_module(name), machine_(machine), options_(options), result_(result),
      clock_(period_of(machine)), last_cycle_(UINT64_MAX / clock_.period_ps() - 1),
      board_(clock_.period_ps(), options.rtl && !std::filesystem::is_directory(options.rtl)),
      window_(options, board_, result), memory_("memory", fixed_memory(machine, clock_)),
      disk_("disk", fixed_disk(machine, clock_)) {
    if (options.rtl)
        watchdog_.emplace();
    rtl_halt.clear();
    Rig rig{machine, options, result, board_, clock_};
    if (MmuChecker::suits(rig))
        checker_ = std::make_unique<MmuChecker>("mmus", rig);
    else
        checker_ = std::make_unique<TlbChecker>(rig);
    to_memory_.bind(memory_.socket);
    to_disk_.bind(disk_.socket);
    payload_.set_extension(model_latency_);
    SC_THREAD(processor);
    set_stack_size(stack_bytes);
}

void Testbench::run(std::function<bool()> step) {
    step_ = std::move(step);
    auto observer = [](void *self, const MmusimEvent *event) {
        static_cast<Testbench *>(self)->hear(*event);
    };
    mmusim_observe(machine_, observer, this);
    sc_core::sc_start();
    mmusim_observe(machine_, nullptr, nullptr);
    if (failure_)
        std::rethrow_exception(failure_);

    uint64_t end = sc_core::sc_time_stamp().value();
    result_.cycles = end / clock_.period_ps() - clock_.stalls() - reset_cycle_;
    if (uint64_t model = mmusim_count(machine_, "cycles"); model != result_.cycles)
        report(on_time(model, result_.cycles));
    window_.close(end);
}

void Testbench::processor() {
    while (!stopped_ && step_())
        continue;
    clock_.sync();
    sc_core::sc_pause();
}

// No exception may unwind through the C model.
void Testbench::hear(const MmusimEvent &event) noexcept {
    if (stopped_)
        return;
    try {
        probe_.follow(event);
        if (!probe_.mismatch)
            check(event);
        play(event);
    } catch (...) {
        failure_ = std::current_exception();
        stopped_ = true;
    }
    if (options_.observer)
        options_.observer(options_.observer_context, &event);
}

uint64_t Testbench::time_of(uint64_t cycle) const {
    if (cycle + clock_.stalls() >= last_cycle_)
        throw std::runtime_error("simulated time passes SystemC's 213 days; use --engine model");
    return (cycle + clock_.stalls()) * clock_.period_ps();
}

void Testbench::check(const MmusimEvent &event) {
    time_of(event.cycle + event.cycles);
    if (time_of(event.cycle) != clock_.now_ps())
        return report(on_time(event.cycle, clock_.now() - clock_.stalls()));
    try {
        checker_->hear(event);
    } catch (const Disagreement &disagreement) {
        report(disagreement);
    }
}

void Testbench::play(const MmusimEvent &event) {
    switch (event.kind) {
    case MMUSIM_EVENT_REFERENCE:
        show();
        window_.begin(probe_.reference);
        break;
    case MMUSIM_EVENT_RESUMED:
        show();
        break;
    case MMUSIM_EVENT_FAULT:
        show();
        window_.on_fault();
        break;
    case MMUSIM_EVENT_MEMORY:
        return transact(to_memory_, event);
    case MMUSIM_EVENT_DISK: // it works on whether or not the processor waits for it
        probe_.disk_done = std::max(probe_.disk_done, time_of(event.value));
        return show();
    case MMUSIM_EVENT_DISK_WAIT:
        if (event.hit)
            return transact(to_disk_, event);
        break; // the wait for part of a request, or for a long one, is the model's word
    case MMUSIM_EVENT_DONE:
        window_.end(probe_.reference, clock_.now_ps());
        [[fallthrough]];
    case MMUSIM_EVENT_BLOCKED:
        stopped_ = probe_.mismatch;
        break;
    case MMUSIM_EVENT_RESET:
        reset_cycle_ = clock_.now() - clock_.stalls();
        break;
    default:
        break;
    }
    if (event.cycles > 0) {
        show();
        clock_.spend(event.cycles);
    }
}

void Testbench::transact(Socket &socket, const MmusimEvent &event) {
    show();
    payload_.set_command(event.access == MMUSIM_WRITE ? tlm::TLM_WRITE_COMMAND
                                                      : tlm::TLM_READ_COMMAND);
    payload_.set_address(event.address);
    model_latency_->picoseconds = event.cycles * clock_.period_ps();
    sc_core::sc_time ahead = clock_.ahead();
    socket->b_transport(payload_, ahead);
    clock_.set_ahead(ahead);
}

// The model still plays the reference to its end, so that the waveform shows what came of it.
void Testbench::report(const Disagreement &disagreement) {
    if (probe_.mismatch)
        return;
    int width = static_cast<int>(disagreement.first.size()) + 1;
    std::snprintf(result_.mismatch, sizeof result_.mismatch,
                  "mismatch at reference %" PRIu64 " (address 0x%" PRIx64 "), cycle %" PRIu64
                  ", on %s\n  %s: %s\n  %-*s %s",
                  probe_.reference, probe_.address, clock_.now(), disagreement.question.c_str(),
                  disagreement.first.c_str(), disagreement.first_says.c_str(), width,
                  (disagreement.second + ":").c_str(), disagreement.second_says.c_str());
    probe_.mismatch = true;
    show();
    window_.on_mismatch();
}
