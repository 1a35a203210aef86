// Whether a point of the body is in sight, and from where it is.
import { DEPTH } from "./camera.js";
import { dot, moved } from "./data.js";
import { areaVector } from "./mesh.js";

/** A point is in sight up to this share of the diagonal behind the surface. */
const JUST_BEHIND = 0.004;
/** The surface within this share of the diagonal tells which way a place faces. */
const AROUND = 0.03;
/** A flight ends at this zoom, unless it starts nearer. */
const CLOSE = 3;

/** @typedef {import("./body.js").Body} Body @typedef {import("./camera.js").Camera} Camera */

/** @type {(body: Body, camera: Camera, warp: number, at: number[], shift: number[]) => boolean} */
export function isInSight(body, camera, warp, at, shift) {
  if (body.cut && body.cut.sign * (at[body.cut.axis] - body.cut.level) > JUST_BEHIND) return false;
  const drawn = moved(at, shift, warp);
  const found = body.pick(camera, camera.normalised(camera.project(drawn)), warp);
  return !found || found.depth > -DEPTH * (dot(drawn, camera.axes()[2]) + JUST_BEHIND);
}

/** The displacement of the surface's point that is nearest to a place, and the sum of the normals around that.
 * @type {(body: Body, at: number[]) => {shift: number[], normal: number[]}} */
export function surroundings({ surface }, at) {
  const { points, triangles, results } = surface;
  let normal = [0, 0, 0];
  let nearest = 0;
  let least = Infinity;
  triangles.forEach((point, corner) => {
    const distance = Math.hypot(points[3 * point] - at[0], points[3 * point + 1] - at[1], points[3 * point + 2] - at[2]);
    if (distance < AROUND) normal = moved(normal, areaVector(surface, Math.floor(corner / 3)), 1);
    if (distance < least) {
      least = distance;
      nearest = point;
    }
  });
  return { shift: [0, 1, 2].map((k) => results?.[4 * nearest + k] ?? 0), normal };
}

/** A close look at a place, from the side that it faces most among those from which it is seen.
 * @type {(body: Body, camera: Camera, warp: number, at: number[]) => Camera} */
export function closeLook(body, camera, warp, at) {
  const { shift, normal } = surroundings(body, at);
  const lattice = Array.from({ length: 27 }, (_, k) => [k % 3, Math.floor(k / 3) % 3, Math.floor(k / 9)].map((c) => c - 1));
  // Seen straight along an axis, a corner is hard to make out.
  const oblique = lattice.filter((way) => dot(way, way) > 0).map((way) => moved(way, [0.2, -0.3, 0.25], 1));
  const facing = (/** @type {number[]} */ way) => dot(way, normal) / Math.hypot(...way) / (Math.hypot(...normal) || 1);
  const present = camera.axes()[2];
  const ways = [...(facing(present) > 0.3 ? [present] : []), ...oblique.sort((a, b) => facing(b) - facing(a))];
  const looks = ways.map((way) => {
    const look = camera.copy();
    look.lookFrom(way);
    return Object.assign(look, { target: moved(at, shift, warp), zoom: Math.max(CLOSE, camera.zoom) });
  });
  return looks.find((look) => isInSight(body, look, warp, at, shift)) ?? looks[0];
}
