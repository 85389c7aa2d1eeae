// The memory that holds the page tables, as a TLM-2.0 target for the RTL's walker. It has the very
// bytes that the model's OS writes. A transaction carries one entry, in a 64-bit word.
#pragma once

#include <cstring>

#include <tlm>
#include <tlm_utils/simple_target_socket.h>

#include "mmusim.h"

class PageTables : public sc_core::sc_module {
public:
    PageTables(const sc_core::sc_module_name &name, MmusimMachine *machine)
        : sc_module(name), machine_(machine) {
        socket.register_b_transport(this, &PageTables::transport);
    }

    tlm_utils::simple_target_socket<PageTables, 64> socket{"socket"};

private:
    // The time goes by in the caches and the memory on the way here.
    void transport(tlm::tlm_generic_payload &payload, sc_core::sc_time & /*delay*/) {
        uint64_t entry;
        MmusimError error;
        std::memcpy(&entry, payload.get_data_ptr(), sizeof entry);
        bool ok = payload.is_write() ? mmusim_poke(machine_, payload.get_address(), entry, &error)
                                     : mmusim_peek(machine_, payload.get_address(), &entry);
        std::memcpy(payload.get_data_ptr(), &entry, sizeof entry);
        payload.set_response_status(ok ? tlm::TLM_OK_RESPONSE : tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }

    MmusimMachine *machine_;
};
