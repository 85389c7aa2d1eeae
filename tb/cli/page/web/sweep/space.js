/* A sweep as a space of points, and the lines that a view cuts from it. */
"use strict";

/**
 * @typedef {object} View
 * @property {number} across the dimension along the x axis
 * @property {number} lines the one that has a line for each value, or -1
 * @property {number[]} held the position at which each other dimension stays
 */
/** @typedef {{name: string, points: number[]}} Cut its points are by position across */
/** @typedef {(point: number) => number | null} Quantity */

/** @param {SweepData} data */
function variedDimensions({dimensions}) {
    return range(0, dimensions.length).filter((i) => dimensions[i].values.length > 1);
}

/**
 * Whether its values are amounts, such as 64, "8KiB" or "20ns".
 * @param {Dimension} dimension
 */
function isAmount({key, values}) {
    return key !== "trace" && values.every((value) => /^\d/.test(String(value)));
}

/**
 * The longest range of amounts goes across, and the longest list that is left makes the lines.
 * @param {SweepData} data
 * @returns {View}
 */
function firstView(data) {
    const {dimensions} = data;
    const size = (/** @type {number} */ i) => dimensions[i].values.length;
    const varied = variedDimensions(data).sort((a, b) => size(b) - size(a));
    const across = varied.find((i) => isAmount(dimensions[i])) ?? varied[0] ??
        dimensions.length - 1;
    const others = varied.filter((i) => i !== across);
    const lines = others.find((i) => size(i) <= LINE_STYLES.length);
    return {across, lines: lines ?? others[0] ?? -1, held: dimensions.map(() => 0)};
}

/**
 * At most a cut for each style of line, evenly chosen.
 * @param {SweepData} data
 * @param {View} view
 * @returns {Cut[]}
 */
function cutsOf({dimensions}, {across, lines, held}) {
    const size = lines < 0 ? 1 : dimensions[lines].values.length;
    const count = Math.min(size, LINE_STYLES.length);
    return range(0, count).map((i) => {
        const line = count > 1 ? Math.round(i * (size - 1) / (count - 1)) : 0;
        const {key, values} = dimensions[lines] ?? {};
        return {
            name: lines < 0 ? "" : `${key === "trace" ? "" : `${key}=`}${values[line]}`,
            points: dimensions[across].values.map((_, position) => dimensions.reduce(
                (point, dimension, d) => point * dimension.values.length +
                    (d === across ? position : d === lines ? line : held[d]), 0)),
        };
    });
}

/**
 * @param {SweepData} data
 * @param {string} name
 * @returns {Quantity}
 */
function counter({columns}, name) {
    return (point) => columns[name]?.[point] ?? null;
}

/**
 * @param {Quantity} part
 * @param {...Quantity} whole its terms
 * @returns {Quantity}
 */
function ratio(part, ...whole) {
    return (point) => {
        const total = sum(whole.map((term) => term(point) ?? NaN));
        return total > 0 ? Number(part(point)) / total : null;
    };
}
