// What the charts share. Times are seconds since 1970, and are shown on the site's clock.

import { fixed, localTime } from "./format.js";
import { h } from "./view.js";

export const LEFT = 64;

export const text = (x, y, words, anchor = "middle") =>
  h("text", { x, y, "text-anchor": anchor }, words);

export const timeScale = (start, end, width) => (time) =>
  LEFT + ((width - LEFT - 4) * (Math.min(Math.max(time, start), end) - start)) / (end - start || 1);

export function valueScale(lowest, highest, top, height, width, unit) {
  const y = (value) => top + (height * (highest - value)) / (highest - lowest);
  const size = 10 ** Math.floor(Math.log10((highest - lowest) / 2.5));
  const tick = size * [5, 2, 1].find((times) => size * times <= (highest - lowest) / 2.5);
  const grid = [text(LEFT - 6, top - 9, unit, "end")];
  for (let value = Math.ceil(lowest / tick) * tick; value < highest; value += tick) {
    grid.push(
      h("path", { class: "grid", d: `M${LEFT} ${y(value)}H${width}` }),
      text(
        LEFT - 6,
        y(value) + 4,
        fixed(value, tick < 1 ? Math.ceil(-Math.log10(tick)) : 0),
        "end",
      ),
    );
  }
  return { y, grid };
}

export function timeAxis(start, end, x, y, timezone) {
  const room = (x(end) - x(start)) / 56;
  const minutes =
    [1, 5, 15, 30, 60, 120, 240, 360, 720, 1440].find(
      (step) => (end - start) / 60 / step <= room,
    ) ?? 1440;
  const labels = [];
  const stride = 60 * Math.min(minutes, 15);
  for (
    let time = Math.ceil(start / stride) * stride, last = -Infinity;
    x(time) < x(end) - 16;
    time += stride
  ) {
    const local = localTime(time * 1000, timezone);
    if ((local.slice(11, 13) * 60 + Number(local.slice(14))) % minutes || x(time) < last + 50)
      continue;
    last = x(time);
    labels.push(text(last, y, minutes < 1440 ? local.slice(11) : local.slice(5, 10)));
  }
  return labels;
}

// Steps have a start and an end. The line breaks where they do.
export const stepLine = (steps, x, height) =>
  steps
    .map(
      (step, n) =>
        `${n && step.start <= steps[n - 1].end ? "L" : "M"}${x(step.start)} ${height(step)}H${x(step.end)}`,
    )
    .join("");

export const box = (left, right, top, bottom) => `M${left} ${top}H${right}V${bottom}H${left}Z`;

export const legend = (...items) =>
  h(
    "p",
    { class: "legend" },
    items.filter(Boolean).map(([kind, words]) => h("span", {}, h("i", { class: kind }), words)),
  );
