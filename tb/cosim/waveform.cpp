#include "cosim/waveform.hpp"

#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <stdexcept>

namespace fs = std::filesystem;

namespace {

[[noreturn]] void cannot_write(const std::string &path) {
    throw std::runtime_error("cannot write " + path + ": " + std::strerror(errno));
}

bool is_vcd(const std::string &path) {
    return strcasecmp(fs::path(path).extension().c_str(), ".vcd") == 0;
}

// A Verilated model can dump only one format, so a VCD is made from the FST.
bool convert_to_vcd(void *reader, const std::string &vcd_path) {
    FILE *vcd = std::fopen(vcd_path.c_str(), "w");
    if (!vcd)
        return false;
    bool ok = fstReaderProcessHier(reader, vcd);
    fstReaderSetFacProcessMaskAll(reader);
    ok = ok && fstReaderIterBlocks(reader, nullptr, nullptr, vcd) && !std::ferror(vcd);
    return std::fclose(vcd) == 0 && ok;
}

} // namespace

void Waveform::check_path(const std::string &path) {
    if (!is_vcd(path) && strcasecmp(fs::path(path).extension().c_str(), ".fst") != 0)
        throw std::runtime_error(path + ": a waveform's name must end in .fst or .vcd");
    if (access(fs::absolute(path).parent_path().c_str(), W_OK) != 0)
        cannot_write(path);
}

Waveform::Waveform(std::string path)
    : path_(std::move(path)), draft_(path_ + "." + std::to_string(getpid()) + ".part") {}

Waveform::~Waveform() {
    tracer_.close();
    unlink(draft_.c_str());
    unlink((draft_ + ".vcd").c_str());
}

void Waveform::open(uint64_t time) {
    check_path(path_);
    tracer_.open(draft_.c_str());
    if (!tracer_.isOpen())
        cannot_write(path_);
    start_ = pending_ = time;
}

void Waveform::before_change(uint64_t time, bool apart) {
    if (time <= pending_ && !apart)
        return;
    tracer_.dump(pending_);
    pending_ = std::max(time, pending_ + 1);
}

void Waveform::finish(uint64_t time, const std::vector<Label> &parts) {
    before_change(time, true);
    tracer_.dump(pending_);
    tracer_.close();

    // The FST writer does not report a full disk, but what it leaves then cannot be opened.
    void *reader = fstReaderOpen(draft_.c_str());
    std::string whole = is_vcd(path_) ? draft_ + ".vcd" : draft_;
    bool ok = reader && (!is_vcd(path_) || convert_to_vcd(reader, whole));
    fstReaderClose(reader);
    if (!ok || std::rename(whole.c_str(), path_.c_str()) != 0)
        cannot_write(path_);
    std::string layout = fs::path(path_).replace_extension(".gtkw");
    if (!write_layout(layout, start_, parts))
        cannot_write(layout);
}
