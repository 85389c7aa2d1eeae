/* The effective access time, and where it goes. */
"use strict";

/**
 * @param {any} result
 * @param {string[]} units
 */
function hitRates(result, units) {
    return units.filter((unit) => result[unit].hits + result[unit].misses > 0).map((unit) => {
        const {hits, misses} = result[unit];
        return `${unit} ${percentText(hits / (hits + misses))} hits`;
    }).join(", ");
}

/**
 * @param {any} result
 * @returns {string[][]} each part's name in the JSON, its title, and a remark
 */
function partsOfTime(result) {
    const tlbs = TLB_UNITS.filter((unit) => result.settings[`${unit}.entries`] > 0);
    const {disk, walker: {walks, reads}} = result;
    return [
        ["tlb", "TLB lookup", hitRates(result, tlbs) || "no TLB"],
        ["walk", "page-table walk", `${counted(walks, "walk")}, ${counted(reads, "read")}`],
        ["caches", "caches", hitRates(result, CACHE_UNITS)],
        ["memory", "memory", ""],
        ["handler", "the OS", counted(result.faults.total, "fault")],
        ["disk", "waiting for the disk",
            `${counted(disk.reads, "page")} read, ${withCommas(disk.writes)} written`],
        ["idle", "idle", "before a process arrives"],
    ].filter(([name]) => result.breakdown[name].cycles > 0);
}

/** @param {any} result */
function breakdown(result) {
    return html("div", {class: "breakdown"}, partsOfTime(result).map(([name, title, detail]) => {
        const share = result.breakdown[name].cycles / result.cycles;
        return html("div", {"data-part": name}, html("span", {}, title),
            html("b", {class: "number"}, timeText(result.breakdown[name].eat_ns)), bar(share),
            html("span", {class: "number"}, percentText(share)), html("small", {}, detail));
    }));
}

/** @param {RunData} data */
function summarySection({result}) {
    const {tlb, faults} = result;
    const lookups = tlb.hits + tlb.misses;
    return section("summary", "Access time",
        html("dl", {class: "tiles"},
            html("div", {class: "tile headline"}, html("dt", {}, "Effective access time"),
                html("dd", {}, html("b", {}, timeText(result.eat_ns)),
                    html("small", {}, `${withCommas(result.eat_cycles, 2)} cycles`))),
            result.slowdown > 0 &&
                tile("Slowdown", `${withCommas(result.slowdown, 2)}×`, "a bare memory access"),
            result.settings["tlb.entries"] > 0 && lookups > 0 &&
                tile("TLB hits", percentText(tlb.hits / lookups),
                    `${withCommas(tlb.hits)} of ${withCommas(lookups)}`),
            tile("Page faults", withCommas(faults.total), ["major", "minor", "invalid"]
                .filter((kind) => faults[kind] > 0)
                .map((kind) => `${withCommas(faults[kind])} ${kind}`).join(", ") || "none"),
            tile("CPU busy", percentText(result.cpu.utilization),
                `of ${timeText(result.time_ns)}`)),
        breakdown(result));
}
