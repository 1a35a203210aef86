// Draws meshes and marks with WebGL 2.
import { DEPTH } from "./camera.js";
import { BEYOND } from "./scale.js";

const VERTEX = `#version 300 es
layout(location = 0) in vec3 point;
layout(location = 1) in vec4 result;
uniform mat4 matrix;
uniform vec4 cut, nudge;
uniform vec2 range;
uniform float warp;
out vec3 place;
out float share, height;
void main() {
  place = point + warp * result.xyz;
  gl_Position = matrix * vec4(place, 1) + vec4(nudge.xyz, 0);
  gl_PointSize = nudge.w;
  share = (result.w - range.x) / (range.y - range.x);
  height = dot(cut, vec4(point, 1));
}`;

// The light, the shades and the ink are those of `png/raster.rs`.
const FRAGMENT = `#version 300 es
precision highp float;
uniform mat3 axes;
uniform sampler2D colours;
uniform vec2 ends;
uniform vec4 front, back, below, above;
uniform float shade, ink;
in vec3 place;
in float share, height;
out vec4 colour;
void main() {
  vec3 across = cross(normalize(dFdx(place)), normalize(dFdy(place))) * axes;
  if (height > 0.) discard;
  // A colour's fourth number is 0 where the field's stands in its place.
  vec4 own = gl_FrontFacing ? front : back;
  vec3 paint = own.rgb;
  if (own.a == 0.) {
    float entry = mix(ends.x, ends.y, clamp(share, 0., 1.));
    paint = textureLod(colours, vec2(entry * 255. / 256. + 1. / 512., .5), 0.).rgb;
    if (share < -${BEYOND} && below.a > 0.) paint = below.rgb;
    if (share > 1. + ${BEYOND} && above.a > 0.) paint = above.rgb;
  }
  if (shade > 0.) paint *= 1. - shade + shade * max(dot(normalize(across), vec3(-.3, .5, .812)), 0.);
  if (ink > 0.) paint = dot(paint, vec3(.3, .59, .11)) < .32 ? mix(paint, vec3(1), .55 * ink) : paint * (1. - .8 * ink);
  colour = vec4(paint, 1);
}`;

/** Stands for the colours of the field. */
export const FIELD = [0, 0, 0, 0];

/**
 * @typedef {{points: Float32Array, results?: Float32Array}} Shape
 *
 * @typedef {object} Style lengths are in CSS pixels
 * @property {number[]} front red, green and blue up to 255, or `FIELD`
 * @property {number[]} [back]
 * @property {number} [shade] the share of its brightness that it loses away from the light
 * @property {number} [ink] up to 1: how far it is lightened if it is dark, and else darkened
 * @property {number} [width] of lines and dots; triangles are widened by so much all around
 * @property {number} [lift] towards the eye
 */

export class Painter {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.isSoftware = Painter.isSoftware();
    const gl = canvas.getContext("webgl2", { stencil: true, alpha: false, antialias: !this.isSoftware });
    if (!gl) throw new Error("This page needs WebGL 2, which is off in this browser. flawlab also saves .png pictures.");
    this.gl = gl;
    this.program = gl.createProgram();
    for (const [kind, source] of /** @type {const} */ ([[gl.VERTEX_SHADER, VERTEX], [gl.FRAGMENT_SHADER, FRAGMENT]])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(this.program) ?? "");
    gl.useProgram(this.program);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    /** An array's buffer lives as long as the array does. @type {WeakMap<ArrayBufferView, WebGLBuffer>} */
    this.buffers = new WeakMap();
    /** The canvas's pixels along a CSS pixel, and WebGL's depth of one of those. */
    this.fineness = 1;
    this.pixel = 0;
  }

  /** Whether there is no GPU, as on a remote desktop. @returns {boolean} */
  static isSoftware() {
    const gl = document.createElement("canvas").getContext("webgl2");
    const renderer = gl?.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL;
    return renderer !== undefined && /swiftshader|llvmpipe|basic render/i.test(gl?.getParameter(renderer));
  }

  /** @param {string} name @returns {WebGLUniformLocation | null} */
  uniform(name) {
    return this.gl.getUniformLocation(this.program, name);
  }

  /** @param {number} target @param {ArrayBufferView} array @returns {void} */
  bind(target, array) {
    const known = this.buffers.get(array);
    const buffer = known ?? this.gl.createBuffer();
    this.gl.bindBuffer(target, buffer);
    if (!known) this.gl.bufferData(target, array, this.gl.STATIC_DRAW);
    this.buffers.set(array, buffer);
  }

  /** Starts a frame.
   * @param {import("./camera.js").Camera} camera @param {number} fineness @returns {void} */
  clear(camera, fineness) {
    const { gl } = this;
    const [width, height] = camera.size.map((n) => Math.round(n * fineness));
    if (gl.canvas.width !== width || gl.canvas.height !== height) Object.assign(gl.canvas, { width, height });
    this.fineness = fineness;
    this.pixel = DEPTH / camera.scale();
    gl.viewport(0, 0, width, height);
    gl.clearColor(1, 1, 1, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    // A steep face would otherwise hide the lines on it.
    gl.enable(gl.POLYGON_OFFSET_FILL);
    gl.polygonOffset(fineness, 0);
    gl.uniformMatrix4fv(this.uniform("matrix"), false, camera.matrix());
    gl.uniformMatrix3fv(this.uniform("axes"), false, camera.axes().flat());
  }

  /** @param {string} name @param {number[]} colour @returns {void} */
  setColour(name, [red, green, blue, cover = 1]) {
    this.gl.uniform4f(this.uniform(name), red / 255, green / 255, blue / 255, cover);
  }

  /** @param {import("./scale.js").Scale} scale @returns {void} */
  colourBy(scale) {
    const { gl } = this;
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, 256, 1, 0, gl.RGB, gl.UNSIGNED_BYTE, scale.colours);
    gl.uniform2fv(this.uniform("range"), scale.range);
    gl.uniform2fv(this.uniform("ends"), scale.ends());
    ["below", "above"].forEach((name, end) => this.setColour(name, [...scale.map.beyond[end], Number(scale.isCut[end])]));
  }

  /** @param {number} warp @returns {void} */
  warpBy(warp) {
    this.gl.uniform1f(this.uniform("warp"), warp);
  }

  /** Leaves out what lies beyond the plane from now on. @param {import("./mesh.js").Cut | null} cut @returns {void} */
  cutAt(cut) {
    const plane = cut ? [0, 1, 2].map((k) => (k === cut.axis ? cut.sign : 0)).concat(-cut.sign * cut.level) : [0, 0, 0, 0];
    this.gl.uniform4fv(this.uniform("cut"), plane);
  }

  /** Runs `draw` for the depth or the stencil alone. @param {() => void} draw @returns {void} */
  unseen(draw) {
    this.gl.colorMask(false, false, false, false);
    draw();
    this.gl.colorMask(true, true, true, true);
  }

  /** Runs `draw` so that it makes no pixel brighter. @param {() => void} draw @returns {void} */
  darkening(draw) {
    const { gl } = this;
    gl.enable(gl.BLEND);
    gl.blendEquation(gl.MIN);
    draw();
    gl.disable(gl.BLEND);
  }

  /** Runs `draw` on only the fronts or only the backs of triangles. @param {boolean} backs @param {() => void} draw @returns {void} */
  oneSide(backs, draw) {
    const { gl } = this;
    gl.enable(gl.CULL_FACE);
    gl.cullFace(backs ? gl.FRONT : gl.BACK);
    draw();
    gl.disable(gl.CULL_FACE);
  }

  /** Runs `draw` only where a fan of triangles winds around a pixel.
   * @param {import("./mesh.js").Mesh} fan @param {() => void} draw @returns {void} */
  within(fan, draw) {
    const { gl } = this;
    gl.enable(gl.STENCIL_TEST);
    gl.disable(gl.DEPTH_TEST);
    gl.stencilFunc(gl.ALWAYS, 0, 255);
    gl.stencilOpSeparate(gl.BACK, gl.KEEP, gl.KEEP, gl.INCR_WRAP);
    gl.stencilOpSeparate(gl.FRONT, gl.KEEP, gl.KEEP, gl.DECR_WRAP);
    this.unseen(() => this.draw(gl.TRIANGLES, fan, fan.triangles, { front: FIELD }));
    gl.enable(gl.DEPTH_TEST);
    gl.stencilFunc(gl.NOTEQUAL, 0, 255);
    gl.stencilOp(gl.KEEP, gl.KEEP, gl.KEEP);
    draw();
    gl.disable(gl.STENCIL_TEST);
  }

  /** The shifts, in the canvas's pixels, at which a shape is drawn to give it a width. WebGL's lines are one pixel wide.
   * @param {number} mode @param {number} width @returns {number[][]} */
  nudges(mode, width) {
    const pixels = width * this.fineness;
    if (mode === this.gl.POINTS || width === 0) return [[0, 0]];
    if (mode === this.gl.TRIANGLES) return [[pixels, 0], [-pixels, 0], [0, pixels], [0, -pixels]];
    const count = Math.max(1, Math.round(pixels));
    // A shift along the diagonal widens no line that runs along it, so both diagonals take their turn.
    const offsets = Array.from({ length: count }, (_, k) => k - (count - 1) / 2);
    return offsets.flatMap((offset) => (offset === 0 ? [[0, 0]] : [[offset, offset], [offset, -offset]]));
  }

  /** @param {number} mode @param {Shape} shape @param {Uint32Array | null} indices @param {Style} style @returns {void} */
  draw(mode, { points, results }, indices, { front, back = front, shade = 0, ink = 0, width = 0, lift = 0 }) {
    const { gl } = this;
    if (points.length === 0 || indices?.length === 0) return;
    [points, results].forEach((array, slot) => {
      if (!array) return gl.disableVertexAttribArray(slot);
      this.bind(gl.ARRAY_BUFFER, array);
      gl.enableVertexAttribArray(slot);
      gl.vertexAttribPointer(slot, 3 + slot, gl.FLOAT, false, 0, 0);
    });
    this.setColour("front", front);
    this.setColour("back", back);
    gl.uniform1f(this.uniform("shade"), shade);
    gl.uniform1f(this.uniform("ink"), ink);
    // No lift takes anything out of WebGL's range of depth.
    const depth = Math.max(-0.5, Math.min(0.5, -lift * this.pixel));
    for (const [x, y] of this.nudges(mode, width)) {
      gl.uniform4f(this.uniform("nudge"), (2 * x) / gl.canvas.width, (2 * y) / gl.canvas.height, depth, width * this.fineness);
      if (indices) {
        this.bind(gl.ELEMENT_ARRAY_BUFFER, indices);
        gl.drawElements(mode, indices.length, gl.UNSIGNED_INT, 0);
      } else {
        gl.drawArrays(mode, 0, points.length / 3);
      }
    }
  }
}
