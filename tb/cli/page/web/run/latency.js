/* How long single references took. */
"use strict";

const BARS_PER_DECADE = 10;

/**
 * The shortest time that this share of the references did not exceed, in cycles.
 * @param {RunData["latencies"]} latencies
 * @param {number} perThousand
 */
function percentile(latencies, perThousand) {
    let left = Math.ceil(sum(latencies.map(([, count]) => count)) * perThousand / 1000);
    return latencies.find(([, count]) => (left -= count) <= 0)?.[0] ?? 0;
}

/**
 * Bars of equal width on a logarithmic axis. Zero, which has no place there, joins the shortest.
 * @param {RunData} data
 */
function latencyBars({latencies, cycle_ns: cycleNs}) {
    /** @type {Map<number, {x: number, y: number, from: number, to: number}>} */
    const bars = new Map();
    for (const [cycles, count] of latencies) {
        const place = Math.round(Math.log10(Math.max(cycles, 1) * cycleNs) * BARS_PER_DECADE);
        const {y, from} = bars.get(place) ?? {y: 0, from: cycles * cycleNs};
        bars.set(place, {x: place / BARS_PER_DECADE, y: y + count, from, to: cycles * cycleNs});
    }
    return [...bars.values()];
}

/**
 * A Chart.js plugin that marks times with labelled lines. Marks at one time share a label.
 * @param {{name: string, ns: number}[]} marks
 */
function timeMarks(marks) {
    const times = [...new Set(marks.map(({ns}) => ns))].filter((ns) => ns > 0);
    /** @param {any} chart */
    const afterDatasetsDraw = ({ctx: pen, scales, chartArea: area}) => {
        pen.save();
        pen.strokeStyle = pen.fillStyle = "#1f2937";
        pen.font = `bold 12px ${Chart.defaults.font.family}`;
        pen.setLineDash([3, 3]);
        times.forEach((ns, row) => {
            const label = marks.filter((mark) => mark.ns === ns).map(({name}) => name).join(", ");
            const x = scales.x.getPixelForValue(Math.log10(ns));
            const y = 12 + 14 * row;
            const width = pen.measureText(label).width;
            pen.stroke(new Path2D(`M${x} ${y - 9}V${area.bottom}`));
            pen.fillText(label, x + width + 4 > area.right ? x - width - 4 : x + 4, y);
        });
        pen.restore();
    };
    return {id: "marks", afterDatasetsDraw};
}

/**
 * @param {RunData} data
 * @param {{name: string, ns: number}[]} marks
 */
function latencyChart(data, marks) {
    const bars = latencyBars(data);
    const [min, max] = [Math.ceil(bars[0].x - 1.05), Math.floor(bars[bars.length - 1].x + 1.05)];
    const callbacks = {
        title: (/** @type {{raw: (typeof bars)[0]}[]} */ [{raw}]) =>
            [...new Set([timeText(raw.from), timeText(raw.to)])].join(" to "),
        label: (/** @type {{raw: (typeof bars)[0]}} */ {raw}) => counted(raw.y, "reference"),
    };
    const ticks = {stepSize: 1, maxRotation: 0,
        callback: (/** @type {number} */ power) => shortTime(10 ** power)};
    /* Chart.js takes the width of its bars from the two that are closest. */
    const gauge = [0, 1].map((i) => ({x: min + i / BARS_PER_DECADE, y: null}));
    return chart("References by the time they took", {
        type: "bar",
        data: {datasets: [{data: [...bars, ...gauge], backgroundColor: "#6ba3d9",
            categoryPercentage: 1, barPercentage: 0.9}]},
        plugins: [timeMarks(marks)],
        options: {
            layout: {padding: {top: 14 * new Set(marks.map(({ns}) => ns)).size + 4}},
            scales: {
                x: scaleOf({title: "time (log scale)",
                    options: {min, max, ticks, offset: false, grid: {offset: false}}}),
                y: scaleOf({title: "references", type: "logarithmic",
                    text: (count) => count < 1 ? "" : shortNumber(count),
                    options: {min: 0.5, suggestedMax: 10}}),
            },
            plugins: {legend: {display: false}, tooltip: {callbacks}},
        },
    });
}

/** @param {RunData} data */
function latencySection(data) {
    if (data.latencies.length === 0)
        return null;
    const marks = Object.entries({median: 500, "90%": 900, "99%": 990, "99.9%": 999, longest: 1000})
        .map(([name, rank]) => ({name, ns: percentile(data.latencies, rank) * data.cycle_ns}));
    return section("latency", "Latency",
        html("dl", {class: "tiles"}, marks.map(({name, ns}) =>
            tile(name.endsWith("%") ? `${name} within` : name, timeText(ns)))),
        latencyChart(data, marks.slice(0, -1)),
        data.result.os.processes > 1 && remark("A reference that blocks is timed until it ends, " +
            "though other processes may run meanwhile. The time that a process spends swapped " +
            "out between two references belongs to neither."));
}
