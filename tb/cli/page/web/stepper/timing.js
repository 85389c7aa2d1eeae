/* A timing diagram of one reference. A fault is a million hits long, so widths are logarithmic. */
"use strict";

const LANES = ["TLB", "Walker", "Caches", "Memory", "OS", "Disk"];

/**
 * @param {Machine} machine
 * @param {Step[]} steps
 * @param {number} position
 * @param {(position: number) => void} go
 */
function timingPanel(machine, steps, position, go) {
    const {reference} = steps[position];
    const lanes = LANES.filter((lane) => steps.some((step) => step.lane === lane));
    const own = reference === 0 ? [position]
        : range(0, steps.length).filter((i) => steps[i].reference === reference);
    const elapsed = sum(own.filter((i) => i <= position).map((i) => steps[i].cycles));

    const columns = own.map((i) => {
        const {cycles, lane, label, title} = steps[i];
        const column = html("div", {
            class: classes(
                {moment: true, instant: !cycles, on: i === position, ahead: i > position}),
            style: cycles > 0 && `flex-grow: ${4 + Math.log10(cycles)}`,
            title: i <= position && title,
        },
        lanes.map((name) => html("div", {class: classes({pulse: name === lane})},
            name === lane && cycles > 0 && html("span", {}, label))),
        html("small", {}, cycles > 0 && html("span", {}, machine.timeText(cycles))));
        column.addEventListener("click", () => go(i));
        return column;
    });
    return html("div", {class: "panel timing"},
        html("h3", {}, "Timing", html("code", {}, machine.timeText(elapsed)),
            html("small", {}, "widths are not to scale")),
        html("div", {class: "diagram"},
            html("div", {class: "lanes"}, lanes.map((lane) => html("div", {}, lane))), columns));
}
