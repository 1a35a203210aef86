// Triangle meshes: their sides and areas, a coarser copy, and what a ray hits.

/**
 * @typedef {object} Points
 * @property {Float32Array} points
 * @property {Uint32Array} pieces the piece of each point, if there is a solution
 * @property {Float32Array} [states] the series and its fluxes at each point, once they have been read
 * @property {Float32Array} [results] see `Pieces.results`
 *
 * @typedef {Points & {triangles: Uint32Array}} Mesh
 *
 * @typedef {object} Cut
 * @property {number} axis
 * @property {number} level
 * @property {number} sign 1 if what lies above the level is cut away, else -1
 */

/** The two points of each of some sides. @type {(mesh: Mesh, sides: Uint32Array) => Uint32Array} */
export function endsOf({ triangles }, sides) {
  const ends = new Uint32Array(2 * sides.length);
  sides.forEach((side, k) => {
    ends[2 * k] = triangles[side];
    ends[2 * k + 1] = triangles[side % 3 === 2 ? side - 2 : side + 1];
  });
  return ends;
}

/** The normal of a triangle whose length is its area. @type {(mesh: Mesh, triangle: number) => number[]} */
export function areaVector({ points, triangles }, triangle) {
  const [a, b, c] = [0, 1, 2].map((k) => 3 * triangles[3 * triangle + k]);
  const [u, v] = [b, c].map((p) => [0, 1, 2].map((k) => points[p + k] - points[a + k]));
  return [0, 1, 2].map((k) => (u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]) / 2);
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
 * @returns {{triangle: number, point: number[], depth: number, isBack: boolean} | null} */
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
  let nearest = Infinity;
  let found = /** @type {ReturnType<typeof hit>} */ (null);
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
      found = { triangle: t / 3, point: [0, 1, 2].map((k) => mean(points, k)), depth: nearest, isBack: whole < 0 };
    }
  }
  return found;
}
