// Triangle meshes: the section of the cells by a plane, a coarser copy, and what a ray hits.

/**
 * @typedef {object} Mesh
 * @property {Float32Array} points
 * @property {Uint32Array} triangles
 * @property {Uint32Array} cells the cell of each point, if there is a solution
 * @property {Float32Array} [results] see `Cells.results`
 *
 * @typedef {object} Cut
 * @property {number} axis
 * @property {number} level
 * @property {number} sign 1 if what lies above the level is cut away, else -1
 */

const PIXELS = 512;
/** @type {(c: number) => number} */
const pixelOf = (c) => Math.max(0, Math.min(PIXELS - 1, Math.floor((c + 0.5) * PIXELS)));

/** A rough picture of the plane, not 0 where the body is: each row counts how it passes the surface.
 * @type {(surface: Mesh, cut: Cut) => Int16Array} */
function footprint({ points, triangles }, { axis, level }) {
  const [steps, body] = [new Int16Array(PIXELS ** 2), new Int16Array(PIXELS ** 2)];
  for (let t = 0; t < triangles.length; t += 3) {
    /** Where the triangle's sides go down and up through the plane. @type {number[][]} */
    const ends = [];
    for (let k = 0; k < 3; k++) {
      const p = 3 * triangles[t + k];
      const q = 3 * triangles[t + ((k + 1) % 3)];
      if (points[p + axis] < level === points[q + axis] < level) continue;
      const share = (level - points[p + axis]) / (points[q + axis] - points[p + axis]);
      const along = [(axis + 1) % 3, (axis + 2) % 3];
      ends[Number(points[p + axis] < level)] = along.map((c) => pixelOf((1 - share) * points[p + c] + share * points[q + c]));
    }
    if (ends.length === 0) continue;
    const [[i, j], [k, l]] = ends;
    body[i * PIXELS + j] = 1;
    for (let row = Math.min(i, k); row < Math.max(i, k); row++) {
      steps[row * PIXELS + Math.round(j + ((l - j) * (row - i)) / (k - i))] += Math.sign(k - i);
    }
  }
  for (let at = 0, winding = 0; at < body.length; at++) {
    winding = (at % PIXELS ? winding : 0) + steps[at];
    body[at] |= winding;
  }
  return body;
}

/** Small squares that cover the body in the plane. Far outside it, a cell's polynomial means nothing.
 * @type {(surface: Mesh, boxes: Float32Array, cut: Cut) => Mesh} */
export function section(surface, boxes, cut) {
  const [{ axis, level }, body] = [cut, footprint(surface, cut)];
  const all = Array.from({ length: boxes.length / 6 }, (_, cell) => cell);
  const crossed = all.filter((cell) => boxes[6 * cell + axis] <= level && level < boxes[6 * cell + 3 + axis]);
  const n = Math.max(2, Math.min(32, Math.floor(Math.sqrt(20000 / crossed.length))));
  const points = new Float32Array(3 * crossed.length * n * n);
  const cells = new Uint32Array(crossed.length * n * n);
  /** @type {number[]} */
  const triangles = [];
  for (let v = 0; v < cells.length; v++) {
    const [cell, i, j] = [crossed[Math.floor(v / (n * n))], Math.floor(v / n) % n, v % n];
    cells[v] = cell;
    points[3 * v + axis] = level;
    [i / (n - 1), j / (n - 1)].forEach((share, k) => {
      const along = (axis + 1 + k) % 3;
      points[3 * v + along] = (1 - share) * boxes[6 * cell + along] + share * boxes[6 * cell + 3 + along];
    });
    if (i === 0 || j === 0) continue;
    const [low, high] = [v - n - 1, v].map((corner) => [1, 2].map((k) => pixelOf(points[3 * corner + ((axis + k) % 3)])));
    let isMet = false;
    for (let row = Math.max(0, low[0] - 1); row <= high[0] && !isMet; row++) {
      isMet = body.subarray(row * PIXELS + low[1], row * PIXELS + high[1] + 1).some(Boolean);
    }
    if (isMet) triangles.push(v, v - 1, v - n, v - 1, v - n - 1, v - n);
  }
  return { points, cells, triangles: Uint32Array.from(triangles) };
}

/** Fewer triangles on the same points: all points within one box of a lattice stand for the first.
 * @type {(mesh: Mesh, boxes: number) => Uint32Array} */
export function coarsened({ points, triangles }, boxes) {
  const first = new Int32Array(boxes ** 3).fill(-1);
  const leader = new Uint32Array(points.length / 3).map((_, v) => {
    let box = 0;
    for (let k = 0; k < 3; k++) box = box * boxes + Math.floor((points[3 * v + k] + 0.5) * (boxes - 1));
    if (!(first[box] >= 0)) first[box] = v;
    return first[box] ?? v;
  });
  /** @type {number[]} */
  const kept = [];
  for (let t = 0; t < triangles.length; t += 3) {
    const [a, b, c] = [leader[triangles[t]], leader[triangles[t + 1]], leader[triangles[t + 2]]];
    if (a !== b && b !== c && c !== a) kept.push(a, b, c);
  }
  return Uint32Array.from(kept);
}

/** The triangle nearest to the eye at a place on the screen, and the point in it before any warp.
 * @param {Mesh} mesh @param {Float32Array} matrix from the scene to the screen @param {number[]} place
 * @param {number} warp @param {Cut | null} cut
 * @returns {{triangle: number, point: number[], isBack: boolean} | null} */
export function hit({ points, triangles, results }, matrix, [x, y], warp, cut) {
  const seen = new Float64Array(points.length);
  for (let v = 0; v < points.length / 3; v++) {
    seen.set([matrix[12] - x, matrix[13] - y, matrix[14]], 3 * v);
    for (let k = 0; k < 3; k++) {
      const c = points[3 * v + k] + (results ? warp * results[4 * v + k] : 0);
      for (let row = 0; row < 3; row++) seen[3 * v + row] += matrix[4 * k + row] * c;
    }
  }
  /** @type {(p: number, q: number) => number} */
  const area = (p, q) => seen[p] * seen[q + 1] - seen[q] * seen[p + 1];
  let [nearest, found] = [Infinity, /** @type {ReturnType<typeof hit>} */ (null)];
  for (let t = 0; t < triangles.length; t += 3) {
    const a = 3 * triangles[t];
    const b = 3 * triangles[t + 1];
    const c = 3 * triangles[t + 2];
    const whole = area(b, c) + area(c, a) + area(a, b);
    if (!(area(b, c) / whole >= 0 && area(c, a) / whole >= 0 && area(a, b) / whole >= 0)) continue;
    /** @type {(of: ArrayLike<number>, k: number) => number} */
    const mean = (of, k) => (area(b, c) * of[a + k] + area(c, a) * of[b + k] + area(a, b) * of[c + k]) / whole;
    if (mean(seen, 2) < nearest && !(cut && cut.sign * (mean(points, cut.axis) - cut.level) > 0)) {
      nearest = mean(seen, 2);
      found = { triangle: t / 3, point: [0, 1, 2].map((k) => mean(points, k)), isBack: whole < 0 };
    }
  }
  return found;
}
