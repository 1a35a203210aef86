// The shares of the pieces near a point in the gradient there, as `results/blend.rs` finds them.
import { reals, wholes } from "./data.js";

export class Blend {
  /** @param {import("./data.js").Weights} given @param {Float32Array} boxes */
  constructor(given, boxes) {
    this.given = given;
    this.boxes = boxes;
    this.strengths = reals(given.strengths);
    this.neighbours = wholes(given.neighbours);
    this.neighbourStarts = wholes(given.neighbourStarts);
    this.triangles = reals(given.triangles);
    this.triangleStarts = wholes(given.triangleStarts);
    // The normed Legendre polynomials up to degree 2 along each axis, and their products.
    this.factors = new Float64Array(9);
    this.products = new Float64Array(given.modes.length);
  }

  /** Where a point lies along an axis of a piece's cell, from 0 to 1.
   * @param {number} piece @param {ArrayLike<number>} point @param {number} axis @returns {number} */
  share(piece, point, axis) {
    const low = this.boxes[6 * piece + axis];
    return (point[axis] - low) / (this.boxes[6 * piece + 3 + axis] - low);
  }

  /** @param {number} piece @param {ArrayLike<number>} point @returns {number} */
  presence(piece, point) {
    let presence = 1;
    for (let axis = 0; axis < 3; axis++) {
      const depth = 0.5 - Math.abs(this.share(piece, point, axis) - 0.5);
      const t = Math.max(0, Math.min(1, 0.5 + depth / (2 * this.given.band)));
      presence *= t * t * (3 - 2 * t);
    }
    return presence;
  }

  /** @param {number} piece @param {ArrayLike<number>} point @returns {number} */
  looseness(piece, point) {
    const { factors, products, triangles } = this;
    for (let axis = 0; axis < 3; axis++) {
      const x = 2 * this.share(piece, point, axis) - 1;
      factors[3 * axis] = Math.sqrt(0.5);
      factors[3 * axis + 1] = Math.sqrt(1.5) * x;
      factors[3 * axis + 2] = Math.sqrt(2.5) * (1.5 * x * x - 0.5);
    }
    let next = this.triangleStarts[piece];
    const isCut = this.triangleStarts[piece + 1] > next;
    let sum = 0;
    for (let row = 0; row < products.length; row++) {
      const mode = this.given.modes[row];
      products[row] = factors[mode[0]] * factors[3 + mode[1]] * factors[6 + mode[2]];
      let orthonormal = isCut ? 0 : products[row];
      for (let column = 0; isCut && column <= row; column++) orthonormal += triangles[next++] * products[column];
      sum += orthonormal * orthonormal;
    }
    return sum;
  }

  /** The pieces that have a say at a point of one, that one first, with weights that add up to 1.
   * @param {number} piece @param {ArrayLike<number>} point along the grid's axes
   * @returns {{piece: number, weight: number}[]} */
  weights(piece, point) {
    const near = [{ piece, weight: this.presence(piece, point) }];
    // The loop also visits what it adds.
    for (const { piece: reached } of near) {
      for (let k = this.neighbourStarts[reached]; k < this.neighbourStarts[reached + 1]; k++) {
        const other = this.neighbours[k];
        const weight = this.presence(other, point);
        if (weight > 0 && near.every((known) => known.piece !== other)) near.push({ piece: other, weight });
      }
    }
    if (near.length === 1) return [{ piece, weight: 1 }];
    let greatest = 0;
    for (const own of near) {
      own.weight *= this.strengths[own.piece] / this.looseness(own.piece, point) ** 2;
      greatest = Math.max(greatest, own.weight);
    }
    const asked = near.filter((own) => own.piece === piece || own.weight > this.given.negligible * greatest);
    const total = asked.reduce((sum, own) => sum + own.weight, 0);
    for (const own of asked) own.weight /= total;
    return asked;
  }
}
