/* The curves that a view of a sweep has to show. */
"use strict";

/** @typedef {Axis & {of: Quantity}} Measured */

/** The counters that ../../sweep_page.c always adds. */
const CURVE_COUNTERS = ["references", "eat_ns", "slowdown", "tlb.hits", "tlb.misses",
    "faults.total", "cpu.utilization", "os.processes"];

/** @param {string} name of a counter */
function textOfCounter(name) {
    return name.endsWith("_ns") ? shortTime
        : /utilization$|share/.test(name) ? shortPercent : undefined;
}

/**
 * @param {Cut[]} cuts
 * @param {Quantity} quantity
 */
function valuesOf(cuts, quantity) {
    return cuts.flatMap(({points}) => points.flatMap((point) => quantity(point) ?? []));
}

/**
 * Logarithmic where the values span three decades, unless they are shares of a whole.
 * @param {Cut[]} cuts
 * @param {Measured} axis
 * @returns {Measured}
 */
function fitted(cuts, axis) {
    const values = valuesOf(cuts, axis.of);
    const least = Math.min(...values);
    const isWide = least > 0 && Math.max(...values) / least >= 1000;
    return {type: isWide ? "logarithmic" : "linear", ...axis};
}

/**
 * @param {Dimension} dimension
 * @returns {Axis}
 */
function axisOfDimension({key, values}) {
    if (values.length === 1 || !values.every((value) => typeof value === "number"))
        return {title: key, type: "category", options: {labels: values.map(String), offset: true}};
    const sorted = values.map(Number).sort((a, b) => a - b);
    const [min, max] = [sorted[0], sorted[sorted.length - 1]];
    const doubles = min > 0 && max / min >= 16 && sorted[sorted.length >> 1] < max / 3;
    const afterBuildTicks = (/** @type {any} */ scale) => {
        scale.ticks = sorted.map((value) => ({value}));
    };
    const ticks = {maxRotation: 0, callback: (/** @type {number} */ value) => shortNumber(value)};
    return {title: key, type: doubles ? "logarithmic" : "linear",
        options: {min, max, ...(sorted.length <= 20 && {afterBuildTicks, ticks})}};
}

/**
 * @param {Cut[]} cuts
 * @param {Dimension} across
 * @param {string} title
 * @param {Measured} y
 */
function curveAcross(cuts, across, title, y) {
    const x = axisOfDimension(across);
    const lines = cuts.map(({name, points}) => {
        const places = points.map((point, i) => ({y: y.of(point),
            x: x.type === "category" ? String(across.values[i]) : Number(across.values[i])}));
        return {name, unjoined: !isAmount(across),
            points: x.type === "category" ? places : places.sort(byX)};
    });
    return lineChart(`${title} against ${across.key}`, x, fitted(cuts, y), lines);
}

/** @type {(a: Point, b: Point) => number} */
const byX = (a, b) => Number(a.x) - Number(b.x);

/**
 * One measured quantity against another.
 * @param {Cut[]} cuts
 * @param {Dimension} across
 * @param {string} title
 * @param {Measured} x
 * @param {Measured} y
 */
function curveBetween(cuts, across, title, x, y) {
    const lines = cuts.map(({name, points}) => ({name, points: points.flatMap((point, i) => {
        const value = x.of(point);
        return value === null ? [] : [{x: value, y: y.of(point),
            note: `${across.key}=${across.values[i]}: ${x.title} ${percentText(value)}`}];
    }).sort(byX)}));
    return lineChart(title, fitted(cuts, x), fitted(cuts, y), lines);
}

/**
 * @param {SweepData} data
 * @param {Dimension} across
 * @param {Cut[]} cuts
 */
function curves(data, across, cuts) {
    const of = (/** @type {string} */ name) => counter(data, name);
    const varies = (/** @type {Measured} */ axis) => new Set(valuesOf(cuts, axis.of)).size > 1;
    const eat = {title: "EAT", text: shortTime, of: of("eat_ns")};
    const faults = {title: "faults", of: of("faults.total")};
    const slowdown = {title: "slowdown", of: of("slowdown"),
        text: (/** @type {number} */ value) => `${value.toLocaleString("en-US")}×`};
    const faultRate = {title: "fault rate", text: shortPercent,
        of: ratio(faults.of, of("references"))};
    /** @type {Measured[]} */
    const [hitRate, busy] = [
        {title: "TLB hit rate", of: ratio(of("tlb.hits"), of("tlb.hits"), of("tlb.misses"))},
        {title: "CPU busy", of: of("cpu.utilization")},
    ].map((axis) => ({...axis, text: shortPercent, type: "linear"}));
    const hasTimes = valuesOf(cuts, eat.of).length > 0;
    const isShared = valuesOf(cuts, of("os.processes")).some((count) => count > 1);
    /* Where faults change along a line, it is they that move the EAT, and not the TLB. */
    const faultsMove = cuts.some((cut) => new Set(valuesOf([cut], faults.of)).size > 1);
    const explainsTime = /tlb|trace/.test(across.key) || !faultsMove;
    const asked = Object.keys(data.columns).filter((name) => !CURVE_COUNTERS.includes(name))
        .map((name) => ({title: name, text: textOfCounter(name), of: of(name)}));

    /** @type {(title: string, y: Measured) => HTMLElement} */
    const along = (title, y) => curveAcross(cuts, across, title, y);
    return [
        isShared && along("Thrashing: CPU utilization", busy),
        (varies(faults) || !hasTimes) && along("Faults", faults),
        hasTimes && along("EAT", eat),
        varies(hitRate) && along("TLB hit rate", {...hitRate, options: {beginAtZero: false}}),
        varies(hitRate) && explainsTime &&
            curveBetween(cuts, across, "EAT against TLB hit rate", hitRate, eat),
        faultsMove && hasTimes && across.key !== "machine" &&
            curveBetween(cuts, across, "Slowdown against fault rate", faultRate, slowdown),
        ...asked.filter(varies).map((axis) => along(axis.title, axis)),
    ];
}
