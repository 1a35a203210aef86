// What stands around the scene: its axes, its colour bar, and in a saved or printed picture its legend.

export const BAR_HEIGHT = 72;
export const LINE = 20;
/** The bar keeps this far from the sides, where its points and numbers need room, and is no longer than the second. */
const INSET = 40;
const LONGEST = 640;
const STRIP = 16;
const TEXT = "#1d2329";

/** @type {(pen: CanvasRenderingContext2D, camera: import("./camera.js").Camera) => void} */
export function drawAxes(pen, camera) {
  const [right, up] = camera.axes();
  const x = 54;
  const y = camera.size[1] - 54;
  Object.assign(pen, { fillStyle: TEXT, strokeStyle: TEXT, lineWidth: 1, textAlign: "center" });
  pen.beginPath();
  ["x", "y", "z"].forEach((name, k) => {
    const length = Math.hypot(right[k], up[k]);
    if (length < 0.2) return;
    pen.moveTo(x, y);
    pen.lineTo(x + 32 * right[k], y - 32 * up[k]);
    pen.fillText(name, x + (32 + 9 / length) * right[k], y - (32 + 9 / length) * up[k]);
  });
  pen.stroke();
}

/** The line above a bar. @type {(field: string, scale: import("./scale.js").Scale, span: import("./data.js").Span) => string} */
export function barInWords(field, scale, { extremes, peak }) {
  const beyond = scale.isCut.map((isCut) => (isCut ? " (beyond the bar)" : ""));
  const [least, greatest] = extremes.map((value, end) => scale.inWords(value) + beyond[end]);
  return `${field}: min ${least}, max ${greatest}${peak ? `, peak ${peak}` : ""}`;
}

/** An end that is cut short gets a point, in the colour of the values beyond it.
 * @type {(pen: CanvasRenderingContext2D, width: number, scale: import("./scale.js").Scale, words: string) => void} */
export function drawBar(pen, width, scale, words) {
  const length = Math.round(Math.min(LONGEST, width - 2 * INSET));
  const left = Math.round((width - length) / 2);
  const top = 26;
  for (let k = 0; k < length; k++) {
    pen.fillStyle = `rgb(${scale.colourAt(k / (length - 1))})`;
    pen.fillRect(left + k, top, k + 1 < length ? 2 : 1, STRIP);
  }
  for (const [end, base, way] of [[0, left, -1], [1, left + length, 1]].filter(([end]) => scale.isCut[end])) {
    pen.fillStyle = `rgb(${scale.map.beyond[end]})`;
    pen.fill(new Path2D(`M${base},${top}l${way * STRIP},${STRIP / 2}L${base},${top + STRIP}Z`));
  }
  Object.assign(pen, { fillStyle: TEXT, strokeStyle: TEXT, lineWidth: 1, textAlign: "center" });
  pen.strokeRect(left, top, length, STRIP);
  pen.fillText(words, width / 2, top - 12, width - 8);

  const ticks = scale.ticks().map((value) => {
    const text = scale.inWords(value);
    return { text, x: left + length * scale.share(value), half: pen.measureText(text).width / 2 + 3 };
  });
  const last = ticks[ticks.length - 1];
  let taken = -Infinity;
  for (const tick of ticks) {
    pen.fillRect(tick.x - 0.5, top + STRIP, 1, 4);
    // A short bar has no room for every number.
    if (tick !== last && (tick.x - tick.half < taken || tick.x + tick.half > last.x - last.half)) continue;
    pen.fillText(tick.text, tick.x, top + STRIP + 14);
    taken = tick.x + tick.half;
  }
}

/** Lines of text, each perhaps after a coloured square.
 * @type {(pen: CanvasRenderingContext2D, width: number, lines: {name: string, colour?: number[]}[]) => void} */
export function drawLegend(pen, width, lines) {
  pen.textAlign = "left";
  lines.forEach(({ name, colour }, k) => {
    const y = LINE * (k + 0.5);
    if (colour) {
      pen.fillStyle = `rgb(${colour})`;
      pen.fillRect(10, y - 6, 12, 12);
    }
    pen.fillStyle = TEXT;
    pen.fillText(name, colour ? 28 : 10, y, width - 36);
  });
}
