// Which part of the bike frame the canvas shows. The bike always points up the screen.

import {element, onKeys} from './dom.js';

/** @import {Point} from './feed.js' */

const HOME = {x: 11, y: 0, spanM: 84};
const SPAN_M = {least: 6, most: 400};
const ZOOM_STEP = 1.4;

export class Camera {
  #view = {...HOME};
  #canvas;
  #changed;
  /** @type {Map<number, Point>} the fingers or the mouse that are down, in pixels */
  #pointers = new Map();

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {() => void} changed
   */
  constructor(canvas, changed) {
    this.#canvas = canvas;
    this.#changed = changed;
    const zoomIn = () => this.#zoom(ZOOM_STEP);
    const zoomOut = () => this.#zoom(1 / ZOOM_STEP);
    const centre = () => {
      this.#view = {...HOME};
      changed();
    };
    element('zoom-in').onclick = zoomIn;
    element('zoom-out').onclick = zoomOut;
    element('centre').onclick = centre;
    onKeys({'+': zoomIn, '=': zoomIn, '-': zoomOut, '0': centre});
    canvas.ondblclick = centre;
    canvas.addEventListener('wheel', (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.#zoom(Math.exp(-pixels / 600), [event.offsetX, event.offsetY]);
    }, {passive: false});
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointermove = (event) => this.#drag(event.pointerId, [event.offsetX, event.offsetY]);
    canvas.onlostpointercapture = (event) => this.#pointers.delete(event.pointerId);
  }

  get pixelsPerM() {
    return this.#canvas.clientHeight / this.#view.spanM;
  }

  /**
   * @param {Point} point  in the bike frame
   * @returns {Point} in CSS pixels
   */
  toScreen([x, y]) {
    const {clientWidth, clientHeight} = this.#canvas;
    const scale = this.pixelsPerM;
    return [clientWidth / 2 - (y - this.#view.y) * scale, clientHeight / 2 - (x - this.#view.x) * scale];
  }

  /**
   * @param {number} factor
   * @param {Point} about  the pixel that stays where it is
   */
  #zoom(factor, about = [this.#canvas.clientWidth / 2, this.#canvas.clientHeight / 2]) {
    const before = this.pixelsPerM;
    this.#view.spanM = Math.min(Math.max(this.#view.spanM / factor, SPAN_M.least), SPAN_M.most);
    const shrink = 1 / before - 1 / this.pixelsPerM;
    this.#view.x += (this.#canvas.clientHeight / 2 - about[1]) * shrink;
    this.#view.y += (this.#canvas.clientWidth / 2 - about[0]) * shrink;
    this.#changed();
  }

  /**
   * One pointer pans, and two pinch.
   * @param {number} id
   * @param {Point} to
   */
  #drag(id, to) {
    const from = this.#pointers.get(id);
    if (!from) return;
    this.#pointers.set(id, to);
    const other = [...this.#pointers].find(([otherId]) => otherId !== id)?.[1];
    if (other) {
      const reach = (/** @type {Point} */ [x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
      this.#zoom(reach(to) / reach(from), other);
      return;
    }
    this.#view.x += (to[1] - from[1]) / this.pixelsPerM;
    this.#view.y += (to[0] - from[0]) / this.pixelsPerM;
    this.#changed();
  }
}
