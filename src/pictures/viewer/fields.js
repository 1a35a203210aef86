// Evaluates the named fields of a solution from the polynomials of its pieces. It knows no physics.
import { Blend } from "./blend.js";
import { data, reals, wholes } from "./data.js";

/** Three values and their nine derivatives, or their fluxes. */
const PLACES = 12;
/** Those of an orthotropic law. */
const MOST_TENSORS = 9;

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
    this.series = reals("");
    this.stretches = reals("");
    this.stretchStarts = wholes("");
    this.sizes = reals("");
    this.memberOfPiece = wholes(solution.memberOfPiece);
    this.weights = reals(solution.weights);
    this.weightStarts = wholes(solution.weightStarts);
    this.blend = new Blend(solution.blend, this.boxes);
    this.point = new Float64Array(3);
    // The series and its derivatives at a point, and those blended over the pieces around.
    this.sums = new Float64Array(PLACES);
    this.gradient = new Float64Array(PLACES - 3);
    // The weights of the tensors of a law at that point.
    this.factors = new Float64Array(MOST_TENSORS);
    this.quantity = new Float64Array(6);
    // Legendre polynomials and their slopes along the three axes.
    this.values = new Float64Array(3 * solution.order);
    this.slopes = new Float64Array(3 * solution.order);
  }

  /** Makes it evaluate this solution from now on. @param {import("./data.js").Frame} frame @returns {void} */
  load(frame) {
    this.series = reals(frame.series);
    this.stretches = reals(frame.stretches);
    this.stretchStarts = wholes(frame.stretchStarts);
    this.sizes = reals(frame.sizes);
  }

  /** Fills `sums` for a point along the grid's axes.
   * @param {number} piece @param {Float64Array} point @returns {void} */
  sum(piece, point) {
    const { sums, values, slopes, series, boxes } = this;
    const { order: n, components } = this.solution;
    for (let axis = 0, o = 0; axis < 3; axis++, o += n) {
      const low = boxes[6 * piece + axis];
      const width = boxes[6 * piece + 3 + axis] - low;
      const x = (2 * (point[axis] - low)) / width - 1;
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

  /** The series that starts at `coefficients[next]`, at the point that `sum` has just been given.
   * @param {Float32Array} coefficients @param {number} next @returns {number} */
  valueOf(coefficients, next) {
    const { values } = this;
    const n = this.solution.order;
    let sum = 0;
    for (let i = 0; i < n; i++) {
      for (let j = n; j < 2 * n; j++) {
        for (let k = 2 * n; k < 3 * n; k++) sum += coefficients[next++] * values[i] * values[j] * values[k];
      }
    }
    return sum;
  }

  /** Fills `factors` for that point of a piece.
   * @param {number} piece @returns {void} */
  weigh(piece) {
    const length = this.solution.order ** 3;
    const start = this.weightStarts[piece];
    const count = (this.weightStarts[piece + 1] - start) / length;
    this.factors.fill(1);
    for (let tensor = 0; tensor < count; tensor++) this.factors[tensor] = this.valueOf(this.weights, start + tensor * length);
  }

  /** Takes from the derivatives in `sums` the part that gives no flux.
   * @param {number} piece @returns {void} */
  relax(piece) {
    for (let stretch = this.stretchStarts[piece]; stretch < this.stretchStarts[piece + 1]; stretch++) {
      const size = this.valueOf(this.sizes, stretch * this.solution.order ** 3);
      for (let place = 0; place < 9; place++) this.sums[3 + place] -= size * this.stretches[9 * stretch + place];
    }
  }

  /** The series at the point that starts at `points[at]`, with its fluxes blended from the pieces around.
   * @param {number} piece @param {ArrayLike<number>} points @param {number} at @param {Float32Array} state filled with 0
   * @returns {Float32Array} */
  read(piece, points, at, state) {
    const { point, sums, gradient } = this;
    const { axes } = this.solution;
    for (let k = 0; k < 3; k++) {
      point[k] = axes[3 * k] * points[at] + axes[3 * k + 1] * points[at + 1] + axes[3 * k + 2] * points[at + 2];
    }
    gradient.fill(0);
    for (const near of this.blend.weights(piece, point)) {
      this.sum(near.piece, point);
      this.relax(near.piece);
      for (let place = 3; place < PLACES; place++) gradient[place - 3] += near.weight * sums[place];
      if (near.piece !== piece) continue;
      for (let place = 0; place < 3; place++) state[place] = sums[place];
      this.weigh(piece);
    }
    this.solution.laws[this.memberOfPiece[piece]].forEach((terms, tensor) => {
      for (const term of terms) state[3 + term[0]] += this.factors[tensor] * term[2] * gradient[term[1]];
    });
    return state;
  }

  /** @param {string} name @param {Float32Array} state @returns {number} */
  measure(name, state) {
    const { recipes, measure, index } = this.fields[name];
    this.quantity.fill(0);
    for (let k = 0; k < recipes.length; k++) {
      for (const term of recipes[k]) this.quantity[k] += term[1] * state[term[0]];
    }
    return MEASURES[measure](this.quantity, index);
  }

  /** The field of that name at a point, and the displacement there in the page's units.
   * @param {string} name @param {number} piece @param {number[]} point @returns {{value: number, shift: number[]}} */
  evaluate(name, piece, point) {
    const results = this.results(name, { points: Float32Array.from(point), pieces: Uint32Array.of(piece) });
    return { value: results[3], shift: [...results.subarray(0, 3)] };
  }

  /** For each point of a mesh, its displacement in the page's units and then the field.
   * @param {string} field @param {import("./mesh.js").Points} mesh @returns {Float32Array} */
  results(field, mesh) {
    const isRead = mesh.states !== undefined;
    const states = (mesh.states ??= new Float32Array(PLACES * mesh.pieces.length));
    const results = new Float32Array(4 * mesh.pieces.length);
    const scale = this.solution.moves ? 1 / data.size : 0;
    mesh.pieces.forEach((piece, v) => {
      const state = states.subarray(PLACES * v, PLACES * (v + 1));
      if (!isRead) this.read(piece, mesh.points, 3 * v, state);
      results[4 * v + 3] = this.measure(field, state);
      for (let k = 0; k < 3; k++) results[4 * v + k] = state[k] * scale;
    });
    return results;
  }
}
