/* The page's use of Chart.js. Lines differ in their dashes and marks as well as in colour. */
"use strict";

/** @typedef {{x: number | string, y: number | null, note?: string}} Point */
/** @typedef {{name: string, points: Point[], unjoined?: boolean}} Line */
/**
 * @typedef {object} Axis
 * @property {string} title
 * @property {(value: number) => string} [text]
 * @property {"linear" | "logarithmic" | "category"} [type]
 * @property {object} [options] more of Chart.js's own
 */

const LINE_STYLES = [
    {color: "#0b5cad", dash: [], mark: "circle"},
    {color: "#c2410c", dash: [8, 4], mark: "triangle"},
    {color: "#0f766e", dash: [2, 3], mark: "rect"},
    {color: "#86198f", dash: [12, 3, 2, 3], mark: "rectRot"},
    {color: "#1f2937", dash: [4, 4], mark: "crossRot"},
    {color: "#a16207", dash: [16, 5], mark: "star"},
    {color: "#be123c", dash: [8, 3, 2, 3, 2, 3], mark: "cross"},
    {color: "#4d7c0f", dash: [1, 6], mark: "rectRounded"},
];
const MOST_MARKS = 70;

/** @type {(() => void)[]} A canvas has no size until it is in the document. */
const undrawnCharts = [];

function drawCharts() {
    Chart.defaults.font = {...Chart.defaults.font, size: 13,
        family: getComputedStyle(document.body).fontFamily};
    Chart.defaults.color = "#414b5a";
    Chart.defaults.borderColor = "#e6e9ef";
    Chart.defaults.animation = false;
    Chart.defaults.maintainAspectRatio = false;
    for (const draw of undrawnCharts.splice(0))
        draw();
}

/** @param {Element} container */
function destroyCharts(container) {
    for (const canvas of container.querySelectorAll("canvas"))
        Chart.getChart(canvas)?.destroy();
}

/**
 * @param {string} title
 * @param {object} configuration
 */
function chart(title, configuration) {
    const canvas = html("canvas", {role: "img", "aria-label": title});
    undrawnCharts.push(() => new Chart(canvas, configuration));
    return html("figure", {}, html("figcaption", {}, title), html("div", {class: "plot"}, canvas));
}

/**
 * Powers of ten, with the twos and fives between them if they are few.
 * @param {any} scale
 */
function thinLogTicks(scale) {
    const digits = scale.max / scale.min > 1000 ? "1" : "125";
    const round = scale.ticks.filter((/** @type {{value: number}} */ tick) =>
        digits.split("").includes(tick.value.toExponential(3).replace(/\.0+e.*/, "")));
    scale.ticks = round.length > 1 ? round : scale.ticks;
}

/** @param {Axis} axis */
function scaleOf({title, text = shortNumber, type = "linear", options = {}}) {
    const isLog = type === "logarithmic";
    return {
        type,
        title: {display: true, text: isLog ? `${title} (log scale)` : title},
        ticks: type === "category" ? {} : {
            callback: (/** @type {number} */ value) => text(value),
            maxTicksLimit: isLog ? 12 : 7,
            maxRotation: 0,
            includeBounds: false,
            precision: text === shortNumber ? 0 : undefined,
        },
        afterBuildTicks: isLog ? thinLogTicks : undefined,
        ...options,
    };
}

/**
 * @param {Line} line
 * @param {number} index
 * @param {boolean} stepped
 */
function datasetOf(line, index, stepped) {
    const {color, dash, mark} = LINE_STYLES[index];
    return {
        label: line.name, data: line.points, stepped: stepped && "after", clip: 8,
        borderColor: color, backgroundColor: color, borderWidth: 2, borderDash: dash,
        pointStyle: mark, pointHitRadius: 6, pointBorderWidth: 2,
        pointRadius: line.unjoined ? 7 : stepped || line.points.length > MOST_MARKS ? 0 : 3,
        showLine: !line.unjoined,
    };
}

/**
 * A legend whose samples are drawn as the lines are.
 * @param {Line[]} lines
 */
function legend(lines) {
    return html("ul", {class: "legend"}, lines.map(({name, points}, i) => {
        const sample = html("canvas", {width: 96, height: 28, "aria-hidden": "true"});
        const pen = /** @type {CanvasRenderingContext2D} */ (sample.getContext("2d"));
        const {color, dash, mark} = LINE_STYLES[i];
        pen.scale(2, 2);
        pen.strokeStyle = pen.fillStyle = color;
        pen.lineWidth = 2;
        pen.setLineDash(dash);
        pen.stroke(new Path2D("M0 7H48"));
        pen.setLineDash([]);
        if (points.length <= MOST_MARKS)
            Chart.helpers.drawPoint(pen, {pointStyle: mark, radius: 4, borderWidth: 2}, 24, 7);
        return html("li", {}, sample, name);
    }));
}

/**
 * @param {string} title
 * @param {Axis} x
 * @param {Axis} y
 * @param {Line[]} lines
 * @param {boolean} stepped each value holds from the point before it
 */
function lineChart(title, x, y, lines, stepped = false) {
    const [xText, yText] = [x, y].map((axis) => (/** @type {number | string | null} */ value) =>
        typeof value !== "number" ? value
            : axis.text ? axis.text(value) : withCommas(value, Number.isInteger(value) ? 0 : 3));
    const callbacks = {
        title: (/** @type {{raw: Point}[]} */ [{raw}]) => raw.note ?? `${x.title}: ${xText(raw.x)}`,
        label: (/** @type {{raw: Point, dataset: {label: string}}} */ {raw, dataset}) =>
            `${dataset.label || y.title}: ${yText(raw.y)}`,
    };
    const figure = chart(title, {
        type: "line",
        data: {datasets: lines.map((line, i) => datasetOf(line, i, stepped))},
        options: {
            interaction: {mode: "nearest", intersect: false},
            scales: {x: scaleOf(x), y: {beginAtZero: y.type !== "logarithmic", ...scaleOf(y)}},
            plugins: {legend: {display: false}, tooltip: {callbacks}},
        },
    });
    if (lines.length > 1)
        figure.append(legend(lines));
    return figure;
}
