// Draws meshes and marks with WebGL 2.

const VERTEX = `#version 300 es
layout(location = 0) in vec3 point;
layout(location = 1) in vec4 result;
uniform mat4 matrix;
uniform vec4 cut, nudge;
uniform vec2 range;
uniform float warp;
out vec3 place;
out float shade, beyond;
void main() {
  place = point + warp * result.xyz;
  gl_Position = matrix * vec4(place, 1) + vec4(nudge.xyz, 0);
  gl_PointSize = nudge.w;
  shade = (result.w - range.x) / (range.y - range.x);
  beyond = dot(cut, vec4(point, 1));
}`;

const FRAGMENT = `#version 300 es
precision highp float;
uniform mat3 axes;
uniform sampler2D colours;
uniform vec4 front, back;
uniform float lit;
in vec3 place;
in float shade, beyond;
out vec4 colour;
void main() {
  vec3 across = cross(normalize(dFdx(place)), normalize(dFdy(place))) * axes;
  if (beyond > 0.) discard;
  // A colour's fourth number says how much of it covers the field's.
  vec4 own = gl_FrontFacing ? front : back;
  vec3 field = own.a < 1. ? texture(colours, vec2(shade * 255. / 256. + 1. / 512., .5)).rgb : own.rgb;
  float light = lit > 0. ? .58 + .42 * max(dot(normalize(across), vec3(-.3, .5, .812)), 0.) : 1.;
  colour = vec4(mix(field, own.rgb, own.a) * light, 1);
}`;

/**
 * @typedef {object} Style
 * @property {number[]} front red, green and blue up to 255, then how much of them covers the field, up to 1
 * @property {number[]} [back]
 * @property {number} [width] of lines and dots, in pixels
 * @property {number} [lift] towards the eye, in WebGL's depth
 */

export class Painter {
  /** @param {HTMLCanvasElement} canvas @param {number[]} colours */
  constructor(canvas, colours) {
    const gl = canvas.getContext("webgl2", { stencil: true, alpha: false, antialias: !Painter.isSoftware() });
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
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB, colours.length / 3, 1, 0, gl.RGB, gl.UNSIGNED_BYTE, new Uint8Array(colours));
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    /** An array's buffer lives as long as the array does. @type {WeakMap<ArrayBufferView, WebGLBuffer>} */
    this.buffers = new WeakMap();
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
   * @param {import("./camera.js").Camera} camera @param {number} warp @param {number[]} range @returns {void} */
  clear(camera, warp, range) {
    const { gl } = this;
    const [width, height] = [camera.canvas.clientWidth, camera.canvas.clientHeight].map((n) => Math.round(n * devicePixelRatio));
    if (gl.canvas.width !== width || gl.canvas.height !== height) Object.assign(gl.canvas, { width, height });
    gl.viewport(0, 0, width, height);
    gl.clearColor(1, 1, 1, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.uniformMatrix4fv(this.uniform("matrix"), false, camera.matrix());
    gl.uniformMatrix3fv(this.uniform("axes"), false, camera.axes().flat());
    gl.uniform1f(this.uniform("warp"), warp);
    gl.uniform2fv(this.uniform("range"), range);
  }

  /** Leaves out what lies beyond the plane from now on. @param {import("./mesh.js").Cut | null} cut @returns {void} */
  cutAt(cut) {
    const plane = cut ? [0, 1, 2].map((k) => (k === cut.axis ? cut.sign : 0)).concat(-cut.sign * cut.level) : [0, 0, 0, 0];
    this.gl.uniform4fv(this.uniform("cut"), plane);
  }

  /** Runs `surface`, which draws the cut body, and then `section` only where one looks into that body.
   * @param {() => void} surface @param {() => void} section @returns {void} */
  capped(surface, section) {
    const { gl } = this;
    gl.enable(gl.STENCIL_TEST);
    gl.stencilFunc(gl.ALWAYS, 0, 255);
    gl.stencilOpSeparate(gl.BACK, gl.KEEP, gl.INCR_WRAP, gl.INCR_WRAP);
    gl.stencilOpSeparate(gl.FRONT, gl.KEEP, gl.DECR_WRAP, gl.DECR_WRAP);
    surface();
    gl.stencilFunc(gl.NOTEQUAL, 0, 255);
    gl.stencilOp(gl.KEEP, gl.KEEP, gl.KEEP);
    section();
    gl.disable(gl.STENCIL_TEST);
  }

  /** @param {number} mode @param {{points: Float32Array, triangles?: Uint32Array, results?: Float32Array}} shape
   * @param {Style} style @returns {void} */
  draw(mode, { points, triangles, results }, { front, back = front, width = 1, lift = 0 }) {
    const { gl } = this;
    if (points.length === 0 || triangles?.length === 0) return;
    [points, results].forEach((array, slot) => {
      if (!array) return gl.disableVertexAttribArray(slot);
      this.bind(gl.ARRAY_BUFFER, array);
      gl.enableVertexAttribArray(slot);
      gl.vertexAttribPointer(slot, 3 + slot, gl.FLOAT, false, 0, 0);
    });
    for (const [name, [r, g, b, cover = 1]] of Object.entries({ front, back })) {
      gl.uniform4f(this.uniform(name), r / 255, g / 255, b / 255, cover);
    }
    gl.uniform1f(this.uniform("lit"), Number(mode === gl.TRIANGLES));
    // WebGL's lines are one pixel wide, so a wider one is drawn again beside itself.
    const thickness = mode === gl.LINES ? Math.round(width * devicePixelRatio) : 1;
    for (let k = 0; k < 2 * thickness - 1; k++) {
      const [dx, dy] = [k % 2, 1 - (k % 2)].map((along) => 2 * along * Math.ceil(k / 2));
      gl.uniform4f(this.uniform("nudge"), dx / gl.canvas.width, dy / gl.canvas.height, -lift, width * devicePixelRatio);
      if (triangles) {
        this.bind(gl.ELEMENT_ARRAY_BUFFER, triangles);
        gl.drawElements(mode, triangles.length, gl.UNSIGNED_INT, 0);
      } else {
        gl.drawArrays(mode, 0, points.length / 3);
      }
    }
  }
}
