// The viewer: what the controls and clicks do.
import { Body, unpack } from "./body.js";
import { Camera } from "./camera.js";
import { coordinate, data, rounded } from "./data.js";
import { append, canvasOf, control, penOn, prefersStillness } from "./dom.js";
import { drawPicture, isHeavy } from "./drawing.js";
import { Labeller } from "./labels.js";
import { BAR_HEIGHT, LINE, barInWords, drawAxes, drawBar, drawLegend } from "./margins.js";
import { Painter } from "./painter.js";
import { buildPanel, linkReport, showFields, showMarks, showOffers, showWarp } from "./panel.js";
import { Player } from "./player.js";
import { Scale } from "./scale.js";
import { Selection } from "./selection.js";
import { closeLook, isInSight, surroundings } from "./sight.js";

const PROBE = [20, 20, 20];
/** In milliseconds: a flight, and the rest after which a motion has ended. */
const FLIGHT = 500;
const REST = 250;
/** The size of a printed picture, and the most lines that the legend of a picture has. */
const PRINTED = [480, 420];
const MOST_LINES = 12;

class Viewer {
  constructor() {
    this.canvas = canvasOf("scene");
    this.camera = new Camera(data.look.view);
    this.painter = new Painter(this.canvas);
    this.bodies = data.bodies.map((given) => new Body(given, this.painter.isSoftware));
    this.conditions = data.conditions.map((marks) => marks.map(unpack));
    this.player = new Player(() => this.chooseFrame(), () => this.move());
    this.frame = this.player.frame();
    this.body = this.bodies[this.frame?.body ?? 0];
    this.selection = new Selection(this.body, 0);
    /** The ends of the bar, if the user has set them. @type {number[] | null} */
    this.range = data.look.range;
    /** @type {import("./body.js").Hit | null} */
    this.clicked = null;
    /** The label of what was last clicked, in the scene or in the report. @type {import("./data.js").Label | null} */
    this.probe = null;
    /** Whether each ring was in sight when the scene last stood still. @type {WeakMap<number[], boolean>} */
    this.wasSeen = new WeakMap();
    this.request = 0;
    this.settling = 0;
    this.flight = 0;

    buildPanel((direction) => {
      this.camera.lookFrom(direction);
      this.redraw();
    });
    this.listen();
    showWarp(data.look.warp, this.frame?.autoWarp ?? 0);
    const { cut } = data.look;
    if (cut) {
      const [low, high] = this.body.extent(cut.axis);
      control("axis").value = String(cut.axis);
      control("flip").checked = cut.sign < 0;
      control("level").valueAsNumber = (cut.level - low) / (high - low);
    }
    this.showFrame(data.look.field ?? "");
    this.moveCut();
  }

  /** @returns {void} */
  listen() {
    this.camera.listen(this.canvas, () => this.move(), (place, adds) => this.click(place, adds));
    control("field").onchange = () => {
      this.range = null;
      this.chooseField();
    };
    control("axis").onchange = () => {
      // The half that is nearer to the eye goes.
      control("flip").checked = this.camera.axes()[2][Number(control("axis").value)] < 0;
      this.moveCut();
    };
    control("flip").onchange = () => this.moveCut();
    control("level").oninput = () => this.moveCut();
    for (const id of ["low", "high"]) control(id).oninput = () => this.setRange(["low", "high"].map((end) => control(end).valueAsNumber));
    control("all").onclick = () => this.setRange(this.scale()?.extremes ?? []);
    control("warp").oninput = () => this.move();
    for (const id of ["colormap", "undeformed", "extremes", "flaw", "grid", "through", "edges"]) control(id).oninput = () => this.redraw();
    control("conditions").oninput = () => this.listMarks();
    control("division").onchange = () => this.deselect();
    control("image").onclick = () => this.saveImage();
    control("print").onclick = () => print();
    addEventListener("beforeprint", () => this.drawForPrint());
    linkReport((frame, at, text) => this.show(frame, at, text));
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
  }

  /** Whether the field is shown, and not the supports and loads. @returns {boolean} */
  showsField() {
    return this.frame !== undefined && !control("conditions").checked;
  }

  /** @returns {import("./body.js").Unpacked[]} */
  marks() {
    return this.frame && !this.showsField() ? [...this.conditions[this.frame.conditions], ...this.body.marks] : this.body.marks;
  }

  /** @returns {void} */
  listMarks() {
    showMarks(this.marks(), () => this.redraw());
    control("bar").hidden = !this.showsField();
    this.redraw();
  }

  /** @param {string} field @returns {void} */
  showFrame(field) {
    const { frame, body } = this;
    if (frame && body.given.solution) {
      showFields(body.given.solution, field);
      control("flawed").hidden = !frame.flaw;
      body.load(frame);
      this.chooseField();
    }
    this.listMarks();
  }

  /** @returns {void} */
  chooseFrame() {
    const before = this.frame;
    const frame = this.player.frame();
    if (!before || !frame) return;
    // Each has a size of its own, and gets as much of the warp that suits it as the last one had.
    const share = before.autoWarp > 0 ? control("warp").valueAsNumber / before.autoWarp : 0;
    showWarp(share * frame.autoWarp, frame.autoWarp);
    const field = control("field").value;
    if (data.noun === "mode" || !frame.spans[field]) this.range = null;
    this.frame = frame;
    this.probe = null;
    if (frame.body !== before.body) {
      this.body = this.bodies[frame.body];
      this.body.field = "";
      this.deselect();
      this.moveCut();
    }
    this.showFrame(field);
  }

  /** @returns {void} */
  chooseField() {
    this.body.colour(control("field").value);
    this.describeClick();
    this.move();
  }

  /** @param {number[]} range @returns {void} */
  setRange(range) {
    if (range[0] < range[1]) this.range = range;
    this.redraw();
  }

  /** Where the bar does not end before a singular peak, it takes in the values that a cut lays bare. @returns {Scale | null} */
  scale() {
    const { field, pieces } = this.body;
    if (!this.frame || !pieces || !this.showsField()) return null;
    const chosen = control("colormap").value || data.look.usualColormaps[Number(pieces.fields[field].isSigned)];
    const map = data.colormaps[Number(chosen)];
    const usual = new Scale(map, this.player.range(field), this.frame.spans[field].extremes);
    const ofCut = this.body.extremesOfCut();
    const farther = [Math.min, Math.max];
    const extremes = usual.extremes.map((own, end) => farther[end](own, ofCut[end]));
    const widened = usual.range.map((own, end) => (usual.isCut[end] ? own : farther[end](own, extremes[end])));
    return new Scale(map, this.range ?? widened, extremes);
  }

  /** @returns {void} */
  moveCut() {
    const axis = Number(control("axis").value);
    const sign = control("flip").checked ? -1 : 1;
    const [low, high] = axis < 0 ? [0, 0] : this.body.extent(axis);
    // A hair off the round level, at which the model may well have a face.
    const level = low + control("level").valueAsNumber * (high - low) - sign * 1e-6;
    control("plane").textContent = axis < 0 ? "" : `${"xyz"[axis]} = ${coordinate(level, axis)}`;
    this.body.cutAt(axis < 0 ? null : { axis, level, sign });
    this.move();
  }

  /** @returns {number} */
  warp() {
    return this.showsField() ? this.player.swing * control("warp").valueAsNumber : 0;
  }

  /** @returns {void} */
  deselect() {
    this.selection = new Selection(this.body, Number(control("division").value));
    this.clicked = null;
    this.probe = null;
    for (const id of ["value", "face", "selectors"]) control(id).replaceChildren();
    this.redraw();
  }

  /** @param {number[]} place @param {boolean} adds @returns {void} */
  click(place, adds) {
    this.clicked = this.body.pick(this.camera, place, this.warp());
    this.probe = null;
    this.selection.click(this.clicked?.triangle ?? null, adds);
    control("place").textContent = this.clicked ? `at [${this.clicked.point.map(coordinate).join(", ")}]` : "Nothing is there.";
    control("face").textContent = this.selection.inWords();
    showOffers(this.selection.offers());
    this.describeClick();
    this.redraw();
  }

  /** @returns {void} */
  describeClick() {
    const { clicked, body } = this;
    const found = clicked && body.pieces?.evaluate(body.field, clicked.piece, clicked.point);
    control("value").textContent = found ? `${body.field} = ${rounded(found.value)}` : "";
    this.probe = found ? { text: rounded(found.value, 4), colour: PROBE, ring: { at: clicked.point, shift: found.shift } } : null;
  }

  /** Shows a frame, and flies to a place in it.
   * @param {number} frame @param {number[] | null} at @param {string} text @returns {void} */
  show(frame, at, text) {
    this.player.choose(frame);
    this.canvas.scrollIntoView({ block: "nearest" });
    if (!at) return;
    this.probe = { text, colour: PROBE, ring: { at, shift: surroundings(this.body, at).shift } };
    const from = this.camera.copy();
    const to = closeLook(this.body, this.camera, this.warp(), at);
    const start = performance.now();
    const step = () => {
      const share = prefersStillness() ? 1 : Math.min(1, (performance.now() - start) / FLIGHT);
      this.camera.between(from, to, share * share * (3 - 2 * share));
      this.move();
      if (share < 1) this.flight = requestAnimationFrame(step);
    };
    cancelAnimationFrame(this.flight);
    step();
  }

  /** Draws a frame of a motion, and a full one once it has stopped. @returns {void} */
  move() {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.settling = 0;
      this.redraw();
    }, REST);
    this.redraw();
  }

  /** @returns {void} */
  redraw() {
    document.body.dataset.state = "moving";
    this.request ||= requestAnimationFrame(() => {
      this.request = 0;
      this.drawOnScreen();
      if (!this.settling) document.body.dataset.state = "drawn";
    });
  }

  /** @returns {import("./data.js").Label[]} */
  labels() {
    const labels = this.marks().map((marks) => marks.isShown && marks.given.label);
    if (this.frame && this.showsField()) {
      labels.push(...(control("extremes").checked ? this.frame.spans[this.body.field].labels : []));
      labels.push(control("flaw").checked && this.frame.flaw, this.probe);
    }
    return labels.flatMap((label) => label || []);
  }

  /** Draws the scene into its canvas, and returns what draws the labels over it and gives their texts.
   * @param {Camera} camera @param {number} fineness @param {boolean} isMoving
   * @returns {(pen: CanvasRenderingContext2D) => string[]} */
  draw(camera, fineness, isMoving) {
    const { painter, body, selection } = this;
    const [edges, grid, undeformed, through] = ["edges", "grid", "undeformed", "through"].map((id) => control(id).checked);
    const warp = this.warp();
    const marks = this.marks().filter((own) => own.isShown);
    const picture = { body, scale: this.scale(), warp, marks, selection, isMoving, shows: { edges, grid, undeformed, through } };
    // Without a GPU, edges are smoothed by drawing a still picture twice as large.
    const isSmoothed = painter.isSoftware && !isMoving && !isHeavy(painter, picture);
    painter.clear(camera, isSmoothed ? Math.max(2, fineness) : fineness);
    drawPicture(painter, picture);
    /** @type {(at: number[], shift: number[]) => boolean} */
    const sees = (at, shift) => {
      if (!isMoving) this.wasSeen.set(at, isInSight(body, camera, warp, at, shift));
      return this.wasSeen.get(at) ?? true;
    };
    return (pen) => {
      drawAxes(pen, camera);
      const labeller = new Labeller(pen, camera, warp, sees);
      for (const label of this.labels()) labeller.add(label);
      return labeller.captions.map((caption) => caption.text);
    };
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} width @param {Scale} scale @returns {string} its text */
  drawScale(pen, width, scale) {
    const words = this.frame ? barInWords(this.body.field, scale, { ...this.frame.spans[this.body.field], extremes: scale.extremes }) : "";
    drawBar(pen, width, scale, words);
    return words;
  }

  /** @returns {void} */
  drawOnScreen() {
    const { camera, canvas } = this;
    if (canvas.clientWidth === 0) return;
    camera.size = [canvas.clientWidth, canvas.clientHeight];
    const drawLabels = this.draw(camera, devicePixelRatio, this.settling !== 0);
    control("overlay").ariaLabel = drawLabels(penOn(canvasOf("overlay"), camera.size, devicePixelRatio)).join("; ");
    control("factor").textContent = `${rounded(control("warp").valueAsNumber, 3)}×`;
    const scale = this.scale();
    if (!scale) return;
    const pen = penOn(canvasOf("bar"), [camera.size[0], BAR_HEIGHT], devicePixelRatio);
    control("bar").ariaLabel = this.drawScale(pen, camera.size[0], scale);
    ["low", "high"].map(control).forEach((input, end) => {
      if (document.activeElement !== input) input.value = scale.inWords(scale.range[end], 1);
    });
  }

  /** The view with its labels, its bar and its legend, in one canvas.
   * @param {HTMLCanvasElement} canvas @param {Camera} camera @returns {void} */
  compose(canvas, camera) {
    const [width, height] = camera.size;
    const scale = this.scale();
    const remarks = [this.frame?.name, this.warp() !== 0 && `warped ${rounded(this.warp(), 3)}×`, control("plane").textContent];
    const shown = this.marks().filter((marks) => marks.isShown).map((marks) => marks.given);
    const more = shown.length > MOST_LINES ? [{ name: `and ${shown.length - MOST_LINES} more` }] : [];
    const lines = [{ name: remarks.filter(Boolean).join(", ") }, ...shown.slice(0, MOST_LINES), ...more];
    const whole = height + (scale ? BAR_HEIGHT : 0) + LINE * lines.length;
    const pen = penOn(canvas, [width, whole], 2);
    pen.fillStyle = "white";
    pen.fillRect(0, 0, width, whole);
    const drawLabels = this.draw(camera, 2, false);
    pen.drawImage(this.canvas, 0, 0, width, height);
    drawLabels(pen);
    pen.translate(0, height);
    if (scale) this.drawScale(pen, width, scale);
    pen.translate(0, scale ? BAR_HEIGHT : 0);
    drawLegend(pen, width, lines);
    this.redraw();
  }

  /** @returns {void} */
  saveImage() {
    const canvas = document.createElement("canvas");
    this.compose(canvas, this.camera);
    Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download: "view.png" }).click();
  }

  /** Gives each figure of the report the whole body from the present side, with its supports and loads and with its field.
   * @returns {void} */
  drawForPrint() {
    const shown = this.player.number;
    const showedConditions = control("conditions").checked;
    const camera = Object.assign(this.camera.copy(), { size: PRINTED, zoom: 1, target: [0, 0, 0] });
    for (const figure of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("figure"))) {
      this.player.choose(Number(figure.dataset.pictures || shown));
      this.player.swing = 1;
      figure.replaceChildren();
      for (const showsConditions of this.frame ? [true, false] : [false]) {
        control("conditions").checked = showsConditions;
        this.compose(append(figure, "canvas", {}), camera);
      }
    }
    control("conditions").checked = showedConditions;
    this.player.choose(shown);
    this.listMarks();
  }
}

try {
  new Viewer();
} catch (error) {
  control("failure").textContent = String(error);
  throw error;
}
