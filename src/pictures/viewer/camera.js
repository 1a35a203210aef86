// A parallel projection with z up, and the gestures that move it.

export class Camera {
  /** @param {HTMLCanvasElement} canvas @param {number[]} view */
  constructor(canvas, view) {
    this.canvas = canvas;
    this.yaw = this.pitch = this.zoom = 0;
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

  /** Right, up, and towards the eye. @returns {number[][]} */
  axes() {
    const [cy, sy, cp, sp] = [Math.cos(this.yaw), Math.sin(this.yaw), Math.cos(this.pitch), Math.sin(this.pitch)];
    return [[-sy, cy, 0], [-sp * cy, -sp * sy, cp], [cp * cy, cp * sy, sp]];
  }

  /** CSS pixels to a diagonal of the model. @returns {number} */
  scale() {
    return this.zoom * Math.min(this.canvas.clientWidth, this.canvas.clientHeight);
  }

  /** From the scene to WebGL's coordinates, by columns. @returns {Float32Array} */
  matrix() {
    const scales = [(2 * this.scale()) / this.canvas.clientWidth, (2 * this.scale()) / this.canvas.clientHeight, -0.25];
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
    const [dx, dy] = [offsetX - this.canvas.clientWidth / 2, offsetY - this.canvas.clientHeight / 2];
    this.pan(-dx, -dy);
    this.zoom = Math.max(0.1, Math.min(1e4, this.zoom * factor));
    this.pan(dx, dy);
  }

  /** @param {() => void} moved @param {(place: number[]) => void} clicked with WebGL's x and y @returns {void} */
  listen(moved, clicked) {
    const { canvas } = this;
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
      moved();
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      if (pointers.delete(event.pointerId) && travel < 4 && event.type === "pointerup") {
        clicked([(2 * event.offsetX) / canvas.clientWidth - 1, 1 - (2 * event.offsetY) / canvas.clientHeight]);
      }
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoomAt(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.0015 : 0.05)), event);
      moved();
    };
    canvas.oncontextmenu = (event) => event.preventDefault();
  }
}
