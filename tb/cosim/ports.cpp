#include "cosim/ports.hpp"

#include <algorithm>
#include <sstream>
#include <stdexcept>
#include <vector>

namespace {

struct Rule {
    std::string name; // an input ends in "i", and an output in "o"
    int least_bits = 1, most_bits = 1;
    bool optional = false;
};

std::vector<Rule> rules_for(Role role) {
    std::vector<Rule> rules = {{"clk_i"},
                               {"rst_ni"},
                               {"asid_i", 1, 64},
                               {"flags_o", 7, 7},
                               {"fence_i"},
                               {"fence_by_page_i"},
                               {"fence_by_asid_i"},
                               {"fence_asid_i", 1, 64},
                               {"seed_i", 1, 64, true}};
    if (role == Role::tlb)
        rules.insert(rules.end(), {{"vpn_i", 1, 64},
                                   {"lookup_i"},
                                   {"hit_o"},
                                   {"ppn_o", 1, 64},
                                   {"level_o", 1, 8},
                                   {"fill_i"},
                                   {"fill_ppn_i", 1, 64},
                                   {"fill_flags_i", 7, 7},
                                   {"fill_level_i", 1, 8},
                                   {"fence_vpn_i", 1, 64},
                                   {"ready_o", 1, 1, true},
                                   {"hit_entry_o", 1, 32, true},
                                   {"victim_o", 1, 32, true}});
    else
        rules.insert(rules.end(), {{"valid_i"},
                                   {"address_i", 32, 64},
                                   {"store_i"},
                                   {"fetch_i"},
                                   {"user_i"},
                                   {"sum_i"},
                                   {"mxr_i"},
                                   {"adue_i"},
                                   {"root_i", 22, 64},
                                   {"ready_o"},
                                   {"cause_o", 4, 8},
                                   {"physical_o", 34, 64},
                                   {"fence_address_i", 32, 64},
                                   {"mem_valid_o"},
                                   {"mem_write_o"},
                                   {"mem_address_o", 34, 64},
                                   {"mem_wdata_o", 32, 64},
                                   {"mem_expected_o", 32, 64},
                                   {"mem_ready_i"},
                                   {"mem_rdata_i", 32, 64},
                                   {"mem_error_i"},
                                   {"mem_changed_i"}});
    return rules;
}

struct Port {
    std::string name;
    bool is_input = false;
    int msb = 0, lsb = 0;
};

// Verilator declares each as "VL_IN8(&name,msb,lsb);", or with VL_OUT or VL_INOUT.
std::vector<Port> ports_in(const std::string &header) {
    std::vector<Port> ports;
    std::istringstream lines(header);
    for (std::string line; std::getline(lines, line);) {
        std::replace_if(
            line.begin(), line.end(), [](char c) { return c == '(' || c == '&' || c == ','; }, ' ');
        std::istringstream words(line);
        std::string macro;
        Port port;
        if (!(words >> macro >> port.name >> port.msb >> port.lsb))
            continue;
        bool is_output = macro.find("OUT") != std::string::npos;
        port.is_input = !is_output && macro.rfind("VL_IN", 0) == 0;
        if (port.is_input || is_output)
            ports.push_back(port);
    }
    return ports;
}

void check(const Port &port, const Rule &rule, const std::string &source) {
    const std::string subject = source + ": the port " + port.name;
    bool must_be_input = rule.name.back() == 'i';
    if (port.is_input != must_be_input)
        throw std::runtime_error(subject + " must be an " + (must_be_input ? "input" : "output"));
    int bits = port.msb - port.lsb + 1;
    if (bits < rule.least_bits || bits > rule.most_bits)
        throw std::runtime_error(
            subject + " has a width of " + std::to_string(bits) + ", and needs " +
            std::to_string(rule.least_bits) +
            (rule.most_bits > rule.least_bits ? " to " + std::to_string(rule.most_bits) : ""));
}

} // namespace

std::string wire_ports(const std::string &header, Role role, const std::string &source) {
    std::vector<Port> ports = ports_in(header);
    std::ostringstream inputs;
    std::ostringstream outputs;
    std::string missing;
    for (const Rule &rule : rules_for(role)) {
        auto port = std::find_if(ports.begin(), ports.end(),
                                 [&](const Port &each) { return each.name == rule.name; });
        if (port == ports.end()) {
            if (!rule.optional)
                missing += (missing.empty() ? "" : ", ") + rule.name;
            continue;
        }
        check(*port, rule, source);
        if (rule.name != "clk_i")
            (port->is_input ? inputs : outputs)
                << " X(" << port->name << ", " << port->msb << ", " << port->lsb << ')';
        ports.erase(port);
    }
    if (!missing.empty())
        throw std::runtime_error(source + ": the top module lacks the port" +
                                 (missing.find(',') == std::string::npos ? " " : "s ") + missing +
                                 "; " + (role == Role::tlb ? "docs/own-rtl.md" : "docs/rtl.md") +
                                 " describes each");

    std::string others;
    for (const Port &port : ports)
        if (port.is_input)
            others += " X(" + port.name + ')';
    return "#define EACH_INPUT(X)" + inputs.str() + "\n#define EACH_OUTPUT(X)" + outputs.str() +
           "\n#define EACH_OTHER_INPUT(X)" + others + '\n';
}

const PortInfo *find_port(const Plugin &design, const std::string &name) {
    for (const PortInfo *port = design.ports; port->name; port++)
        if (port->name == name)
            return port;
    return nullptr;
}
