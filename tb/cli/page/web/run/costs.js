/* The pages and the mappings whose references took the most time. */
"use strict";

const COST_HEADINGS = [">references", ">TLB misses", ">faults", ">time", "share of the time"];

/**
 * @param {RunData} data
 * @param {Cost} cost
 */
function costCells({costs, cycle_ns: cycleNs}, cost) {
    const share = cost.cycles / (costs.total.cycles || 1);
    return [
        withCommas(cost.references), withCommas(cost.tlb_misses), withCommas(cost.faults),
        timeText(cost.cycles * cycleNs),
        html("span", {class: "share"}, bar(share), percentText(share)),
    ];
}

/**
 * @param {RunData} data
 * @param {string} first the heading of the column that says what each row is
 * @param {{process: number | null, place: string, name: string | null, cost: Cost}[]} rows
 */
function costTable(data, first, rows) {
    const from = data.result.os.processes > 1 ? 0 : 1;
    return table(["process", first, "mapping", ...COST_HEADINGS].slice(from),
        rows.map(({process, place, name, cost}) => [
            String(process ?? "–"), html("code", {}, place), name ?? "–", ...costCells(data, cost),
        ].slice(from)));
}

/** @param {RunData} data */
function costlyPages(data) {
    const {pages, shift} = data.costs;
    const span = (1n << BigInt(shift)) - 1n;
    const rows = pages.map((cost) => {
        const page = BigInt(cost.page);
        const place = shift ? `${hex(page & ~span)}–${hex(page | span)}` : pageText(data, page);
        return {...cost, place, cost};
    });
    return html("figure", {id: "pages"}, html("figcaption", {}, "Pages"),
        costTable(data, shift ? "pages" : "page", rows),
        shift > 0 && remark(`The run uses so many pages that they are counted ${
            withCommas(2 ** shift)} at a time.`));
}

/** @param {RunData} data */
function costlyMappings(data) {
    const {mappings, unmapped} = data.costs;
    const rows = mappings.map((cost) => {
        const rights = [..."rwx"].map((letter, bit) => cost.flags >> bit & 1 ? letter : "-");
        return {...cost, place: `${cost.first}–${cost.last} ${rights.join("")}`, cost};
    });
    if (mappings.every(({first, last}) => first === "0x0" && /^0x[137]?f{8,}$/.test(last)))
        return remark("The run has no mappings to rank. A recorded program would have them.");
    const rest = {process: null, place: "any other", name: "global, unmapped or invalid",
        cost: unmapped};
    return html("figure", {id: "mappings"}, html("figcaption", {}, "Mappings"),
        costTable(data, "addresses", unmapped.references > 0 ? [...rows, rest] : rows));
}

/** @param {RunData} data */
function costSection(data) {
    return data.costs.pages.length > 0 &&
        section("costs", "What costs most", costlyPages(data), costlyMappings(data));
}
