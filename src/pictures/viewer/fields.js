// Evaluates a solution from the polynomials of its cells.
import { data, reals } from "./data.js";

/** The greatest (0) or least (1) eigenvalue of a symmetric tensor, by the angle of its deviator.
 * @type {(s: Float64Array, which: number) => number} */
function principal(s, which) {
  const mean = (s[0] + s[4] + s[8]) / 3;
  const [a, b, c, radius] = [s[0] - mean, s[4] - mean, s[8] - mean, vonMises(s) / 3];
  const determinant = a * b * c + 2 * s[1] * s[5] * s[2] - a * s[5] ** 2 - b * s[2] ** 2 - c * s[1] ** 2;
  const angle = Math.acos(Math.max(-1, Math.min(1, determinant / (2 * radius ** 3) || 0))) / 3;
  return mean + 2 * radius * Math.cos(angle + (which * 2 * Math.PI) / 3);
}

/** @type {(s: Float64Array) => number} */
function vonMises(s) {
  const normal = (s[0] - s[4]) ** 2 + (s[4] - s[8]) ** 2 + (s[8] - s[0]) ** 2;
  return Math.sqrt(normal / 2 + 3 * (s[1] ** 2 + s[5] ** 2 + s[2] ** 2));
}

/** Each field from the value u and the flux C ∇u, as `fields.rs` has them.
 * @type {Record<string, (u: Float64Array, s: Float64Array) => number>} */
const MEASURES = {
  von_mises: (_, s) => vonMises(s),
  displacement: (u) => Math.hypot(u[0], u[1], u[2]),
  ux: (u) => u[0],
  uy: (u) => u[1],
  uz: (u) => u[2],
  xx: (_, s) => s[0],
  yy: (_, s) => s[4],
  zz: (_, s) => s[8],
  xy: (_, s) => s[1],
  yz: (_, s) => s[5],
  xz: (_, s) => s[2],
  max_principal: (_, s) => principal(s, 0),
  min_principal: (_, s) => principal(s, 1),
  temperature: (u) => u[0],
  flux: (_, q) => Math.hypot(q[0], q[1], q[2]),
  qx: (_, q) => -q[0],
  qy: (_, q) => -q[1],
  qz: (_, q) => -q[2],
};

export class Cells {
  /** @param {import("./data.js").Solution} solution */
  constructor(solution) {
    this.solution = solution;
    this.boxes = reals(solution.boxes);
    this.series = reals(solution.series);
    this.u = new Float64Array(3);
    this.gradient = new Float64Array(9);
    this.flux = new Float64Array(9);
    // Legendre polynomials and their slopes along the three axes.
    this.values = new Float64Array(3 * solution.order);
    this.slopes = new Float64Array(3 * solution.order);
  }

  /** The field at the point that starts at `points[at]`. It leaves the value there in `u`.
   * @param {string} field @param {number} cell @param {ArrayLike<number>} points @param {number} at
   * @returns {number} */
  evaluate(field, cell, points, at) {
    const { u, gradient, flux, values, slopes, series, boxes } = this;
    const { order: n, components, law } = this.solution;
    for (let axis = 0, o = 0; axis < 3; axis++, o += n) {
      const low = boxes[6 * cell + axis];
      const width = boxes[6 * cell + 3 + axis] - low;
      const x = (2 * (points[at + axis] - low)) / width - 1;
      values[o] = 1;
      values[o + 1] = x;
      slopes[o + 1] = 2 / (width * data.size);
      for (let k = 2; k < n; k++) {
        values[o + k] = ((2 * k - 1) * x * values[o + k - 1] - (k - 1) * values[o + k - 2]) / k;
        slopes[o + k] = slopes[o + k - 2] + (2 * k - 1) * values[o + k - 1] * slopes[o + 1];
      }
    }
    gradient.fill(0);
    for (let c = 0, next = cell * components * n ** 3; c < components; c++) {
      u[c] = 0;
      for (let i = 0; i < n; i++) {
        for (let j = n; j < 2 * n; j++) {
          let value = 0;
          let slope = 0;
          for (let k = 2 * n; k < 3 * n; k++, next++) {
            value += series[next] * values[k];
            slope += series[next] * slopes[k];
          }
          u[c] += values[i] * values[j] * value;
          gradient[3 * c] += slopes[i] * values[j] * value;
          gradient[3 * c + 1] += values[i] * slopes[j] * value;
          gradient[3 * c + 2] += values[i] * values[j] * slope;
        }
      }
    }
    flux.fill(0);
    for (const entry of law) flux[entry[0]] += entry[2] * gradient[entry[1]];
    return MEASURES[field](u, flux);
  }

  /** For each point of a mesh, its displacement in the page's units and then the field.
   * @param {string} field @param {import("./mesh.js").Mesh} mesh @returns {Float32Array} */
  results(field, mesh) {
    const results = new Float32Array(4 * mesh.cells.length);
    const scale = this.solution.components === 3 ? 1 / data.size : 0;
    mesh.cells.forEach((cell, v) => {
      results[4 * v + 3] = this.evaluate(field, cell, mesh.points, 3 * v);
      for (let k = 0; k < 3; k++) results[4 * v + k] = this.u[k] * scale;
    });
    return results;
  }
}
