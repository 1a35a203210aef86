// What a picture of the scene is made of, in the order in which it is drawn.
import { FIELD } from "./painter.js";

/** A field's colours must stay those of its bar, so its surface is shaded less. */
const PLAIN_SHADE = 0.42;
const FIELD_SHADE = 0.12;
/** A step in depth of so many pixels is an outline. Copies and cracks make smaller ones. */
const STEP = 4;
/** Without a GPU, a surface of more triangles gets no outline, which takes four more passes. */
const HEAVY = 150000;
/** With more numbers in its lines than this, a kind of marks is drawn thin. */
const CROWD = 18000;

const CHOSEN = [255, 40, 160];
const SILHOUETTE = [45, 45, 45];
const UNDEFORMED = [160, 160, 160];

/**
 * @typedef {object} Picture
 * @property {import("./body.js").Body} body
 * @property {import("./scale.js").Scale | null} scale none if it shows no field
 * @property {number} warp
 * @property {import("./body.js").Unpacked[]} marks
 * @property {import("./selection.js").Selection | null} selection
 * @property {boolean} isMoving
 * @property {{edges: boolean, grid: boolean, undeformed: boolean, through: boolean}} shows
 */

/** @typedef {import("./painter.js").Painter} Painter */

/** @type {(painter: Painter, picture: Picture) => boolean} */
export const isHeavy = (painter, { body }) => painter.isSoftware && body.turns.length > HEAVY;

/** The backs of the faces, widened and set back, show only where the surface turns away from the eye.
 * @type {(painter: Painter, picture: Picture, style: import("./painter.js").Style) => void} */
function drawSilhouette(painter, picture, style) {
  const { surface } = picture.body;
  if (isHeavy(painter, picture) || (picture.isMoving && painter.isSoftware)) return;
  painter.oneSide(true, () => painter.draw(painter.gl.TRIANGLES, surface, surface.triangles, { ...style, width: 1, lift: -STEP }));
}

/** @type {(painter: Painter, picture: Picture) => void} */
function drawSurface(painter, picture) {
  const { body, scale, isMoving, shows } = picture;
  const { surface, given } = body;
  const { TRIANGLES, LINES } = painter.gl;
  const [front, back] = scale ? [FIELD, FIELD] : given.sides;
  const shade = scale ? FIELD_SHADE : PLAIN_SHADE;
  painter.draw(TRIANGLES, surface, (isMoving && body.coarse) || surface.triangles, { front, back, shade });
  // Unless the flaws are the subject, the inside must not show through hairlines as specks.
  if (!given.isClosed && `${front}` === `${back}` && !isMoving && !isHeavy(painter, picture)) {
    painter.oneSide(false, () => painter.draw(TRIANGLES, surface, surface.triangles, { front, shade, width: 0.5, lift: -2 * STEP }));
  }
  if (shows.grid && scale) painter.draw(LINES, surface, body.cellBorders, { front, ink: 0.6, width: 1, lift: 1.5 });
}

/** @type {(painter: Painter, picture: Picture) => void} */
function drawEdges(painter, picture) {
  const { body, scale } = picture;
  const front = scale ? FIELD : body.given.sides[0];
  drawSilhouette(painter, picture, { front: SILHOUETTE });
  painter.draw(painter.gl.LINES, body.surface, body.edges, { front, ink: 1, width: 1, lift: 2 });
}

/** @type {(painter: Painter, picture: Picture) => void} */
function drawCap(painter, { body, scale, shows }) {
  const { outline, section, given } = body;
  if (!outline || !section || !given.cap) return;
  const { TRIANGLES, LINES } = painter.gl;
  const front = scale ? FIELD : given.cap;
  painter.cutAt(null);
  painter.within(outline, () => {
    painter.draw(TRIANGLES, section, section.triangles, { front, shade: FIELD_SHADE, lift: 1 });
    if (shows.grid && scale) painter.draw(LINES, section, section.lines, { front, ink: 0.6, width: 1, lift: 2 });
  });
  if (shows.edges) painter.draw(LINES, outline, outline.lines, { front, ink: 1, width: 1, lift: 3 });
  painter.cutAt(body.cut);
}

/** @type {(painter: Painter, picture: Picture) => void} */
function fillMarks(painter, { body, marks, scale, selection, shows }) {
  const { TRIANGLES } = painter.gl;
  const [plain, back] = body.given.sides;
  for (const { given, triangles } of [...marks].reverse()) {
    const lift = given.isSurface ? 0.25 : shows.through ? Infinity : 1;
    const ofBack = given.isSurface && `${back}` !== `${plain}` ? back : given.fill;
    painter.draw(TRIANGLES, { points: triangles }, null, { front: given.fill, back: ofBack, shade: PLAIN_SHADE, lift });
  }
  // Paint would hide a result, so there the face is only outlined.
  if (selection && !scale) painter.draw(TRIANGLES, body.surface, selection.triangles, { front: CHOSEN, shade: PLAIN_SHADE, lift: 1.5 });
}

/** @type {(painter: Painter, picture: Picture) => void} */
function strokeMarks(painter, { body, marks, scale, selection, shows }) {
  const { LINES, POINTS } = painter.gl;
  const lift = shows.through ? Infinity : 4;
  // Free edges come first in the legend, and last here, so that nothing hides them.
  for (const { given, lines, points } of [...marks].reverse()) {
    painter.draw(LINES, lines, null, { front: given.colour, width: lines.points.length > CROWD ? 1 : 2, lift });
    painter.draw(POINTS, { points }, null, { front: given.colour, width: points.length > CROWD ? 3 : 6, lift });
  }
  if (selection && scale) painter.draw(LINES, body.surface, selection.border, { front: CHOSEN, width: 2, lift: 4 });
}

/** It only darkens, so it shows on the background and hardly touches a field's colours.
 * @type {(painter: Painter, picture: Picture) => void} */
function drawUndeformed(painter, picture) {
  const { surface, edges, outline, coarse } = picture.body;
  const { gl } = painter;
  const style = { front: UNDEFORMED, width: 1, lift: 2 };
  gl.clear(gl.DEPTH_BUFFER_BIT);
  painter.warpBy(0);
  painter.unseen(() => painter.draw(gl.TRIANGLES, surface, (picture.isMoving && coarse) || surface.triangles, { front: UNDEFORMED }));
  painter.darkening(() => {
    drawSilhouette(painter, picture, style);
    painter.draw(gl.LINES, surface, edges, style);
    painter.cutAt(null);
    if (outline) painter.draw(gl.LINES, outline, outline.lines, style);
  });
}

/** @type {(painter: Painter, picture: Picture) => void} */
export function drawPicture(painter, picture) {
  const { body, scale, warp, isMoving, shows } = picture;
  const isCoarse = isMoving && body.coarse !== null;
  if (scale) painter.colourBy(scale);
  painter.warpBy(warp);
  painter.cutAt(body.cut);
  drawSurface(painter, picture);
  if (!isCoarse) fillMarks(painter, picture);
  drawCap(painter, picture);
  if (shows.edges) drawEdges(painter, picture);
  if (!isCoarse) strokeMarks(painter, picture);
  if (shows.undeformed && warp !== 0) drawUndeformed(painter, picture);
}
