// The lines in which a surface passes through the plane of a cut, closed across its cracks and holes.

/**
 * @typedef {import("./mesh.js").Mesh} Mesh
 * @typedef {Mesh & {lines: Uint32Array}} Outline its triangles are a fan that winds once around each point of the material
 */

/** Ends are joined in rounds, from this distance on, each of which reaches four times as far. */
const NEAREST = 1e-6;

/** Joins each end of a line to the nearest start that is still free. Line k starts at point 2 k, and ends at the next.
 * @type {(points: number[], axis: number) => number[]} */
function bridges(points, axis) {
  const u = (axis + 1) % 3;
  const v = (axis + 2) % 3;
  const starts = new Set(Array.from({ length: points.length / 6 }, (_, k) => 2 * k));
  const ends = new Set([...starts].map((start) => start + 1));
  /** @type {number[]} */
  const joined = [];
  for (let reach = NEAREST; ends.size > 0 && reach < 10; reach *= 4) {
    /** @type {(point: number, i: number, j: number) => string} */
    const square = (point, i, j) => `${Math.floor(points[3 * point + u] / reach) + i} ${Math.floor(points[3 * point + v] / reach) + j}`;
    /** @type {Map<string, number[]>} */
    const inSquares = new Map();
    for (const start of starts) {
      const key = square(start, 0, 0);
      if (!inSquares.get(key)?.push(start)) inSquares.set(key, [start]);
    }
    for (const end of ends) {
      let nearest = -1;
      let least = reach;
      for (let k = 0; k < 9; k++) {
        for (const start of inSquares.get(square(end, (k % 3) - 1, Math.floor(k / 3) - 1)) ?? []) {
          const distance = Math.hypot(points[3 * start + u] - points[3 * end + u], points[3 * start + v] - points[3 * end + v]);
          if (distance <= least && starts.has(start)) {
            nearest = start;
            least = distance;
          }
        }
      }
      if (starts.delete(nearest) && ends.delete(end)) joined.push(end, nearest);
    }
  }
  return joined;
}

/** @type {(surface: Mesh, turns: Int8Array, cut: import("./mesh.js").Cut) => Outline} */
export function outline({ points, triangles, pieces }, turns, { axis, level }) {
  /** @type {number[]} */
  const crossings = [];
  /** @type {number[]} */
  const piecesOfEnds = [];
  for (let t = 0; t < turns.length; t++) {
    /** Where the triangle's sides go down and up through the plane. @type {number[][]} */
    const ends = [];
    for (let k = 0; k < 3 && turns[t] !== 0; k++) {
      const p = 3 * triangles[3 * t + k];
      const q = 3 * triangles[3 * t + ((k + 1) % 3)];
      if (points[p + axis] < level === points[q + axis] < level) continue;
      const share = (level - points[p + axis]) / (points[q + axis] - points[p + axis]);
      ends[Number(points[p + axis] < level === turns[t] > 0)] = [0, 1, 2].map((c) => (1 - share) * points[p + c] + share * points[q + c]);
    }
    if (ends.length === 0) continue;
    crossings.push(...ends[0], ...ends[1]);
    if (pieces.length > 0) piecesOfEnds.push(pieces[triangles[3 * t]], pieces[triangles[3 * t]]);
  }
  const lines = Uint32Array.from({ length: crossings.length / 3 }, (_, k) => k);
  const closed = [...lines, ...bridges(crossings, axis)];
  const fan = new Uint32Array(1.5 * closed.length);
  for (let k = 0; 2 * k < closed.length; k++) fan.set([0, closed[2 * k], closed[2 * k + 1]], 3 * k);
  return { points: Float32Array.from(crossings), pieces: Uint32Array.from(piecesOfEnds), triangles: fan, lines };
}
