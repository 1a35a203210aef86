// The viewer: what the controls and clicks do, and what a frame is made of.
import { Camera } from "./camera.js";
import { coordinate, data, reals, rounded, wholes } from "./data.js";
import { Pieces } from "./fields.js";
import { coarsened, hit } from "./mesh.js";
import { Painter } from "./painter.js";
import { buildPanel, control, showAxes, showClick, showRange } from "./panel.js";
import { section } from "./section.js";

const CHOSEN = [255, 40, 160];

class Viewer {
  constructor() {
    const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById("scene"));
    this.camera = new Camera(canvas, data.view);
    this.ticks = buildPanel((direction) => {
      this.camera.lookFrom(direction);
      this.redraw();
    });
    this.painter = new Painter(canvas, data.solution?.colours ?? [0, 0, 0]);
    this.pieces = data.solution && new Pieces(data.solution);
    /** @type {import("./mesh.js").Mesh} */
    this.surface = { points: reals(data.points), triangles: wholes(data.triangles), pieces: wholes(data.solution?.pieceOfPoint ?? "") };
    this.divisions = data.divisions.map(({ surfaceOf, surfaces }) => ({ surfaceOf: wholes(surfaceOf), surfaces }));
    this.patchOf = wholes(data.patchOf);
    this.marks = data.marks.map(({ points, lines, triangles }) => [triangles, lines, points].map(reals));
    this.extent = [0, 1, 2].map((axis) => this.surface.points.reduce((most, c, i) => (i % 3 === axis && c > most ? c : most), 0));
    // Without a GPU, a large surface is drawn coarsely while it moves.
    this.coarse = this.patchOf.length > 50000 && Painter.isSoftware() ? coarsened(this.surface, 96) : null;
    /** @type {import("./mesh.js").Cut | null} */
    this.cut = null;
    /** @type {import("./mesh.js").Mesh | null} */
    this.section = null;
    /** The triangles of the surface that was clicked. @type {Uint32Array} */
    this.chosen = new Uint32Array();
    /** @type {{piece: number, point: number[], selectors: string[]} | null} */
    this.clicked = null;
    this.frame = this.settling = 0;

    this.camera.listen(() => this.move(), (place) => this.click(place));
    control("field").onchange = () => this.chooseField();
    control("axis").onchange = () => {
      // The half that is nearer to the eye goes.
      control("flip").checked = this.camera.axes()[2][Number(control("axis").value)] < 0;
      this.moveCut();
    };
    control("flip").onchange = control("level").oninput = () => this.moveCut();
    for (const input of [...this.ticks, ...["through", "low", "high", "warp"].map(control)]) input.oninput = () => this.move();
    new ResizeObserver(() => this.redraw()).observe(canvas);
    this.chooseField();
  }

  /** @returns {void} */
  chooseField() {
    const field = data.solution?.fields.find(({ name }) => name === control("field").value);
    if (field) showRange(field);
    this.surface.results = this.pieces?.results(control("field").value, this.surface);
    this.moveCut();
    if (this.clicked) this.describeClick();
  }

  /** @returns {void} */
  moveCut() {
    const axis = Number(control("axis").value);
    // A hair off the round level, at which the model may well have a face.
    const level = (2 * control("level").valueAsNumber - 1) * this.extent[axis] + 1e-6;
    this.cut = axis < 0 ? null : { axis, level, sign: control("flip").checked ? -1 : 1 };
    control("plane").textContent = this.cut ? `${"xyz"[axis]} = ${coordinate(level, axis)}` : "";
    this.section = this.cut && this.pieces && section(this.surface, this.pieces.boxes, this.pieces.solution.axes, this.cut);
    if (this.section) this.section.results = this.pieces?.results(control("field").value, this.section);
    this.move();
  }

  /** @returns {number} */
  warp() {
    return data.solution ? control("warp").valueAsNumber : 0;
  }

  /** @param {number[]} place @returns {void} */
  click(place) {
    const { triangles } = this.surface;
    const outer = hit(this.surface, this.camera.matrix(), place, this.warp(), this.cut);
    // One sees the back of the surface only through the cut.
    const inner = outer?.isBack && this.section && hit(this.section, this.camera.matrix(), place, this.warp(), null);
    this.chosen = new Uint32Array();
    this.clicked = null;
    if (inner && this.section) {
      this.clicked = { piece: this.section.pieces[this.section.triangles[3 * inner.triangle]], point: inner.point, selectors: [] };
    } else if (outer) {
      const { surfaceOf, surfaces } = this.divisions[Number(control("division").value)];
      const surface = surfaceOf[outer.triangle];
      const patch = data.patches.length > 1 ? data.patches[this.patchOf[outer.triangle]] : undefined;
      const selectors = [surfaces[surface], patch].filter((selector) => selector !== undefined);
      this.clicked = { piece: this.surface.pieces[triangles[3 * outer.triangle]], point: outer.point, selectors };
      if (surface < surfaces.length) this.chosen = triangles.filter((_, i) => surfaceOf[Math.floor(i / 3)] === surface);
    }
    this.describeClick();
    this.redraw();
  }

  /** @returns {void} */
  describeClick() {
    if (!this.clicked) return showClick("Nothing is there.", "", []);
    const [{ piece, point, selectors }, field] = [this.clicked, control("field").value];
    const value = this.pieces ? `${field} = ${rounded(this.pieces.evaluate(field, piece, point))}` : "";
    showClick(`at [${point.map(coordinate).join(", ")}]`, value, selectors);
  }

  /** Draws a frame of a motion, and a full one once it has stopped. @returns {void} */
  move() {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.settling = 0;
      this.redraw();
    }, 250);
    this.redraw();
  }

  /** @returns {void} */
  redraw() {
    document.body.dataset.state = "moving";
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw(this.settling ? this.coarse : null);
      if (!this.settling) document.body.dataset.state = "drawn";
    });
  }

  /** @param {Uint32Array | null} coarse triangles to draw in place of the surface's own @returns {void} */
  draw(coarse) {
    const { painter, surface, section } = this;
    const { TRIANGLES, LINES, POINTS } = painter.gl;
    const [front, back] = data.sides.map((colour) => [...colour, this.pieces ? 0 : 1]);
    const range = [control("low").valueAsNumber || 0, control("high").valueAsNumber || 0];
    painter.clear(this.camera, this.warp(), range);
    control("factor").textContent = `${rounded(this.warp(), 3)}×`;
    showAxes(this.camera.axes());

    painter.cutAt(this.cut);
    const drawSurface = () => painter.draw(TRIANGLES, { ...surface, triangles: coarse ?? surface.triangles }, { front, back });
    if (section) {
      painter.capped(drawSurface, () => {
        painter.cutAt(null);
        painter.draw(TRIANGLES, section, { front });
        painter.cutAt(this.cut);
      });
    } else {
      drawSurface();
    }
    if (coarse) return;
    // A pixel's worth of depth, so that marks win over the faces that they lie on.
    const pixel = 0.25 / this.camera.scale();
    const through = control("through").checked ? 0.5 : 0;
    [TRIANGLES, LINES, POINTS].forEach((mode, kind) => {
      for (let m = this.marks.length - 1; m >= 0; m--) {
        const points = this.marks[m][kind];
        const width = (mode === POINTS ? 3 : 1) * (points.length > 18000 ? 1 : 2);
        const { colour, isSurface } = data.marks[m];
        const lift = isSurface ? 0.25 * pixel : through + (mode === TRIANGLES ? 1 : 4) * pixel;
        const colours = isSurface && `${back}` !== `${front}` ? { front: colour, back } : { front: colour };
        if (this.ticks[m].checked) painter.draw(mode, { points }, { ...colours, width, lift });
      }
      if (mode === TRIANGLES) {
        painter.draw(mode, { ...surface, triangles: this.chosen }, { front: [...CHOSEN, this.pieces ? 0.35 : 1], lift: 1.5 * pixel });
      }
    });
  }
}

try {
  new Viewer();
} catch (error) {
  control("failure").textContent = String(error);
  throw error;
}
