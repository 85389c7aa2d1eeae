#include "cosim/standing_fills.hpp"

#include "mmusim.h"

void StandingFills::fill(const Inputs &pins) {
    unsigned level = pins.fill_level_i;
    std::vector<Pages> &by_level =
        owners_[pins.fill_flags_i & MMUSIM_PAGE_GLOBAL ? everyone : pins.asid_i];
    by_level.resize(levels_);
    by_level[level][pins.vpn_i & ~offset_mask(level)] = {pins.fill_ppn_i, pins.fill_flags_i, level};
}

void StandingFills::drop(std::vector<Pages> &by_level, uint64_t page) const {
    for (unsigned level = 0; level < by_level.size(); level++)
        by_level[level].erase(page & ~offset_mask(level));
}

void StandingFills::fence(const Inputs &pins) {
    auto [first, end] = pins.fence_by_asid_i ? owners_.equal_range(pins.fence_asid_i)
                                             : std::pair{owners_.begin(), owners_.end()};
    if (!pins.fence_by_page_i) {
        owners_.erase(first, end);
        return;
    }
    for (; first != end; ++first)
        drop(first->second, pins.fence_vpn_i);
}

std::vector<Leaf> StandingFills::answers(uint64_t page, unsigned asid) const {
    std::vector<Leaf> leaves;
    for (unsigned owner : {asid, everyone}) {
        auto found = owners_.find(owner);
        for (unsigned level = 0; found != owners_.end() && level < levels_; level++) {
            const Pages &pages = found->second[level];
            if (auto entry = pages.find(page & ~offset_mask(level)); entry != pages.end())
                leaves.push_back({entry->second.frame | (page & offset_mask(level)),
                                  entry->second.flags, level});
        }
    }
    return leaves;
}
