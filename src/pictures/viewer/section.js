// The section of the pieces by a plane.

/**
 * @typedef {import("./mesh.js").Mesh} Mesh
 * @typedef {import("./mesh.js").Cut} Cut
 * @typedef {Mesh & {lines: Uint32Array, inner: number[]}} Section with the borders of its cells, and its points that are well within
 */

const PIXELS = 512;
/** A section has about so many squares, and a cell no more corners than the second along each side. */
const SQUARES = 20000;
const FINEST = 32;
/** A place within an outline counts as nearer to it by this share of its depth. */
const SIDE = 0.05;
/** @type {(c: number) => number} */
const pixelOf = (c) => Math.max(0, Math.min(PIXELS - 1, Math.floor((c + 0.5) * PIXELS)));

/** For each piece, its lines of the outline, as u, v from and u, v to.
 * @type {(outline: Mesh, cut: Cut) => Map<number, number[][]>} */
function linesByPiece({ points, pieces }, { axis }) {
  /** @type {Map<number, number[][]>} */
  const all = new Map();
  for (let start = 0; start < pieces.length; start += 2) {
    const line = [start, start + 1].flatMap((end) => [1, 2].map((step) => points[3 * end + ((axis + step) % 3)]));
    if (!all.get(pieces[start])?.push(line)) all.set(pieces[start], [line]);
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

/** How far a place lies from an outline. At a joint two outlines are equally far, and the side decides.
 * @type {(lines: number[][], place: number[]) => number} */
function distanceFrom(lines, [u, v]) {
  let least = Infinity;
  for (const [a, b, c, d] of lines) {
    const share = ((u - a) * (c - a) + (v - b) * (d - b)) / ((c - a) ** 2 + (d - b) ** 2) || 0;
    const within = Math.max(0, Math.min(1, share));
    const distance = Math.hypot(a + within * (c - a) - u, b + within * (d - b) - v);
    const depth = ((c - a) * (v - b) - (d - b) * (u - a)) / Math.hypot(c - a, d - b) || 0;
    least = Math.min(least, distance - SIDE * depth);
  }
  return least;
}

/** The corners of a cell's section by the plane, in order, as u, v.
 * @type {(box: Float32Array, axes: number[], cut: Cut) => number[][]} */
function polygonOf(box, axes, { axis, level }) {
  /** A coordinate in the model of a corner of the cell. @type {(corner: number, c: number) => number} */
  const at = (corner, c) => [0, 1, 2].reduce((sum, k) => sum + axes[3 * k + c] * box[k + 3 * ((corner >> k) & 1)], 0);
  const heights = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => at(corner, axis) - level);
  /** @type {number[][]} */
  const corners = [];
  for (let from = 0; from < 8; from++) {
    for (const to of [from | 1, from | 2, from | 4]) {
      if (heights[from] > 0 === heights[to] > 0) continue;
      const share = heights[from] / (heights[from] - heights[to]);
      corners.push([(axis + 1) % 3, (axis + 2) % 3].map((c) => (1 - share) * at(from, c) + share * at(to, c)));
    }
  }
  const [u, v] = [0, 1].map((k) => corners.reduce((sum, corner) => sum + corner[k], 0) / corners.length);
  return corners.sort((p, q) => Math.atan2(p[1] - v, p[0] - u) - Math.atan2(q[1] - v, q[0] - u));
}

/** The quadrilaterals in which the plane cuts the cells, each with the pieces of its cell, and whether its first and its last side
 * are the cell's, as the other two are.
 * @type {(boxes: Float32Array, axes: number[], cut: Cut) => {quad: number[][], cell: number[], isBorder: boolean[]}[]} */
function crossedCells(boxes, axes, cut) {
  const quads = [];
  /** @type {Map<string, number[]>} */
  const cells = new Map();
  for (let piece = 0; piece < boxes.length / 6; piece++) {
    const box = boxes.subarray(6 * piece, 6 * piece + 6);
    const cell = cells.get(box.join()) ?? [];
    if (cell.push(piece) > 1) continue;
    cells.set(box.join(), cell);
    const corners = polygonOf(box, axes, cut);
    for (let k = 1; k + 1 < corners.length; k += 2) {
      const quad = [corners[0], corners[k], corners[k + 1], corners[k + 2] ?? corners[0]];
      quads.push({ quad, cell, isBorder: [k === 1, k + 3 >= corners.length] });
    }
  }
  return quads;
}

/** The piece among those of a cell whose surface has the point that is nearest to the plane.
 * @type {(surface: Mesh, cell: number[], cut: Cut) => number} */
function nearestToPlane({ points, pieces }, cell, { axis, level }) {
  let nearest = cell[0];
  let least = Infinity;
  for (const piece of cell) {
    for (let v = pieces.indexOf(piece); pieces[v] === piece; v++) {
      const distance = Math.abs(points[3 * v + axis] - level);
      if (distance < least) {
        nearest = piece;
        least = distance;
      }
    }
  }
  return nearest;
}

/** Small squares that cover the body in the plane. Far outside its own material, a piece's polynomial means nothing.
 * @type {(surface: Mesh, outline: Mesh, boxes: Float32Array, axes: number[], cut: Cut) => Section} */
export function section(surface, outline, boxes, axes, cut) {
  const { axis, level } = cut;
  const along = [(axis + 1) % 3, (axis + 2) % 3];
  const outlineOf = linesByPiece(outline, cut);
  const body = footprint([...outlineOf.values()].flat());
  const cells = crossedCells(boxes, axes, cut);
  const usual = Math.max(2, Math.min(FINEST, Math.floor(Math.sqrt(SQUARES / cells.length))));
  /** @type {number[]} */
  const points = [];
  /** @type {number[]} */
  const pieces = [];
  /** @type {number[]} */
  const triangles = [];
  /** @type {number[]} */
  const lines = [];
  /** @type {number[]} */
  const inner = [];

  /** @type {(corners: number[][]) => boolean} */
  const meetsBody = (corners) => {
    const low = [0, 1].map((k) => Math.min(...corners.map((corner) => corner[k])));
    const high = [0, 1].map((k) => Math.max(...corners.map((corner) => corner[k])));
    for (let row = Math.max(0, pixelOf(low[0]) - 1); row <= pixelOf(high[0]); row++) {
      if (body.subarray(row * PIXELS + pixelOf(low[1]), row * PIXELS + pixelOf(high[1]) + 1).some(Boolean)) return true;
    }
    return false;
  };

  /** @type {(place: number[]) => boolean} */
  const isWellWithin = ([u, v]) => [-2, 0, 2].every((i) => [-2, 0, 2].every((j) => body[(pixelOf(u) + i) * PIXELS + pixelOf(v) + j]));

  for (const { quad, cell, isBorder } of cells) {
    const outlined = cell.filter((piece) => outlineOf.has(piece));
    const rivals = outlined.length > 0 ? outlined : [cell.length > 1 ? nearestToPlane(surface, cell, cut) : cell[0]];
    // Finer squares follow the gap between two pieces more closely.
    const n = rivals.length > 1 ? Math.min(FINEST, 2 * usual) : usual;
    /** @type {(i: number, j: number) => number[]} */
    const place = (i, j) => {
      const s = i / (n - 1);
      const t = j / (n - 1);
      return [0, 1].map((k) => (1 - t) * ((1 - s) * quad[0][k] + s * quad[1][k]) + t * ((1 - s) * quad[3][k] + s * quad[2][k]));
    };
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
          if (i === 0 || j === 0 || !meetsBody([place(i - 1, j - 1), place(i - 1, j), place(i, j - 1), corner])) continue;
          if (rivals.length > 1 && !isOwn(place(i - 0.5, j - 0.5))) continue;
          triangles.push(v, v - 1, v - n, v - 1, v - n - 1, v - n);
          if (cell.length === 1 && isWellWithin(corner)) inner.push(v);
          if (j === 1 && isBorder[0]) lines.push(v - 1, v - n - 1);
          if (i === 1 && isBorder[1]) lines.push(v - n, v - n - 1);
          if (i === n - 1) lines.push(v, v - 1);
          if (j === n - 1) lines.push(v, v - n);
        }
      }
    }
  }
  return {
    points: Float32Array.from(points),
    pieces: Uint32Array.from(pieces),
    triangles: Uint32Array.from(triangles),
    lines: Uint32Array.from(lines),
    inner,
  };
}

/** One square that covers any model in the plane. @type {(cut: Cut) => Section} */
export function wholePlane({ axis, level }) {
  const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].flatMap(([u, v]) => [0, 1, 2].map((c) => [level, u, v][(c - axis + 3) % 3]));
  const none = new Uint32Array();
  return { points: Float32Array.from(corners), pieces: none, triangles: Uint32Array.of(0, 1, 2, 0, 2, 3), lines: none, inner: [] };
}
