// One body of the page, unpacked, with its cut and the field on both.
import { decoded, reals, wholes } from "./data.js";
import { Pieces } from "./fields.js";
import { coarsened, endsOf, hit } from "./mesh.js";
import { outline } from "./outline.js";
import { section, wholePlane } from "./section.js";

/** Without a GPU, a surface of more triangles is drawn coarsely while it moves. */
const MANY = 50000;

/**
 * @typedef {object} Unpacked a kind of marks
 * @property {import("./data.js").Marks} given
 * @property {Float32Array} points
 * @property {import("./mesh.js").Points} lines
 * @property {Float32Array} triangles
 * @property {boolean} isShown
 *
 * @typedef {object} Hit
 * @property {number[]} point before any warp
 * @property {number} depth WebGL's
 * @property {number} piece
 * @property {number | null} triangle none on the cut
 */

/** @type {(given: import("./data.js").Marks) => Unpacked} */
export function unpack(given) {
  const lines = { points: reals(given.lines), pieces: wholes(given.piecesOfLines) };
  return { given, points: reals(given.points), lines, triangles: reals(given.triangles), isShown: true };
}

export class Body {
  /** @param {import("./data.js").BodyData} given @param {boolean} isSoftware */
  constructor(given, isSoftware) {
    this.given = given;
    /** @type {import("./mesh.js").Mesh} */
    this.surface = { points: reals(given.points), triangles: wholes(given.triangles), pieces: wholes(given.solution?.pieceOfPoint ?? "") };
    this.turns = new Int8Array(decoded(given.turns));
    this.edges = endsOf(this.surface, wholes(given.edges));
    this.cellBorders = endsOf(this.surface, wholes(given.cellBorders));
    this.marks = given.marks.map(unpack);
    this.pieces = given.solution && new Pieces(given.solution);
    this.coarse = isSoftware && this.turns.length > MANY ? coarsened(this.surface, 96) : null;
    /** @type {import("./mesh.js").Cut | null} */
    this.cut = null;
    /** @type {import("./outline.js").Outline | null} */
    this.outline = null;
    /** @type {import("./section.js").Section | null} */
    this.section = null;
    this.field = "";
  }

  /** The least and the greatest coordinate along an axis. @param {number} axis @returns {number[]} */
  extent(axis) {
    const extent = [Infinity, -Infinity];
    for (const point of this.surface.triangles) {
      extent[0] = Math.min(extent[0], this.surface.points[3 * point + axis]);
      extent[1] = Math.max(extent[1], this.surface.points[3 * point + axis]);
    }
    return extent;
  }

  /** All that the solution is read on. @returns {import("./mesh.js").Points[]} */
  meshes() {
    const all = [this.surface, this.outline, this.section, ...this.marks.map((marks) => marks.lines)];
    return all.flatMap((mesh) => (mesh && mesh.pieces.length > 0 ? [mesh] : []));
  }

  /** @param {import("./data.js").Frame} frame @returns {void} */
  load(frame) {
    this.pieces?.load(frame);
    for (const mesh of this.meshes()) mesh.states = undefined;
  }

  /** @param {string} field @returns {void} */
  colour(field) {
    this.field = field;
    for (const mesh of this.meshes()) mesh.results = this.pieces?.results(field, mesh);
  }

  /** @param {import("./mesh.js").Cut | null} cut @returns {void} */
  cutAt(cut) {
    this.cut = cut;
    this.outline = cut && this.given.cap && outline(this.surface, this.turns, cut);
    this.section = null;
    if (!cut || !this.outline) return;
    const { pieces } = this;
    this.section = pieces ? section(this.surface, this.outline, pieces.boxes, pieces.solution.axes, cut) : wholePlane(cut);
    if (pieces && this.field) for (const mesh of [this.outline, this.section]) mesh.results = pieces.results(this.field, mesh);
  }

  /** The least and the greatest value that the cut lays bare. @returns {number[]} */
  extremesOfCut() {
    const extremes = [Infinity, -Infinity];
    const results = this.section?.results ?? [];
    for (const point of this.section?.inner ?? []) {
      extremes[0] = Math.min(extremes[0], results[4 * point + 3]);
      extremes[1] = Math.max(extremes[1], results[4 * point + 3]);
    }
    return extremes;
  }

  /** What is seen at a place of the screen.
   * @param {import("./camera.js").Camera} camera @param {number[]} place WebGL's x and y @param {number} warp
   * @returns {Hit | null} */
  pick(camera, place, warp) {
    const { surface, section } = this;
    const outer = hit(surface, camera.matrix(), place, warp, this.cut);
    if (!outer) return null;
    // One sees the surface from within only through the cut.
    const isFromWithin = outer.isBack === this.turns[outer.triangle] >= 0;
    const inner = isFromWithin && section && hit(section, camera.matrix(), place, warp, null);
    if (inner && inner.depth < outer.depth) {
      return { ...inner, piece: section.pieces[section.triangles[3 * inner.triangle]], triangle: null };
    }
    return { ...outer, piece: surface.pieces[surface.triangles[3 * outer.triangle]] };
  }
}
