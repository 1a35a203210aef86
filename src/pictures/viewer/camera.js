// A parallel projection with z up, and the gestures that move it.
import { dot, moved } from "./data.js";

/** WebGL's depth to a diagonal of the model. */
export const DEPTH = 0.25;

export class Camera {
  /** @param {number[]} view */
  constructor(view) {
    /** That of the picture, in CSS pixels. */
    this.size = [1, 1];
    this.yaw = 0;
    this.pitch = 0;
    this.zoom = 1;
    this.target = [0, 0, 0];
    this.lookFrom(view);
  }

  /** @param {number[]} direction @returns {void} */
  lookFrom([x, y, z]) {
    this.yaw = x === 0 && y === 0 ? -Math.PI / 2 : Math.atan2(y, x);
    this.pitch = Math.atan2(z, Math.hypot(x, y));
    this.zoom = 1;
    this.target = [0, 0, 0];
  }

  /** @returns {Camera} */
  copy() {
    return Object.assign(new Camera([1, 0, 0]), this);
  }

  /** Takes a share of the shortest way from one pose to another.
   * @param {Camera} from @param {Camera} to @param {number} share @returns {void} */
  between(from, to, share) {
    const turn = Math.atan2(Math.sin(to.yaw - from.yaw), Math.cos(to.yaw - from.yaw));
    this.yaw = from.yaw + share * turn;
    this.pitch = from.pitch + share * (to.pitch - from.pitch);
    this.zoom = from.zoom * (to.zoom / from.zoom) ** share;
    this.target = moved(from.target, moved(to.target, from.target, -1), share);
  }

  /** The place of a point in the picture, from its upper left corner. @param {number[]} point @returns {number[]} */
  project(point) {
    const [right, up] = this.axes();
    const offset = moved(point, this.target, -1);
    return [this.size[0] / 2 + dot(right, offset) * this.scale(), this.size[1] / 2 - dot(up, offset) * this.scale()];
  }

  /** WebGL's x and y of such a place. @param {number[]} place @returns {number[]} */
  normalised([x, y]) {
    return [(2 * x) / this.size[0] - 1, 1 - (2 * y) / this.size[1]];
  }

  /** Right, up, and towards the eye. @returns {number[][]} */
  axes() {
    const [cy, sy, cp, sp] = [Math.cos(this.yaw), Math.sin(this.yaw), Math.cos(this.pitch), Math.sin(this.pitch)];
    return [[-sy, cy, 0], [-sp * cy, -sp * sy, cp], [cp * cy, cp * sy, sp]];
  }

  /** CSS pixels to a diagonal of the model. @returns {number} */
  scale() {
    return this.zoom * Math.min(...this.size);
  }

  /** From the scene to WebGL's coordinates, by columns. @returns {Float32Array} */
  matrix() {
    const scales = [(2 * this.scale()) / this.size[0], (2 * this.scale()) / this.size[1], -DEPTH];
    const matrix = new Float32Array(16);
    this.axes().forEach((axis, row) => {
      axis.forEach((c, k) => {
        matrix[4 * k + row] = c * scales[row];
        matrix[12 + row] -= row < 2 ? c * scales[row] * this.target[k] : 0;
      });
    });
    matrix[15] = 1;
    return matrix;
  }

  /** Moves the scene by so many pixels to the right and down. @param {number} dx @param {number} dy @returns {void} */
  pan(dx, dy) {
    const [right, up] = this.axes();
    this.target = this.target.map((c, k) => c + (up[k] * dy - right[k] * dx) / this.scale());
  }

  /** Zooms, and keeps what is under the pointer there. @param {number} factor @param {MouseEvent} event @returns {void} */
  zoomAt(factor, { offsetX, offsetY }) {
    const dx = offsetX - this.size[0] / 2;
    const dy = offsetY - this.size[1] / 2;
    this.pan(-dx, -dy);
    this.zoom = Math.max(0.1, Math.min(1e4, this.zoom * factor));
    this.pan(dx, dy);
  }

  /** @param {HTMLCanvasElement} canvas @param {() => void} changed
   * @param {(place: number[], adds: boolean) => void} clicked with WebGL's x and y @returns {void} */
  listen(canvas, changed, clicked) {
    /** @type {Map<number, number[]>} */
    const pointers = new Map();
    let travel = 0;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      travel = pointers.size > 1 || event.button !== 0 ? Infinity : 0;
    };
    canvas.onpointermove = (event) => {
      const [last, now] = [pointers.get(event.pointerId), [event.offsetX, event.offsetY]];
      if (!last) return;
      const other = [...pointers.values()].find((place) => place !== last);
      const [dx, dy] = [now[0] - last[0], now[1] - last[1]];
      pointers.set(event.pointerId, now);
      travel += Math.hypot(dx, dy);
      if (travel < 4) return;
      if (other) {
        const [before, after] = [last, now].map(([x, y]) => Math.hypot(x - other[0], y - other[1]) + 1);
        this.pan(dx / 2, dy / 2);
        this.zoomAt(after / before, event);
      } else if (event.shiftKey || event.buttons > 1) {
        this.pan(dx, dy);
      } else {
        this.yaw -= dx / 150;
        this.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.pitch + dy / 150));
      }
      changed();
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      if (pointers.delete(event.pointerId) && travel < 4 && event.type === "pointerup") {
        clicked(this.normalised([event.offsetX, event.offsetY]), event.shiftKey);
      }
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoomAt(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.0015 : 0.05)), event);
      changed();
    };
    canvas.oncontextmenu = (event) => event.preventDefault();
  }
}
