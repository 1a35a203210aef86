// Labels over the scene: their arrows, rings and leaders, and a free place for each text, as `png/labels.rs` draws them.
import { dot, moved } from "./data.js";

const PADDING = 4;
const HEIGHT = 20;
const RING = 8;
/** The length of an arrow that lies in the screen, and that of its head. */
const ARROW = 70;
const HEAD = 17;
/** An arrow that shows less than this share of its length points at the eye or away, and is drawn as ⊙ or ⊗. */
const END_ON = 0.15;
/** A text is tried at these distances from its place, and at these angles from the way that it prefers. */
const DISTANCES = [8, 35, 70, 120];
const TURNS = [0, 45, -45, 90, -90, 135, -135, 180];

/** @type {(way: number[], degrees: number) => number[]} */
function turned([x, y], degrees) {
  const angle = (degrees * Math.PI) / 180;
  return [x * Math.cos(angle) - y * Math.sin(angle), x * Math.sin(angle) + y * Math.cos(angle)];
}

export class Labeller {
  /** @param {CanvasRenderingContext2D} pen @param {import("./camera.js").Camera} camera @param {number} warp
   * @param {(at: number[], shift: number[]) => boolean} sees */
  constructor(pen, camera, warp, sees) {
    this.pen = pen;
    this.camera = camera;
    this.warp = warp;
    this.sees = sees;
    /** Each with its middle and its half sizes. @type {{text: string, centre: number[], half: number[]}[]} */
    this.captions = [];
  }

  /** With a white rim, so that it shows on any colour. @param {Path2D} path @param {number} width @returns {void} */
  stroke(path, width) {
    const { pen } = this;
    pen.strokeStyle = "white";
    pen.lineWidth = width + 2;
    pen.stroke(path);
    pen.strokeStyle = pen.fillStyle;
    pen.lineWidth = width;
    pen.stroke(path);
  }

  /** @param {number[][]} points @param {number} width @returns {void} */
  line(points, width) {
    this.stroke(new Path2D(`M${points.join("L")}`), width);
  }

  /** @param {number[]} centre @param {boolean} isDashed @returns {void} */
  ring([x, y], isDashed) {
    const path = new Path2D();
    path.arc(x, y, RING, 0, 2 * Math.PI);
    this.pen.setLineDash(isDashed ? [2.4, 6] : []);
    this.stroke(path, 2);
    this.pen.setLineDash([]);
  }

  /** @param {NonNullable<import("./data.js").Label["arrow"]>} arrow @returns {number[][]} its free end, and the way on from there */
  arrow({ at, along, pushes, heads }) {
    const place = this.camera.project(at);
    const [right, up, towards] = this.camera.axes().map((axis) => dot(axis, along));
    const seen = Math.hypot(right, up);
    if (seen < END_ON) {
      const arm = (/** @type {number} */ degrees) => [-RING, RING].map((reach) => moved(place, turned([1, 0], degrees), reach));
      this.ring(place, false);
      if (towards > 0) this.line([place, place], 5);
      else [45, 135].forEach((degrees) => this.line(arm(degrees), 2));
      return [moved(place, [0.6, -0.8], RING), [0.6, -0.8]];
    }
    const way = [right / seen, -up / seen];
    const far = moved(place, way, (pushes ? -ARROW : ARROW) * Math.max(0.6, seen));
    const [tail, tip] = pushes ? [far, place] : [place, far];
    this.line([tail, moved(tip, way, -HEAD)], 3.5);
    for (let k = 0; k < heads; k++) {
      const point = moved(tip, way, -0.7 * HEAD * k);
      const corners = [0.38, -0.38].map((side) => moved(moved(point, way, -HEAD), turned(way, 90), side * HEAD));
      const head = new Path2D(`M${[point, ...corners].join("L")}Z`);
      this.stroke(head, 0.5);
      this.pen.fill(head);
    }
    return [far, pushes ? turned(way, 180) : way];
  }

  /** The middle of a text near a place that is clear of those before it, or else the first that was tried.
   * @param {number[][]} start @param {number[]} half @param {boolean} isAtOnce @returns {number[]} */
  freePlace([from, preferred], half, isAtOnce) {
    const tried = [];
    for (const distance of DISTANCES.slice(isAtOnce ? 0 : 1)) {
      for (const way of TURNS.map((degrees) => turned(preferred, degrees))) {
        const longer = Math.max(...way.map(Math.abs));
        const centre = from.map((c, k) => c + way[k] * (distance + half[k] / longer));
        tried.push(centre.map((c, k) => Math.max(half[k] + 1, Math.min(this.camera.size[k] - half[k] - 1, c))));
      }
    }
    const taken = [...this.captions, { centre: from, half: [0, 0] }];
    /** @type {(centre: number[]) => boolean} */
    const isFree = (centre) => taken.every((other) => centre.some((c, k) => Math.abs(c - other.centre[k]) > half[k] + other.half[k] + 3));
    return tried.find(isFree) ?? tried[0];
  }

  /** @param {number[]} place @returns {number[]} the way from the middle of the picture to it */
  outwards(place) {
    const way = moved(place, this.camera.size, -0.5);
    const length = Math.hypot(...way);
    return length > 1 ? way.map((c) => c / length) : [0.6, -0.8];
  }

  /** @param {number[]} point @returns {boolean} */
  isInPicture(point) {
    return this.camera.project(point).every((c, k) => c >= 0 && c <= this.camera.size[k]);
  }

  /** Draws what a label points with. Returns where its text starts from and which way, or nothing if it is out of the picture.
   * @param {import("./data.js").Label} label @returns {{start: number[][], isSeen: boolean} | null} */
  point({ arrow, ring, places = [] }) {
    if (arrow) return this.isInPicture(arrow.at) ? { start: this.arrow(arrow), isSeen: true } : null;
    if (ring) {
      const drawn = moved(ring.at, ring.shift, this.warp);
      if (!this.isInPicture(drawn)) return null;
      const centre = this.camera.project(drawn);
      const isSeen = this.sees(ring.at, ring.shift);
      this.ring(centre, !isSeen);
      return { start: [moved(centre, this.outwards(centre), RING), this.outwards(centre)], isSeen };
    }
    const towards = this.camera.axes()[2];
    const merit = (/** @type {{at: number[], normal: number[]}} */ own) => dot(own.normal, towards) + dot(own.at, towards);
    const [best] = places.filter((own) => this.isInPicture(own.at)).sort((a, b) => merit(b) - merit(a));
    if (!best) return null;
    const place = this.camera.project(best.at);
    this.line([place, place], 5);
    return { start: [place, this.outwards(place)], isSeen: dot(best.normal, towards) > -0.01 };
  }

  /** @param {import("./data.js").Label} label @returns {void} */
  add(label) {
    const { pen } = this;
    const colour = `rgb(${label.colour})`;
    pen.fillStyle = colour;
    const pointed = this.point(label);
    if (!pointed) return;
    const text = pointed.isSeen ? label.text : `${label.text} (hidden)`;
    const half = [Math.min(pen.measureText(text).width / 2 + PADDING, this.camera.size[0] / 2 - 2), HEIGHT / 2];
    const centre = this.freePlace(pointed.start, half, label.arrow !== undefined);
    const [from] = pointed.start;
    this.line([from, from.map((c, k) => Math.max(centre[k] - half[k], Math.min(centre[k] + half[k], c)))], 1);
    const box = new Path2D();
    box.rect(centre[0] - half[0], centre[1] - half[1], 2 * half[0], 2 * half[1]);
    pen.fillStyle = "white";
    pen.fill(box);
    pen.fillStyle = colour;
    this.stroke(box, 1);
    pen.textAlign = "center";
    pen.fillText(text, centre[0], centre[1], 2 * (half[0] - PADDING));
    this.captions.push({ text, centre, half });
  }
}
