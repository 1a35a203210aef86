// Chooses among the frames, and plays them: a mode swings, and a history steps through its times.
import { data } from "./data.js";
import { append, control, prefersStillness } from "./dom.js";

/** In milliseconds: one swing of a mode, and the least that a time of a history is shown for. */
const PERIOD = 1500;
const PAUSE = 250;

export class Player {
  /** @param {() => void} changeFrame @param {() => void} redraw */
  constructor(changeFrame, redraw) {
    this.changeFrame = changeFrame;
    this.redraw = redraw;
    this.number = data.frame;
    /** The share of the warp that is shown now. */
    this.swing = 1;
    this.since = 0;
    this.request = 0;

    const { frames, noun } = data;
    const swings = frames.some((frame) => frame.swings);
    const isAmongCases = noun === "case" && frames.length > 1;
    control("frames").hidden = frames.length <= 1 && !swings;
    control("noun").textContent = isAmongCases ? "load case" : swings ? "mode" : noun;
    control("sliding").hidden = isAmongCases && !swings;
    control("case").hidden = !isAmongCases;
    control("name").hidden = isAmongCases;
    frames.forEach(({ name }, k) => isAmongCases && append(control("case"), "option", { textContent: name ?? "", value: String(k) }));
    Object.assign(control("frame"), { max: frames.length - 1, disabled: frames.length === 1 });
    for (const id of ["frame", "case"]) control(id).oninput = () => this.choose(Number(control(id).value));
    control("play").onchange = () => this.start();
    control("play").checked = swings && !prefersStillness();
    this.showNumber();
    if (control("play").checked) this.start();
  }

  /** @returns {import("./data.js").Frame | undefined} */
  frame() {
    return data.frames[this.number];
  }

  /** The ends of a field's colour bar. All times share their colours, so that one sees them change.
   * @param {string} field @returns {number[]} */
  range(field) {
    const sharing = data.noun === "time" ? data.frames : [data.frames[this.number]];
    const ends = sharing.flatMap(({ spans }) => spans[field].range);
    return [Math.min(...ends), Math.max(...ends)];
  }

  /** @returns {void} */
  showNumber() {
    control("frame").value = String(this.number);
    control("case").value = String(this.number);
    control("name").textContent = this.frame()?.name ?? "";
    for (const row of document.querySelectorAll("#report tr[data-frame]:not([data-at])")) {
      row.ariaCurrent = String(row.getAttribute("data-frame") === String(this.number));
    }
  }

  /** @param {number} number @returns {void} */
  choose(number) {
    if (number === this.number) return;
    this.number = number;
    this.swing = 1;
    this.showNumber();
    this.changeFrame();
  }

  /** @returns {void} */
  start() {
    this.since = performance.now();
    cancelAnimationFrame(this.request);
    this.request = requestAnimationFrame(() => this.tick());
  }

  /** @returns {void} */
  tick() {
    const isPlaying = control("play").checked;
    const elapsed = performance.now() - this.since;
    if (this.frame()?.swings) {
      this.swing = isPlaying ? Math.cos((2 * Math.PI * elapsed) / PERIOD) : 1;
      this.redraw();
    } else if (isPlaying && data.noun === "time" && elapsed >= PAUSE) {
      this.choose((this.number + 1) % data.frames.length);
      this.since = performance.now();
    }
    if (isPlaying) this.request = requestAnimationFrame(() => this.tick());
  }
}
