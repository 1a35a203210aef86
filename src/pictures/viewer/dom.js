// Access to the page's elements. Whatever comes from the data is set as text, never as markup.

/** @type {(id: string) => HTMLInputElement} */
export const control = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @type {(id: string) => HTMLCanvasElement} */
export const canvasOf = (id) => /** @type {HTMLCanvasElement} */ (document.getElementById(id));

/** @template {keyof HTMLElementTagNameMap} K
 * @param {Element} parent @param {K} tag @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @returns {HTMLElementTagNameMap[K]} */
export function append(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/** Empties a canvas, and gives it a size in CSS pixels of which each has `fineness` pixels each way.
 * @type {(canvas: HTMLCanvasElement, size: number[], fineness: number) => CanvasRenderingContext2D} */
export function penOn(canvas, [width, height], fineness) {
  canvas.width = Math.round(width * fineness);
  canvas.height = Math.round(height * fineness);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(fineness, fineness);
  pen.font = "13px system-ui, sans-serif";
  pen.textBaseline = "middle";
  pen.lineCap = "round";
  return pen;
}

/** @returns {boolean} */
export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
