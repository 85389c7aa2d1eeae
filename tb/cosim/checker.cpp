#include "cosim/checker.hpp"

#include <filesystem>

#include "cosim/design/elaborate.hpp"
#include "cosim/mmu_checker.hpp"
#include "cosim/own_mmu_checker.hpp"
#include "cosim/tlb_checker.hpp"

namespace {

constexpr uint64_t largest_walk_cache = 32; // a larger one takes minutes to compile

// Whether the machine uses features that only the model's MMU has.
bool has_extras(const Settings &settings) {
    return settings.text("tlb.prefetch") != "none" ||
           (settings.has_tlb(MMUSIM_UNIT_STLB) &&
            settings.text("stlb.inclusion") != "non-inclusive");
}

// Why a whole MMU cannot run. The model reports fences through its TLBs, so lockstep needs a TLB.
const char *why_no_whole_mmu(const Rig &rig, bool is_like_ours) {
    const Settings &settings = rig.settings;
    bool hears_fences = rig.options.is_in_charge || first_tlb(settings) < tlb_units;
    if (settings.riscv_levels() == 0 || settings.count("page.size") != 1 << page_shift)
        return "needs RISC-V's page tables, as with --machine sv39";
    if (settings.text("pagetable.host") != "none" || settings.text("tlb.refill") != "hardware")
        return "needs tlb.refill=hardware and no pagetable.host";
    if (has_extras(settings) || settings.count("walker.latency") > 0)
        return "needs no tlb.prefetch, stlb.inclusion or walker.latency";
    if (settings.text("os.restart") != "walk" || settings.count("tlb.parallel"))
        return "needs os.restart=walk and no tlb.parallel";
    if (!hears_fences && (!is_like_ours || settings.count("walker.cache_entries") > 0))
        return "needs a machine with a TLB, or --engine rtl";
    if (is_like_ours && settings.count("walker.cache_entries") > largest_walk_cache)
        return "needs walker.cache_entries of at most 32";
    return nullptr;
}

} // namespace

std::unique_ptr<Checker> choose_checker(const Rig &rig) {
    const CosimDesign &design = rig.options.design;
    if (rig.options.is_in_charge && has_extras(rig.settings))
        throw std::runtime_error("--engine rtl has no tlb.prefetch or stlb.inclusion; "
                                 "--engine cosim has both");
    if (design.path && !cosim_is_copy_of_rtl(&design)) {
        size_t unit = first_tlb(rig.settings) % tlb_units;
        BuildSpec spec = rig.settings.either(unit);
        if (!rig.settings.has_tlb(unit))
            for (const char *name : {"ENTRIES", "WAYS"})
                spec.parameters.erase(name);
        const Plugin &plugin = elaborate(spec, design);
        if (plugin.role == Role::tlb)
            return std::make_unique<TlbChecker>(rig, &Settings::either);
        if (const char *why = why_no_whole_mmu(rig, false))
            throw std::runtime_error(std::string(design.path) + " is a whole MMU, which " + why);
        return std::make_unique<OwnMmuChecker>(rig, plugin);
    }

    const char *why = why_no_whole_mmu(rig, true);
    bool has_mmu =
        !design.path || std::filesystem::exists(std::filesystem::path(design.path) / "mmu.sv");
    if (why || !has_mmu) {
        rig.result.why_no_walker = design.path && has_mmu ? why : nullptr;
        return std::make_unique<TlbChecker>(rig, &Settings::tlb);
    }
    const BuildSpec spec = rig.settings.mmu();
    const Plugin &plugin = elaborate(spec, design);
    if (design.path || rig.options.is_in_charge)
        return std::make_unique<OwnMmuChecker>(rig, plugin);
    return std::make_unique<MmuChecker>(rig, plugin);
}
