// The controls beside the scene.
import { data } from "./data.js";
import { append, control } from "./dom.js";

/** Fills in the controls that are the same for all frames. @type {(lookFrom: (direction: number[]) => void) => void} */
export function buildPanel(lookFrom) {
  const { look } = data;
  document.title = document.querySelector("h1")?.textContent ?? "";
  for (const [textContent, direction] of Object.entries({ home: look.view, x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] })) {
    append(control("views"), "button", { textContent, onclick: () => lookFrom(direction) });
  }
  data.colormaps.forEach(({ name }, k) => append(control("colormap"), "option", { textContent: name, value: String(k) }));
  control("colormap").value = String(look.colormap ?? "");
  control("undeformed").checked = look.undeformed;
  control("grid").checked = look.grid;
  control("fields").hidden = data.frames.length === 0;
}

/** Offers the fields of a solution, and keeps the chosen one if it is among them.
 * @type {(solution: import("./data.js").Solution, chosen: string) => void} */
export function showFields({ fields, isWhole, moves }, chosen) {
  control("field").replaceChildren();
  for (const { name } of fields) append(control("field"), "option", { textContent: name, selected: name === chosen });
  control("hollow").hidden = isWhole;
  control("warping").hidden = !moves;
  control("resting").hidden = !moves;
}

/** Gives each kind of marks a tick box. @type {(all: import("./body.js").Unpacked[], changed: () => void) => void} */
export function showMarks(all, changed) {
  control("marked").hidden = all.length === 0;
  control("marks").replaceChildren();
  for (const marks of all) {
    const label = append(control("marks"), "label", {});
    const box = append(label, "input", { type: "checkbox", checked: marks.isShown });
    box.oninput = () => {
      marks.isShown = box.checked;
      changed();
    };
    append(label, "i", {}).style.background = `rgb(${marks.given.colour})`;
    label.append(marks.given.name);
  }
}

/** Sets the slider, and lets it go to twice the warp that suits. @type {(value: number, suitable: number) => void} */
export function showWarp(value, suitable) {
  Object.assign(control("warp"), { min: Math.min(0, value), max: Math.max(2 * suitable, value), value });
}

/** @type {(offers: import("./selection.js").Offer[]) => void} */
export function showOffers(offers) {
  control("selectors").replaceChildren();
  for (const { selector, note } of offers) {
    const row = append(control("selectors"), "div", { className: "row" });
    const code = append(row, "code", { textContent: selector });
    const button = append(row, "button", { textContent: "copy" });
    button.onclick = () => {
      getSelection()?.selectAllChildren(code);
      // Where the browser refuses, the text is selected for Ctrl-C.
      navigator.clipboard?.writeText(selector).then(() => (button.textContent = "copied"), () => {});
    };
    if (note) append(control("selectors"), "small", { textContent: note });
  }
}

/** Lets the report's rows and cards call `show` with their frame, and their place if they have one.
 * @type {(show: (frame: number, at: number[] | null, text: string) => void) => void} */
export function linkReport(show) {
  for (const element of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("#report [data-frame]"))) {
    const { frame, at } = element.dataset;
    const text = element.querySelector("strong, td")?.textContent ?? "";
    element.title = at ? "Click to fly there" : "Click to show it";
    element.onclick = () => show(Number(frame), at ? JSON.parse(at) : null, text);
    element.onkeydown = (event) => event.key === "Enter" && element.click();
  }
}
