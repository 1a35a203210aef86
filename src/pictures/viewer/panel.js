// The controls beside the scene. Whatever comes from the data is set as text, never as markup.
import { data, rounded } from "./data.js";

/** @type {(id: string) => HTMLInputElement} */
export const control = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @type {(id: string) => CanvasRenderingContext2D} */
const pen = (id) => /** @type {CanvasRenderingContext2D} */ (/** @type {HTMLCanvasElement} */ (document.getElementById(id)).getContext("2d"));

/** @template {keyof HTMLElementTagNameMap} K
 * @param {HTMLElement} parent @param {K} tag @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @returns {HTMLElementTagNameMap[K]} */
function append(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/** Fills in the controls, and returns the tick box of each kind of marks.
 * @type {(lookFrom: (direction: number[]) => void) => HTMLInputElement[]} */
export function buildPanel(lookFrom) {
  document.title = control("title").textContent = data.title;
  for (const [textContent, direction] of Object.entries({ home: data.view, x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] })) {
    append(control("views"), "button", { textContent, onclick: () => lookFrom(direction) });
  }
  const { solution } = data;
  if (solution) {
    control("fields").hidden = false;
    control("hollow").hidden = solution.isWhole;
    control("warping").hidden = !solution.moves;
    for (const { name } of solution.fields) append(control("field"), "option", { textContent: name });
    control("field").value = solution.field;
    const [min, max] = [Math.min(0, solution.warp), Math.max(2 * solution.autoWarp, solution.warp)];
    Object.assign(control("warp"), { min, max, value: solution.warp });
    const pixels = Uint8ClampedArray.from({ length: 1024 }, (_, i) => (i % 4 < 3 ? solution.colours[i - (i >> 2)] : 255));
    pen("bar").putImageData(new ImageData(pixels, 256), 0, 0);
  }
  control("marked").hidden = data.marks.length === 0;
  return data.marks.map(({ name, colour }) => {
    const label = append(control("marks"), "label", {});
    const box = append(label, "input", { type: "checkbox", checked: true });
    append(label, "i", {}).style.background = `rgb(${colour})`;
    label.append(name);
    return box;
  });
}

/** @type {(field: {range: number[], extremes: number[]}) => void} */
export function showRange({ range: [low, high], extremes }) {
  const digits = 4 + Math.max(0, Math.round(Math.log10(Math.max(-low, high) / (high - low))));
  [control("low").value, control("high").value] = [low, high].map((end) => rounded(end, Math.min(digits, 15)));
  control("extremes").textContent = `on the surface: min ${rounded(extremes[0])}, max ${rounded(extremes[1])}`;
}

/** @type {(place: string, value: string, selectors: string[]) => void} */
export function showClick(place, value, selectors) {
  control("place").textContent = place;
  control("value").textContent = value;
  control("selectors").replaceChildren();
  for (const selector of selectors) {
    const row = append(control("selectors"), "div", { className: "row" });
    const code = append(row, "code", { textContent: selector });
    const button = append(row, "button", { textContent: "copy" });
    button.onclick = () => {
      getSelection()?.selectAllChildren(code);
      // Where the browser refuses, the text is selected for Ctrl-C.
      navigator.clipboard?.writeText(selector).then(() => (button.textContent = "copied"), () => {});
    };
  }
}

/** @type {(axes: number[][]) => void} */
export function showAxes([right, up]) {
  const context = Object.assign(pen("axes"), { font: "14px sans-serif", textAlign: "center", textBaseline: "middle" });
  context.clearRect(0, 0, 100, 100);
  context.beginPath();
  ["x", "y", "z"].forEach((name, k) => {
    const length = Math.hypot(right[k], up[k]);
    if (length < 0.2) return;
    context.moveTo(50, 50);
    context.lineTo(50 + 32 * right[k], 50 - 32 * up[k]);
    context.fillText(name, 50 + (32 + 9 / length) * right[k], 50 - (32 + 9 / length) * up[k]);
  });
  context.stroke();
}
