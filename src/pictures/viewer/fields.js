// Evaluates the named fields of a solution from the polynomials of its pieces. It knows no physics.
import { data, reals } from "./data.js";

/** The size of the deviator of a symmetric tensor xx, yy, zz, xy, yz, xz, scaled so that it is xx if that is alone.
 * @type {(tensor: Float64Array) => number} */
function equivalent([xx, yy, zz, xy, yz, xz]) {
  const normal = (xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2;
  return Math.sqrt(normal / 2 + 3 * (xy ** 2 + yz ** 2 + xz ** 2));
}

/** An eigenvalue of such a tensor, from the greatest on, by the angle of its deviator.
 * @type {(tensor: Float64Array, index: number) => number} */
function eigenvalue(tensor, index) {
  const [xx, yy, zz, xy, yz, xz] = tensor;
  const mean = (xx + yy + zz) / 3;
  const [a, b, c] = [xx, yy, zz].map((normal) => normal - mean);
  const radius = equivalent(tensor) / 3;
  const determinant = a * b * c + 2 * xy * yz * xz - a * yz ** 2 - b * xz ** 2 - c * xy ** 2;
  const angle = Math.acos(Math.max(-1, Math.min(1, determinant / (2 * radius ** 3) || 0))) / 3;
  return mean + 2 * radius * Math.cos(angle - (index * 2 * Math.PI) / 3);
}

/** The ways to read one number from the components of a quantity.
 * @type {Record<string, (components: Float64Array, index: number) => number>} */
const MEASURES = {
  component: (components, index) => components[index],
  length: (components) => Math.hypot(components[0], components[1], components[2]),
  equivalent,
  eigenvalue,
};

export class Pieces {
  /** @param {import("./data.js").Solution} solution */
  constructor(solution) {
    this.solution = solution;
    this.fields = Object.fromEntries(solution.fields.map((field) => [field.name, field]));
    this.boxes = reals(solution.boxes);
    this.series = reals(solution.series);
    // The series and its derivatives at a point, in the places that recipes name.
    this.sums = new Float64Array(12);
    this.quantity = new Float64Array(6);
    // Legendre polynomials and their slopes along the three axes.
    this.values = new Float64Array(3 * solution.order);
    this.slopes = new Float64Array(3 * solution.order);
  }

  /** Fills `sums` for the point that starts at `points[at]`.
   * @param {number} piece @param {ArrayLike<number>} points @param {number} at @returns {void} */
  sum(piece, points, at) {
    const { sums, values, slopes, series, boxes } = this;
    const { order: n, components } = this.solution;
    for (let axis = 0, o = 0; axis < 3; axis++, o += n) {
      const low = boxes[6 * piece + axis];
      const width = boxes[6 * piece + 3 + axis] - low;
      const x = (2 * (points[at + axis] - low)) / width - 1;
      values[o] = 1;
      values[o + 1] = x;
      slopes[o + 1] = 2 / (width * data.size);
      for (let k = 2; k < n; k++) {
        values[o + k] = ((2 * k - 1) * x * values[o + k - 1] - (k - 1) * values[o + k - 2]) / k;
        slopes[o + k] = slopes[o + k - 2] + (2 * k - 1) * values[o + k - 1] * slopes[o + 1];
      }
    }
    sums.fill(0);
    for (let c = 0, next = piece * components * n ** 3; c < components; c++) {
      for (let i = 0; i < n; i++) {
        for (let j = n; j < 2 * n; j++) {
          let value = 0;
          let slope = 0;
          for (let k = 2 * n; k < 3 * n; k++, next++) {
            value += series[next] * values[k];
            slope += series[next] * slopes[k];
          }
          sums[c] += values[i] * values[j] * value;
          sums[3 + 3 * c] += slopes[i] * values[j] * value;
          sums[4 + 3 * c] += values[i] * slopes[j] * value;
          sums[5 + 3 * c] += values[i] * values[j] * slope;
        }
      }
    }
  }

  /** The field of that name at the point that starts at `points[at]`.
   * @param {string} name @param {number} piece @param {ArrayLike<number>} points @param {number} at
   * @returns {number} */
  evaluate(name, piece, points, at) {
    const { recipes, measure, index } = this.fields[name];
    this.sum(piece, points, at);
    this.quantity.fill(0);
    for (let k = 0; k < recipes.length; k++) {
      for (const term of recipes[k]) this.quantity[k] += term[1] * this.sums[term[0]];
    }
    return MEASURES[measure](this.quantity, index);
  }

  /** For each point of a mesh, its displacement in the page's units and then the field.
   * @param {string} field @param {import("./mesh.js").Mesh} mesh @returns {Float32Array} */
  results(field, mesh) {
    const results = new Float32Array(4 * mesh.pieces.length);
    const scale = this.solution.moves ? 1 / data.size : 0;
    mesh.pieces.forEach((piece, v) => {
      results[4 * v + 3] = this.evaluate(field, piece, mesh.points, 3 * v);
      for (let k = 0; k < 3; k++) results[4 * v + k] = this.sums[k] * scale;
    });
    return results;
  }
}
