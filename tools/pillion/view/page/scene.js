// The view from above. It is drawn at most once per screen refresh, and only when something has changed.

import {Camera} from './camera.js';
import {choose, chosen, onChoice} from './choice.js';
import {drawCourse, labelCourse} from './courses.js';
import {element, elementOf, onKeys, penOf} from './dom.js';
import {trackOf} from './feed.js';
import {coursesOf, distanceTo} from './forecast.js';
import {History, carry} from './history.js';
import {drawLabels} from './labels.js';
import {drawBike, drawCloud, drawCorridor, drawPath, drawRings, drawSeen, hatching} from './road.js';
import {alertLevel, bendBoxes, drawBend, drawTrack, toneOf} from './tracks.js';

/** @import {Cloud, Point, Report} from './feed.js' */

/** A cloud and its report travel apart, so for a moment a neighbouring cloud stands in. */
const CLOUD_LAG_SWEEPS = 3;
const REACH_PIXELS = 24;
/** Of a collision. The view takes such a track in before its alert comes. */
const FRAMED_CHANCE = 0.25;

/**
 * The corners of a square around each bend and track that threatens or is chosen, and the chosen courses' ends.
 * @param {Report} report
 * @returns {Point[]}
 */
function whatMatters(report) {
  const id = chosen()?.track ?? 0;
  const tracks = report.tracks.filter((track) =>
    alertLevel(report, track) > 0 || track.id === id || (track.collision_probability ?? 0) >= FRAMED_CHANCE);
  const {bike, other} = coursesOf(report, id);
  const ends = other.length > 0 ? [...bike.slice(-1), ...other.slice(-1)] : [];
  /** @type {Point[]} */
  const corners = [...tracks, ...bendBoxes(report)]
    .flatMap(({x, y, length}) => [[x - length / 2, y - length / 2], [x + length / 2, y + length / 2]]);
  return [...corners, ...ends.map(({at}) => at)];
}

/** Where the controls lie over the canvas. */
function controlAreas() {
  return [...document.querySelectorAll('main > :not(canvas)')].filter((control) => control instanceof HTMLElement)
    .map((over) => ({left: over.offsetLeft, top: over.offsetTop, width: over.offsetWidth, height: over.offsetHeight}));
}

/** On a small screen the legend would hide too much of the scene. */
function placeLegend() {
  const small = matchMedia('(max-width: 600px), (max-height: 519px)');
  const place = () => (small.matches ? element('health') : element('scene').parentElement)?.append(element('legend'));
  small.onchange = place;
  place();
}

export class Scene {
  history = new History();
  /** While reports follow one another, the camera moves gently. */
  running = true;
  #canvas = elementOf('scene', HTMLCanvasElement);
  #pen = penOf(this.#canvas);
  #unseen = hatching(this.#pen);
  #camera = new Camera(this.#canvas, () => this.#redraw(), (point) => this.#chooseAt(point));
  /** @type {?Report} */
  #report = null;
  /** @type {?Cloud} */
  #cloud = null;
  #due = false;

  constructor() {
    new ResizeObserver(() => this.#redraw()).observe(this.#canvas);
    placeLegend();
    onChoice(() => this.#redraw());
    onKeys({t: () => this.#chooseNext()});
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

  /** @param {Point} point */
  #tracksFrom(point) {
    return [...this.#report?.tracks ?? []].sort((a, b) => distanceTo(a, point) - distanceTo(b, point));
  }

  /** @param {Point} point */
  #chooseAt(point) {
    const [nearest] = this.#tracksFrom(point);
    const reached = nearest && distanceTo(nearest, point) * this.#camera.pixelsPerM < REACH_PIXELS;
    choose(reached ? {track: nearest.id, kind: null} : null);
  }

  #chooseNext() {
    const tracks = this.#tracksFrom([0, 0]);
    const next = tracks[(tracks.findIndex(({id}) => id === chosen()?.track) + 1) % tracks.length];
    if (next) choose({track: next.id, kind: null});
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

  /**
   * @param {Report} report
   * @param {number} pixel
   */
  #drawCourses(report, pixel) {
    const track = trackOf(report, chosen()?.track);
    const side = track && track.y < 0 ? 1 : -1;
    const {bike, other} = coursesOf(report, track?.id ?? 0);
    const courses = [{course: bike, tone: 'path', side: -side}];
    if (track) courses.push({course: other, tone: toneOf(report, track), side});
    for (const one of courses) {
      this.#inMetres(() => drawCourse(this.#pen, one.course, one.tone, pixel));
      this.#inPixels(() => labelCourse(this.#pen, this.#camera, one.course, one.tone, one.side));
    }
  }

  #draw() {
    const pen = this.#pen;
    const camera = this.#camera;
    const report = this.#report;
    const trusted = report?.status.valid ? report : null;
    const controls = controlAreas();
    const floor = this.#canvas.clientHeight;
    const coveredPixels = floor - Math.min(floor, ...controls.map(({top}) => top).filter((top) => top > floor / 2));
    camera.frame(trusted ? whatMatters(trusted) : [], coveredPixels, this.running);
    const pixel = 1 / camera.pixelsPerM;
    this.#clear();
    if (trusted) this.#inMetres(() => drawSeen(pen, trusted, pixel));
    this.#inPixels(() => drawRings(pen, camera.toScreen([0, 0]), camera.pixelsPerM));
    if (report) this.#inMetres(() => this.#drawCloud(report, pixel));
    if (trusted) {
      this.#inMetres(() => drawCorridor(pen, trusted, pixel));
      this.#inMetres(() => drawPath(pen, trusted, pixel));
      for (const bend of bendBoxes(trusted)) this.#inMetres(() => drawBend(pen, bend, pixel));
      const trails = this.history.trails(trusted.ego);
      for (const track of trusted.tracks) {
        this.#inMetres(() => drawTrack(pen, trusted, track, trails.get(track.id) ?? [], pixel));
      }
      if (chosen()) this.#drawCourses(trusted, pixel);
      this.#inPixels(() => drawLabels(pen, camera, trusted, controls));
    }
    this.#inMetres(() => drawBike(pen, pixel));
  }
}
