// The view from above. It is drawn at most once per screen refresh, and only when something has changed.

import {Camera} from './camera.js';
import {elementOf, penOf} from './dom.js';
import {History, carry} from './history.js';
import {drawBike, drawCloud, drawCorridor, drawPath, drawRings, drawSeen, hatching} from './road.js';
import {drawLabels, drawTrack} from './tracks.js';

/** @import {Cloud, Report} from './feed.js' */

/** A cloud and its report travel apart, so for a moment a neighbouring cloud stands in. */
const CLOUD_LAG_SWEEPS = 3;

export class Scene {
  history = new History();
  #canvas = elementOf('scene', HTMLCanvasElement);
  #pen = penOf(this.#canvas);
  #unseen = hatching(this.#pen);
  #camera = new Camera(this.#canvas, () => this.#redraw());
  /** @type {?Report} */
  #report = null;
  /** @type {?Cloud} */
  #cloud = null;
  #due = false;

  constructor() {
    new ResizeObserver(() => this.#redraw()).observe(this.#canvas);
  }

  /** @param {?Report} report  null when there is none to trust */
  showReport(report) {
    if (report) this.history.add(report);
    this.#report = report;
    this.#redraw();
  }

  /** @param {?Cloud} cloud */
  showCloud(cloud) {
    this.#cloud = cloud;
    this.#redraw();
  }

  #redraw() {
    if (this.#due) return;
    this.#due = true;
    requestAnimationFrame(() => {
      this.#due = false;
      this.#draw();
    });
  }

  /** @param {() => void} draw */
  #inPixels(draw) {
    this.#pen.save();
    try {
      this.#pen.scale(devicePixelRatio, devicePixelRatio);
      draw();
    } finally {
      this.#pen.restore();
    }
  }

  /** @param {() => void} draw */
  #inMetres(draw) {
    const scale = this.#camera.pixelsPerM;
    this.#inPixels(() => {
      this.#pen.transform(0, -scale, -scale, 0, ...this.#camera.toScreen([0, 0]));
      draw();
    });
  }

  #clear() {
    const canvas = this.#canvas;
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    const height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, {width, height});
    this.#pen.font = `500 12px ${getComputedStyle(canvas).fontFamily}`;
    this.#pen.textBaseline = 'middle';
    this.#pen.lineCap = this.#pen.lineJoin = 'round';
    this.#pen.fillStyle = this.#unseen;
    this.#pen.fillRect(0, 0, width, height);
  }

  /**
   * @param {Report} report
   * @param {number} pixel
   */
  #drawCloud(report, pixel) {
    const cloud = this.#cloud;
    if (!cloud || Math.abs(report.seq - cloud.seq) > CLOUD_LAG_SWEEPS) return;
    const from = this.history.poseAt(cloud.seq) ?? report.ego;
    this.#pen.translate(...carry(from, report.ego, [0, 0]));
    this.#pen.rotate(from.yaw - report.ego.yaw);
    drawCloud(this.#pen, cloud, pixel);
  }

  #draw() {
    const pen = this.#pen;
    const camera = this.#camera;
    const pixel = 1 / camera.pixelsPerM;
    const report = this.#report;
    const trusted = report?.status.valid ? report : null;
    this.#clear();
    if (trusted) this.#inMetres(() => drawSeen(pen, trusted, pixel));
    this.#inPixels(() => drawRings(pen, camera.toScreen([0, 0]), camera.pixelsPerM));
    if (report) this.#inMetres(() => this.#drawCloud(report, pixel));
    if (trusted) {
      this.#inMetres(() => drawCorridor(pen, trusted, pixel));
      this.#inMetres(() => drawPath(pen, trusted, pixel));
      const trails = this.history.trails(trusted.ego);
      for (const track of trusted.tracks) {
        this.#inMetres(() => drawTrack(pen, trusted, track, trails.get(track.id) ?? [], pixel));
      }
      this.#inPixels(() => drawLabels(pen, camera, trusted));
    }
    this.#inMetres(() => drawBike(pen, pixel));
  }
}
