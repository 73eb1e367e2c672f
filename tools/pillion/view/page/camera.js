// Which part of the bike frame the canvas shows. The bike always points up the screen.

import {recallNumbers, remember} from './address.js';
import {element, onKeys} from './dom.js';

/** @import {Point} from './feed.js' */
/** @typedef {{x: number, y: number, spanM: number}} View  the middle of the canvas, and its height */

const HOME = {x: 11, y: 0, spanM: 84};
const SPAN_M = {least: 6, most: 400};
const ZOOM_STEP = 1.4;
/** What is framed stays this many pixels from the edges, clear of the controls there. */
const MARGIN = {top: 78, side: 76, bottom: 26};
const EASE_MS = 120;
const TAP_PIXELS = 5;

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
export function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

export class Camera {
  /** @type {View} */
  #view = {...HOME};
  /** Until the user zooms or pans, the view follows what matters. */
  #free = true;
  #framedMs = 0;
  #draggedPixels = 0;
  #canvas;
  #changed;
  /** @type {Map<number, Point>} the fingers or the mouse that are down, in pixels */
  #pointers = new Map();

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {() => void} changed
   * @param {(point: Point) => void} tapped  with a point in the bike frame
   */
  constructor(canvas, changed, tapped) {
    this.#canvas = canvas;
    this.#changed = changed;
    const [x, y, spanM] = recallNumbers('view');
    if (spanM) [this.#view, this.#free] = [{x, y, spanM: clamp(spanM, SPAN_M.least, SPAN_M.most)}, false];
    const zoomIn = () => this.#zoom(ZOOM_STEP, this.#anchor());
    const zoomOut = () => this.#zoom(1 / ZOOM_STEP, this.#anchor());
    const centre = () => {
      [this.#view, this.#free] = [{...HOME}, true];
      remember({view: null});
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
      this.#draggedPixels = this.#pointers.size > 0 ? Infinity : 0;
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointermove = (event) => this.#drag(event.pointerId, [event.offsetX, event.offsetY]);
    canvas.onclick = (event) => {
      if (this.#draggedPixels < TAP_PIXELS) tapped(this.#toBike([event.offsetX, event.offsetY]));
    };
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
   * Goes as little from the home view as shows the bike and these points, unless the user has taken over.
   * @param {Point[]} points
   * @param {number} coveredPixels  at the foot of the canvas
   * @param {boolean} gently  to get there over a few drawings
   */
  frame(points, coveredPixels, gently) {
    if (!this.#free) return;
    const {clientWidth: width, clientHeight: height} = this.#canvas;
    const [xs, ys] = [0, 1].map((axis) => [0, ...points.map((point) => point[axis])]);
    const [back, front, right, left] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    const [above, below] = [height / 2 - MARGIN.top, height / 2 - MARGIN.bottom - coveredPixels];
    const beside = width / 2 - MARGIN.side;
    const metresPerPixel = Math.max(HOME.spanM / height, (front - back) / Math.max(above + below, 1),
      (left - right) / Math.max(2 * beside, 1));
    const goal = {
      x: clamp(HOME.x, front - above * metresPerPixel, back + below * metresPerPixel),
      y: clamp(HOME.y, left - beside * metresPerPixel, right + beside * metresPerPixel),
      spanM: metresPerPixel * height,
    };
    const share = gently ? 1 - Math.exp((this.#framedMs - performance.now()) / EASE_MS) : 1;
    this.#framedMs = performance.now();
    for (const key of /** @type {const} */ (['x', 'y', 'spanM'])) {
      this.#view[key] = goal[key] + (1 - share) * ((this.#view[key] - goal[key]) || 0);
    }
  }

  /**
   * @param {Point} pixel
   * @returns {Point}
   */
  #toBike([x, y]) {
    const [bikeX, bikeY] = this.toScreen([0, 0]);
    return [(bikeY - y) / this.pixelsPerM, (bikeX - x) / this.pixelsPerM];
  }

  /**
   * What the keys and buttons zoom about: the bike, unless the user has panned away from it.
   * @returns {Point}
   */
  #anchor() {
    const {clientWidth: width, clientHeight: height} = this.#canvas;
    const [x, y] = this.toScreen([0, 0]);
    return x > 0 && x < width && y > 0 && y < height ? [x, y] : [width / 2, height / 2];
  }

  /** The view is rounded as the address holds it, so that a link shows the very same. */
  #moved() {
    const [x, y, spanM] = [this.#view.x, this.#view.y, this.#view.spanM].map((m) => Number(m.toFixed(3)));
    [this.#view, this.#free] = [{x, y, spanM}, false];
    remember({view: [x, y, spanM].join()});
    this.#changed();
  }

  /**
   * @param {number} factor
   * @param {Point} about  the pixel that stays where it is
   */
  #zoom(factor, about) {
    const before = this.pixelsPerM;
    this.#view.spanM = clamp(this.#view.spanM / factor, SPAN_M.least, SPAN_M.most);
    const shrink = 1 / before - 1 / this.pixelsPerM;
    this.#view.x += (this.#canvas.clientHeight / 2 - about[1]) * shrink;
    this.#view.y += (this.#canvas.clientWidth / 2 - about[0]) * shrink;
    this.#moved();
  }

  /**
   * One pointer pans, and two pinch.
   * @param {number} id
   * @param {Point} to
   */
  #drag(id, to) {
    const from = this.#pointers.get(id);
    if (!from) return;
    this.#draggedPixels = Math.max(this.#draggedPixels, Math.hypot(to[0] - from[0], to[1] - from[1]));
    if (this.#draggedPixels < TAP_PIXELS) return;
    this.#pointers.set(id, to);
    const other = [...this.#pointers].find(([otherId]) => otherId !== id)?.[1];
    if (other) {
      const reach = (/** @type {Point} */ [x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
      this.#zoom(reach(to) / reach(from), other);
      return;
    }
    this.#view.x += (to[1] - from[1]) / this.pixelsPerM;
    this.#view.y += (to[0] - from[0]) / this.pixelsPerM;
    this.#moved();
  }
}
