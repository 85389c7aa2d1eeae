/* A map of the pages touched over time: a row for each that is used, and darker for more use. */
"use strict";

const MAP_LABEL_GAP = 16;

/**
 * @param {RunData} data
 * @param {MapRow} row
 */
function mapLabel(data, {process, page}) {
    if (process === null)
        return "other processes";
    return (data.result.os.processes > 1 ? `${process}: ` : "") + pageText(data, BigInt(page));
}

/**
 * Whether a row begins another process, or has unused addresses before it.
 * @param {RunData["history"]["map"]} map
 * @param {number} index
 */
function followsGap({rows, shift}, index) {
    const block = (/** @type {MapRow} */ row) => BigInt(row.page) >> BigInt(shift);
    return index > 0 && (rows[index].process !== rows[index - 1].process ||
        block(rows[index]) - block(rows[index - 1]) > BigInt(rows.length));
}

/**
 * Light blue to near black, so that the order survives in grey.
 * @param {number} share
 */
function mapShade(share) {
    return `hsl(213, 75%, ${78 - 64 * share}%)`;
}

/**
 * A Chart.js plugin that paints the cells.
 * @param {RunData["history"]} history
 * @param {number} most
 */
function mapCells({map, intervals}, most) {
    /** @param {any} chart */
    const beforeDatasetsDraw = ({ctx: pen, scales, chartArea: area}) => {
        const xOf = (/** @type {number} */ x) => Math.round(scales.x.getPixelForValue(x));
        const yOf = (/** @type {number} */ y) => Math.round(scales.y.getPixelForValue(y));
        pen.save();
        map.rows.forEach(({counts}, row) => {
            const [top, bottom] = [yOf(row + 0.5), yOf(row - 0.5)];
            const height = Math.max(bottom - top, 1);
            intervals.forEach(({end, references}, i) => {
                const left = xOf(end - references);
                pen.fillStyle = mapShade(most > 1 ? Math.log(counts[i]) / Math.log(most) : 0.6);
                if (counts[i] > 0)
                    pen.fillRect(left, top, Math.max(xOf(end) - left, 1), height);
            });
            pen.fillStyle = "#7a8494";
            if (followsGap(map, row))
                pen.fillRect(area.left, bottom, area.width, 1);
        });
        pen.restore();
    };
    return {id: "cells", beforeDatasetsDraw};
}

/**
 * The rows that get a label: first those after a gap, then any others that there is room for.
 * @param {RunData["history"]["map"]} map
 * @param {number} height
 */
function labelledRows(map, height) {
    const rows = range(0, map.rows.length);
    const apart = MAP_LABEL_GAP * rows.length / height;
    const chosen = [0];
    for (const row of [...rows.filter((i) => followsGap(map, i)), ...rows])
        if (chosen.every((other) => Math.abs(other - row) >= apart * (apart > 1 ? 1.5 : 1)))
            chosen.push(row);
    return chosen.sort((a, b) => a - b);
}

/** @param {RunData} data */
function pageMap(data) {
    const {map} = data.history;
    const most = Math.max(...map.rows.map(({counts}) => Math.max(...counts)));
    const y = {
        min: -0.5, max: map.rows.length - 0.5, grid: {drawOnChartArea: false},
        afterBuildTicks: (/** @type {any} */ scale) => {
            scale.ticks = labelledRows(map, scale.maxHeight - 60).map((value) => ({value}));
        },
        ticks: {autoSkip: false,
            callback: (/** @type {number} */ row) => mapLabel(data, map.rows[row])},
    };
    const figure = chart("Pages touched", {
        type: "scatter",
        data: {datasets: []},
        plugins: [mapCells(data.history, most)],
        options: {
            scales: {
                x: scaleOf(referenceAxis(data.result)),
                y: scaleOf({title: data.result.os.processes > 1 ? "process: page" : "page",
                    options: y}),
            },
            plugins: {legend: {display: false}},
        },
    });
    const ramp = `background: linear-gradient(to right, ${[0, 0.5, 1].map(mapShade)})`;
    figure.classList.add("map");
    figure.style.setProperty("--rows", String(map.rows.length));
    figure.append(html("ul", {class: "legend"},
        most > 1 && html("li", {}, "1", html("span", {class: "ramp", style: ramp}),
            counted(most, "reference")),
        html("li", {}, `A row is ${counted(2 ** map.shift, "page")}. Unused rows are left out, ` +
            "and a line marks a wide gap.")));
    return figure;
}
