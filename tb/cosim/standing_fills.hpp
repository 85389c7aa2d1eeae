// All that a TLB of any size and policy may still hold: each fill that no fence has covered, and no
// later fill has replaced.
#pragma once

#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

#include "cosim/pins.hpp"

// What a lookup finds.
struct Leaf {
    uint64_t frame; // of the very page that was asked for
    unsigned flags, level;

    bool operator==(const Leaf &other) const {
        return frame == other.frame && flags == other.flags && level == other.level;
    }
};

class StandingFills {
public:
    StandingFills(unsigned levels, unsigned level_bits)
        : levels_(levels), level_bits_(level_bits) {}

    // The bits of a page number that a page of this level leaves untranslated.
    uint64_t offset_mask(unsigned level) const {
        return (UINT64_C(1) << (level * level_bits_)) - 1;
    }

    void fill(const Inputs &pins);
    void fence(const Inputs &pins);
    // The right answers to a lookup, beside a miss.
    std::vector<Leaf> answers(uint64_t page, unsigned asid) const;

private:
    static constexpr unsigned everyone = 1 << 16; // owns the global pages, and is no ASID

    using Pages = std::unordered_map<uint64_t, Leaf>; // by their first base page

    void drop(std::vector<Pages> &by_level, uint64_t page) const;

    unsigned levels_, level_bits_;
    std::map<unsigned, std::vector<Pages>> owners_; // by ASID, then level
};
