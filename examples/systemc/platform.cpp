// processor -> MMU -> memory. Five accesses to each page make four in five hit the TLB.
#include <cstring>
#include <iostream>
#include <vector>

#include "mmu.hpp"

using sc_core::SC_NS;
using sc_core::sc_time;

constexpr uint64_t page_size = 4096, pages = 8, uses_of_a_page = 5;

struct Processor : sc_core::sc_module {
    tlm_utils::simple_initiator_socket<Processor> socket{"socket"};

    SC_CTOR(Processor) { SC_THREAD(run); }

    uint64_t access(tlm::tlm_command command, uint64_t address, uint64_t word) {
        tlm::tlm_generic_payload payload;
        payload.set_command(command);
        payload.set_address(address);
        payload.set_data_ptr(reinterpret_cast<unsigned char *>(&word));
        payload.set_data_length(sizeof word);
        sc_time delay;
        socket->b_transport(payload, delay);
        wait(delay);
        sc_assert(payload.is_response_ok());
        return word;
    }

    void run() {
        for (uint64_t page = 1; page <= pages; page++) {
            uint64_t address = 0x7f0000000000 + page * 0x100000;
            access(tlm::TLM_WRITE_COMMAND, address, page);
            for (uint64_t use = 1; use < uses_of_a_page; use++)
                sc_assert(access(tlm::TLM_READ_COMMAND, address, 0) == page);
        }
    }
};

struct Memory : sc_core::sc_module {
    tlm_utils::simple_target_socket<Memory> socket{"socket"};
    std::vector<unsigned char> bytes = std::vector<unsigned char>(pages * page_size);

    SC_CTOR(Memory) { socket.register_b_transport(this, &Memory::b_transport); }

    void b_transport(tlm::tlm_generic_payload &payload, sc_time &delay) {
        unsigned char *data = payload.get_data_ptr();
        unsigned char *place = &bytes.at(payload.get_address());
        std::memcpy(payload.is_write() ? place : data, payload.is_write() ? data : place,
                    payload.get_data_length());
        delay += sc_time(100, SC_NS);
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }
};

int sc_main(int /*count*/, char ** /*words*/) {
    MmusimError error;
    std::unique_ptr<MmusimSettings, void (*)(MmusimSettings *)> settings(
        mmusim_settings_new("textbook", &error), mmusim_settings_free);
    if (!settings || !mmusim_settings_set(settings.get(), "os.preload", "true", &error)) {
        std::cerr << error.message << '\n';
        return 1;
    }
    Processor processor("processor");
    Mmu mmu("mmu", settings.get());
    Memory memory("memory");
    processor.socket.bind(mmu.from_processor);
    mmu.to_memory.bind(memory.socket);

    sc_core::sc_start();
    std::cout << mmusim_count(mmu.machine(), "tlb.hits") << " TLB hits, "
              << mmusim_count(mmu.machine(), "tlb.misses") << " misses, "
              << sc_core::sc_time_stamp() / (pages * uses_of_a_page) << " an access\n";
    return 0;
}
