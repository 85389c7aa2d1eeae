// Memory or the disk, as a TLM-2.0 target that consumes its caller's time.
#pragma once

#include <optional>

#include <tlm>
#include <tlm_utils/simple_target_socket.h>

// How long the model's own device takes over a transaction.
struct ModelLatency final : tlm::tlm_extension<ModelLatency> {
    uint64_t picoseconds = 0;

    tlm_extension_base *clone() const override { return new ModelLatency(*this); }
    void copy_from(const tlm_extension_base &other) override {
        picoseconds = static_cast<const ModelLatency &>(other).picoseconds;
    }
};

class Device : public sc_core::sc_module {
public:
    struct Latencies {
        sc_core::sc_time read, write;
    };

    // A device with fixed latencies keeps time by itself, which checks the C model's arithmetic.
    // Any other goes by the transaction's ModelLatency.
    Device(const sc_core::sc_module_name &name, std::optional<Latencies> fixed)
        : sc_module(name), fixed_(std::move(fixed)) {
        socket.register_b_transport(this, &Device::transport);
    }

    tlm_utils::simple_target_socket<Device> socket{"socket"};

private:
    void transport(tlm::tlm_generic_payload &payload, sc_core::sc_time &delay) {
        if (fixed_)
            delay += payload.is_write() ? fixed_->write : fixed_->read;
        else
            delay +=
                sc_core::sc_time::from_value(payload.get_extension<ModelLatency>()->picoseconds);
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    std::optional<Latencies> fixed_;
};
