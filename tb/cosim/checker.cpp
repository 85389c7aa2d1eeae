#include "cosim/checker.hpp"

#include <sstream>

std::string Rig::setting(const std::string &name) const {
    std::pair<std::string, std::string> wanted{name, ""};
    auto keep = [](void *context, const MmusimField *field) {
        auto &[key, text] = *static_cast<std::pair<std::string, std::string> *>(context);
        if (key == field->name)
            text = field->text;
    };
    mmusim_each_setting(machine, keep, &wanted);
    return wanted.second;
}

size_t Rig::add(const Plugin &design, size_t core, const std::string &name) const {
    return board.add(design, core ? "core" + std::to_string(core) + "_" + name : name,
                     static_cast<uint32_t>(count("run.seed")));
}

std::string hex(uint64_t value) {
    std::ostringstream text;
    text << "0x" << std::hex << value;
    return text.str();
}

std::string flags_text(unsigned flags) {
    std::string text;
    for (int bit = 6; bit >= 0; bit--)
        text += flags >> bit & 1 ? "RWXUGAD"[bit] : '-';
    return text;
}
