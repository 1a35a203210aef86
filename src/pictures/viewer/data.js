// The data that flawlab packs into the page. Points are centred on the model and in units of its diagonal.
// A string that stands for an array holds little-endian 32-bit numbers in base 64.

/**
 * @typedef {object} Marks
 * @property {string} name
 * @property {number[]} colour
 * @property {boolean} isSurface whether its triangles are the surface itself, which all other marks lie on
 * @property {string} points
 * @property {string} lines two points each
 * @property {string} triangles three points each
 *
 * @typedef {object} Field
 * @property {string} name
 * @property {number[][][]} recipes for each component of its quantity, the terms [place, factor] that add up to it.
 *   Place c is component c of the series, and place 3 + 3 c + i the flux of that along the grid's axis i
 * @property {string} measure how one number is read from those components
 * @property {number} index which component or eigenvalue that is
 * @property {number[]} range
 * @property {number[]} extremes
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
 * @typedef {object} Solution
 * @property {number} components of the series
 * @property {boolean} moves whether those are a displacement
 * @property {number} order the degree plus one
 * @property {number[]} axes the three directions of the grid, one after another
 * @property {string} boxes the lowest and highest corner of each piece's cell, along those
 * @property {Weights} blend
 * @property {string} series each piece's Legendre coefficients, by component and then by degree in x, y and z
 * @property {number[][][][]} laws for each member its tensors, each as the terms [flux, derivative, factor], by places 3 c + i
 * @property {string} memberOfPiece
 * @property {string} weights for each graded piece, the series of the weight of each of those tensors
 * @property {string} weightStarts where each piece's start in that
 * @property {string} pieceOfPoint
 * @property {boolean} isWhole whether the inner pieces are there
 * @property {Field[]} fields
 * @property {string} field
 * @property {number} warp
 * @property {number} autoWarp
 * @property {number[]} colours 256 times red, green and blue
 *
 * @typedef {object} Data
 * @property {string} title
 * @property {number[]} centre
 * @property {number} size
 * @property {number[]} view
 * @property {number[][]} sides the colours of a face's front and back
 * @property {string} points
 * @property {string} triangles
 * @property {{surfaceOf: string, surfaces: string[]}[]} divisions into the design's faces and into smooth surfaces: for each
 *   triangle its place among the selectors, and those
 * @property {string} patchOf for each triangle, its place in `patches`
 * @property {string[]} patches selectors
 * @property {Marks[]} marks
 * @property {Solution | null} solution
 */

/** @type {Data} */
export const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @type {(text: string) => ArrayBuffer} */
function decoded(text) {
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

/** A coordinate in the model's own units, to a hundred-thousandth of its size.
 * @type {(c: number, axis: number) => string} */
export function coordinate(c, axis) {
  const step = 10 ** Math.floor(Math.log10(1e-4 * data.size));
  return rounded(Math.round((data.centre[axis] + c * data.size) / step) * step, 15);
}
