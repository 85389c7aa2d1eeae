// mmusim as a TLM-2.0 interconnect: virtual addresses come in, and physical ones go out.
//
// It adds the time of the TLB, the walker and any fault. The access itself is the target's to time.
// mmusim moves no data, so the machine needs frames enough that no page is evicted.
#pragma once

#include <memory>

#include <mmusim.h>
#include <systemc>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

class Mmu : public sc_core::sc_module {
public:
    tlm_utils::simple_target_socket<Mmu> from_processor{"from_processor"};
    tlm_utils::simple_initiator_socket<Mmu> to_memory{"to_memory"};

    Mmu(const sc_core::sc_module_name &name, const MmusimSettings *settings)
        : sc_module(name), machine_(mmusim_machine_new(settings, &error_), mmusim_machine_free) {
        if (!machine_)
            throw std::runtime_error(error_.message);
        period_ = sc_core::sc_time(mmusim_value(machine(), "clock.period"), sc_core::SC_NS);
        mmusim_observe(machine_.get(), observe, this);
        from_processor.register_b_transport(this, &Mmu::b_transport);
    }

    const MmusimMachine *machine() const { return machine_.get(); }

private:
    static void observe(void *context, const MmusimEvent *event) {
        auto *self = static_cast<Mmu *>(context);
        if (event->kind == MMUSIM_EVENT_TRANSLATED) {
            self->physical_ = event->address;
            self->pages_translated_++;
        } else if (self->pages_translated_ == 0) {
            self->cycles_ += event->cycles;
        }
    }

    void b_transport(tlm::tlm_generic_payload &payload, sc_core::sc_time &delay) {
        uint64_t address = payload.get_address();
        cycles_ = pages_translated_ = 0;
        if (!mmusim_access(machine_.get(), payload.is_write() ? MMUSIM_WRITE : MMUSIM_READ, address,
                           payload.get_data_length(), &error_))
            SC_REPORT_ERROR("mmusim", error_.message);
        delay += period_ * static_cast<double>(cycles_);
        if (pages_translated_ != 1) { // it was invalid, or it crossed a page
            payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
            return;
        }
        payload.set_address(physical_);
        to_memory->b_transport(payload, delay);
        payload.set_address(address);
    }

    MmusimError error_{};
    std::unique_ptr<MmusimMachine, void (*)(MmusimMachine *)> machine_;
    sc_core::sc_time period_;
    uint64_t physical_ = 0, cycles_ = 0, pages_translated_ = 0;
};
