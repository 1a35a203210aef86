// Triangle meshes: the section of the pieces by a plane, a coarser copy, and what a ray hits.

/**
 * @typedef {object} Mesh
 * @property {Float32Array} points
 * @property {Uint32Array} triangles
 * @property {Uint32Array} pieces the piece of each point, if there is a solution
 * @property {Float32Array} [results] see `Pieces.results`
 *
 * @typedef {object} Cut
 * @property {number} axis
 * @property {number} level
 * @property {number} sign 1 if what lies above the level is cut away, else -1
 */

const PIXELS = 512;
/** A section has about so many squares, and a cell no more corners than the second along each side. */
const SQUARES = 20000;
const FINEST = 32;
/** @type {(c: number) => number} */
const pixelOf = (c) => Math.max(0, Math.min(PIXELS - 1, Math.floor((c + 0.5) * PIXELS)));

/** For each piece, the lines in which its surface passes through the plane, as u, v from and u, v to.
 * @type {(surface: Mesh, cut: Cut) => Map<number, number[][]>} */
function outlines({ points, triangles, pieces }, { axis, level }) {
  /** @type {Map<number, number[][]>} */
  const all = new Map();
  const along = [(axis + 1) % 3, (axis + 2) % 3];
  for (let t = 0; t < triangles.length; t += 3) {
    /** Where the triangle's sides go down and up through the plane. @type {number[][]} */
    const ends = [];
    for (let k = 0; k < 3; k++) {
      const p = 3 * triangles[t + k];
      const q = 3 * triangles[t + ((k + 1) % 3)];
      if (points[p + axis] < level === points[q + axis] < level) continue;
      const share = (level - points[p + axis]) / (points[q + axis] - points[p + axis]);
      ends[Number(points[p + axis] < level)] = along.map((c) => (1 - share) * points[p + c] + share * points[q + c]);
    }
    if (ends.length === 0) continue;
    const piece = pieces[triangles[t]];
    if (!all.has(piece)) all.set(piece, []);
    all.get(piece)?.push(ends.flat());
  }
  return all;
}

/** A rough picture of the plane, not 0 where the body is: each row counts how it passes the outlines.
 * @type {(lines: number[][]) => Int16Array} */
function footprint(lines) {
  const steps = new Int16Array(PIXELS ** 2);
  const body = new Int16Array(PIXELS ** 2);
  for (const line of lines) {
    const [i, j, k, l] = line.map(pixelOf);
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

/** @type {(lines: number[][], place: number[]) => number} */
function distanceFrom(lines, [u, v]) {
  let least = Infinity;
  for (const [a, b, c, d] of lines) {
    const share = ((u - a) * (c - a) + (v - b) * (d - b)) / ((c - a) ** 2 + (d - b) ** 2) || 0;
    const within = Math.max(0, Math.min(1, share));
    least = Math.min(least, Math.hypot(a + within * (c - a) - u, b + within * (d - b) - v));
  }
  return least;
}

/** The pieces whose cells the plane passes through, cell by cell.
 * @type {(boxes: Float32Array, cut: Cut) => number[][]} */
function crossedCells(boxes, { axis, level }) {
  /** @type {number[][]} */
  const cells = [];
  for (let piece = 0; piece < boxes.length / 6; piece++) {
    const box = boxes.subarray(6 * piece, 6 * piece + 6);
    if (level < box[axis] || level >= box[3 + axis]) continue;
    const isSameCell = piece > 0 && box.every((c, k) => c === boxes[6 * (piece - 1) + k]);
    if (isSameCell) cells[cells.length - 1].push(piece);
    else cells.push([piece]);
  }
  return cells;
}

/** The piece among those of a cell whose surface has the point that is nearest to the plane.
 * @type {(surface: Mesh, cell: number[], cut: Cut) => number} */
function nearestToPlane({ points, pieces }, cell, { axis, level }) {
  let nearest = cell[0];
  let least = Infinity;
  for (let v = pieces.indexOf(cell[0]); v >= 0 && cell.includes(pieces[v]); v++) {
    const distance = Math.abs(points[3 * v + axis] - level);
    if (distance < least) {
      nearest = pieces[v];
      least = distance;
    }
  }
  return nearest;
}

/** Small squares that cover the body in the plane. Far outside its own material, a piece's polynomial means nothing.
 * @type {(surface: Mesh, boxes: Float32Array, cut: Cut) => Mesh} */
export function section(surface, boxes, cut) {
  const { axis, level } = cut;
  const along = [(axis + 1) % 3, (axis + 2) % 3];
  const outlineOf = outlines(surface, cut);
  const body = footprint([...outlineOf.values()].flat());
  const cells = crossedCells(boxes, cut);
  const usual = Math.max(2, Math.min(FINEST, Math.floor(Math.sqrt(SQUARES / cells.length))));
  /** @type {number[]} */
  const points = [];
  /** @type {number[]} */
  const pieces = [];
  /** @type {number[]} */
  const triangles = [];

  /** @type {(low: number[], high: number[]) => boolean} */
  const meetsBody = (low, high) => {
    for (let row = Math.max(0, pixelOf(low[0]) - 1); row <= pixelOf(high[0]); row++) {
      if (body.subarray(row * PIXELS + pixelOf(low[1]), row * PIXELS + pixelOf(high[1]) + 1).some(Boolean)) return true;
    }
    return false;
  };

  for (const cell of cells) {
    const outlined = cell.filter((piece) => outlineOf.has(piece));
    const rivals = outlined.length > 0 ? outlined : [cell.length > 1 ? nearestToPlane(surface, cell, cut) : cell[0]];
    // Finer squares follow the gap between two pieces more closely.
    const n = rivals.length > 1 ? Math.min(FINEST, 2 * usual) : usual;
    /** @type {(i: number, j: number) => number[]} */
    const place = (i, j) =>
      [i, j].map((step, k) => {
        const share = step / (n - 1);
        return (1 - share) * boxes[6 * cell[0] + along[k]] + share * boxes[6 * cell[0] + 3 + along[k]];
      });
    for (const piece of rivals) {
      /** A place belongs to the piece whose outline is nearest. @type {(middle: number[]) => boolean} */
      const isOwn = (middle) => {
        const distances = rivals.map((rival) => distanceFrom(outlineOf.get(rival) ?? [], middle));
        return rivals[distances.indexOf(Math.min(...distances))] === piece;
      };
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          const v = pieces.push(piece) - 1;
          const corner = place(i, j);
          points.push(...[0, 1, 2].map((c) => (c === axis ? level : corner[along.indexOf(c)])));
          if (i === 0 || j === 0 || !meetsBody(place(i - 1, j - 1), corner)) continue;
          if (rivals.length === 1 || isOwn(place(i - 0.5, j - 0.5))) triangles.push(v, v - 1, v - n, v - 1, v - n - 1, v - n);
        }
      }
    }
  }
  return { points: Float32Array.from(points), pieces: Uint32Array.from(pieces), triangles: Uint32Array.from(triangles) };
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
