// The data that flawlab packs into the page. Points are centred on the model and in units of its diagonal.
// A string that stands for an array holds little-endian 32-bit numbers in base 64.

/**
 * @typedef {object} Label text over the scene. It has one of the last three
 * @property {string} text
 * @property {number[]} colour
 * @property {{at: number[], normal: number[]}[]} [places] of a surface, of which it points at the one that is best seen
 * @property {{at: number[], along: number[], pushes: boolean, heads: number}} [arrow] it ends at its place if it pushes
 * @property {{at: number[], shift: number[]}} [ring] with the displacement there
 *
 * @typedef {object} Marks
 * @property {string} name
 * @property {number[]} colour
 * @property {number[]} fill the colour of its triangles
 * @property {boolean} isSurface whether its triangles are the surface itself, which all other marks lie on
 * @property {string} points
 * @property {string} lines two points each
 * @property {string} piecesOfLines for each of those points, if they follow the warp
 * @property {string} triangles three points each
 * @property {Label | null} label
 *
 * @typedef {object} Field
 * @property {string} name
 * @property {number[][][]} recipes for each component of its quantity, the terms [place, factor] that add up to it.
 *   Place c is component c of the series, and place 3 + 3 c + i the flux of that along the grid's axis i
 * @property {string} measure how one number is read from those components
 * @property {number} index which component or eigenvalue that is
 * @property {boolean} isSigned
 *
 * @typedef {object} Span
 * @property {number[]} range the ends of a field's colour bar
 * @property {number[]} extremes
 * @property {string | null} peak the peak stress with its error
 * @property {Label[]} labels at the extremes
 *
 * @typedef {object} Frame one solution: a load case, a mode, or a time
 * @property {string | null} name
 * @property {number} body its place among the bodies
 * @property {number} conditions that of its supports and loads
 * @property {boolean} swings whether it is a mode
 * @property {string} series each piece's Legendre coefficients, by component and then by degree in x, y and z
 * @property {string} stretches tensors of nine places, each of which times a series is a part of the derivatives that gives no flux
 * @property {string} sizes those series
 * @property {string} stretchStarts how many of them come before each piece's
 * @property {Record<string, Span>} spans by the name of the field
 * @property {number} autoWarp
 * @property {Label | null} flaw the one that matters most
 *
 * @typedef {object} Weights what `results/blend.rs` weighs the pieces by
 * @property {number} band
 * @property {number} negligible
 * @property {number[][]} modes
 * @property {string} strengths
 * @property {string} neighbours those of all pieces in one list
 * @property {string} neighbourStarts where each piece's start in that
 * @property {string} triangles likewise
 * @property {string} triangleStarts
 *
 * @typedef {object} Solution what the frames on one grid share
 * @property {number} components of the series
 * @property {boolean} moves whether those are a displacement
 * @property {number} order the degree plus one
 * @property {number[]} axes the three directions of the grid, one after another
 * @property {string} boxes the lowest and highest corner of each piece's cell, along those
 * @property {Weights} blend
 * @property {number[][][][]} laws for each member its tensors, each as the terms [flux, derivative, factor], by places 3 c + i
 * @property {string} memberOfPiece
 * @property {string} weights for each graded piece, the series of the weight of each of those tensors
 * @property {string} weightStarts where each piece's start in that
 * @property {string} pieceOfPoint
 * @property {boolean} isWhole whether the inner pieces are there
 * @property {Field[]} fields
 *
 * @typedef {object} Faces what a click picks
 * @property {{surfaceOf: string, selectors: string[], areas: string[] | null}[]} divisions into the design's faces and into
 *   smooth surfaces: for each triangle its place among the selectors, and those with their areas
 * @property {string[]} shapes each face of the design in words
 * @property {{words: string, faces: number[], selector: string, alike: number}[]} bores with how many the selector picks
 * @property {string} patchOf for each triangle, its place in `patches`
 * @property {string[]} patches selectors
 *
 * @typedef {object} BodyData a surface. Side 3 t + k runs from corner k of triangle t to the next
 * @property {number[][]} sides the colours of a face's front and back
 * @property {number[] | null} cap that of a cut, if the model has an inside
 * @property {boolean} isClosed
 * @property {string} points
 * @property {string} triangles
 * @property {string} turns a byte for each triangle: 1 if the body is behind it, -1 if it is in front, 0 if it bounds nothing
 * @property {string} edges the sides at which faces of the design meet in an edge
 * @property {string} tangents those at which they go on smoothly
 * @property {string} cellBorders those at which the surface leaves a cell
 * @property {Faces} faces
 * @property {Marks[]} marks
 * @property {Solution | null} solution
 *
 * @typedef {object} Colormap
 * @property {string} name
 * @property {string} colours 256 times a byte each of red, green and blue
 * @property {number[][]} beyond the colours of values below and above the bar
 * @property {boolean} isDiverging
 *
 * @typedef {object} Look the first view
 * @property {number[]} view
 * @property {import("./mesh.js").Cut | null} cut
 * @property {string | null} field
 * @property {number[] | null} range
 * @property {number | null} colormap
 * @property {number[]} usualColormaps those of a field without a sign and with one
 * @property {number} warp
 * @property {boolean} undeformed
 * @property {boolean} grid
 *
 * @typedef {object} Data
 * @property {number[]} centre
 * @property {number} size
 * @property {Look} look
 * @property {Colormap[]} colormaps
 * @property {BodyData[]} bodies
 * @property {Frame[]} frames none without a solution
 * @property {Marks[][]} conditions
 * @property {string} noun what a frame is: a case, a mode or a time
 * @property {number} frame the one that is shown first
 */

/** @type {Data} */
export const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @type {(text: string) => ArrayBuffer} */
export function decoded(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes.buffer;
}

/** @type {(text: string) => Float32Array} */
export const reals = (text) => new Float32Array(decoded(text));

/** @type {(text: string) => Uint32Array} */
export const wholes = (text) => new Uint32Array(decoded(text));

/** @type {(value: number, digits?: number) => string} */
export function rounded(value, digits = 5) {
  const short = Number(value.toPrecision(digits));
  return short !== 0 && (Math.abs(short) < 1e-4 || Math.abs(short) >= 1e7) ? short.toExponential() : String(short);
}

/** A coordinate in the model's own units, to about a ten-thousandth of its size.
 * @type {(c: number, axis: number) => string} */
export function coordinate(c, axis) {
  const step = 10 ** Math.floor(Math.log10(1e-4 * data.size));
  return rounded(Math.round((data.centre[axis] + c * data.size) / step) * step, 15);
}

/** @type {(a: ArrayLike<number>, b: ArrayLike<number>) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** A point and a multiple of a vector. @type {(point: number[], way: number[], factor: number) => number[]} */
export const moved = (point, way, factor) => point.map((c, k) => c + factor * way[k]);
