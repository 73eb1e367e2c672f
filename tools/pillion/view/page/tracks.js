// Boxes, trails and labels.

import {colour} from './dom.js';
import {trace} from './road.js';

/** @import {Camera} from './camera.js' */
/** @import {Point, Report, Track} from './feed.js' */
/** @import {Pen} from './road.js' */
/** @typedef {{left: number, top: number, width: number, height: number}} Area  in pixels */

const LABEL_HEIGHT = 20;

/**
 * @param {Report} report
 * @param {Track} track
 */
function alertLevel({alerts}, {id}) {
  return Math.max(0, ...alerts.filter((alert) => alert.track === id).map((alert) => alert.level));
}

/**
 * @param {Report} report
 * @param {Track} track
 */
function toneOf(report, track) {
  const level = alertLevel(report, track);
  return colour(level >= 2 ? 'warn' : level === 1 ? 'inform' : track.moving ? 'moving' : 'dim');
}

/**
 * @param {Pen} pen  in the bike frame
 * @param {Report} report
 * @param {Track} track
 * @param {Point[]} trail
 * @param {number} pixel  in metres
 */
export function drawTrack(pen, report, track, trail, pixel) {
  pen.strokeStyle = pen.fillStyle = toneOf(report, track);
  pen.lineWidth = 2 * pixel;
  pen.lineCap = 'butt';
  for (let i = 1; i < trail.length; i++) {
    pen.globalAlpha = 0.6 * i / trail.length;
    trace(pen, [trail[i - 1], trail[i]]);
    pen.stroke();
  }

  const length = Math.max(track.length, 7 * pixel);
  const width = Math.max(track.width, 7 * pixel);
  pen.translate(track.x, track.y);
  pen.rotate(track.heading);
  pen.beginPath();
  pen.roundRect(-length / 2, -width / 2, length, width, Math.min(0.3, width / 3));
  pen.globalAlpha = 0.2;
  pen.fill();
  pen.globalAlpha = 1;
  pen.lineWidth = 1.6 * pixel;
  pen.setLineDash(track.coasting ? [4 * pixel, 3 * pixel] : []);
  pen.stroke();
  if (!track.moving) return;
  const nose = length / 2 + 3 * pixel;
  trace(pen, [[nose, 4 * pixel], [nose + 6 * pixel, 0], [nose, -4 * pixel]]);
  pen.fill();
}

/**
 * @param {Area} a
 * @param {Area} b
 */
function overlap(a, b) {
  return a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;
}

/**
 * @param {Camera} camera
 * @param {{x: number, y: number, heading: number, length: number, width: number}} box
 * @returns {Area}
 */
function areaOf(camera, box) {
  const [x, y] = camera.toScreen([box.x, box.y]);
  const sine = Math.abs(Math.sin(box.heading));
  const cosine = Math.abs(Math.cos(box.heading));
  const width = (box.length * sine + box.width * cosine) * camera.pixelsPerM + 8;
  const height = (box.length * cosine + box.width * sine) * camera.pixelsPerM + 8;
  return {left: x - width / 2, top: y - height / 2, width, height};
}

/**
 * Beside the box, on the side away from the bike if there is room.
 * @param {Camera} camera
 * @param {Track} track
 * @param {number} width
 * @returns {Area[]} the best place first
 */
function placesFor(camera, track, width) {
  const box = areaOf(camera, track);
  const lefts = [box.left - width - 2, box.left + box.width + 2];
  if (track.y < 0) lefts.reverse();
  const middle = box.top + box.height / 2;
  return [-0.5, -1.6, 0.6].flatMap((rows) =>
    lefts.map((left) => ({left, top: middle + rows * LABEL_HEIGHT, width, height: LABEL_HEIGHT})));
}

/**
 * @param {Area[]} places
 * @param {Area[]} taken
 */
function freeOf(places, taken) {
  return places.filter((place) => !taken.some((other) => overlap(place, other)));
}

/**
 * In a crowd the most urgent and the nearest get their labels, and zooming in makes room for the rest.
 * @param {Pen} pen  in pixels
 * @param {Camera} camera
 * @param {Report} report
 */
export function drawLabels(pen, camera, report) {
  const rank = (/** @type {Track} */ track) =>
    Math.hypot(track.x, track.y) - 1000 * alertLevel(report, track) - (track.moving ? 200 : 0);
  const placed = [areaOf(camera, {x: 0, y: 0, heading: 0, length: 2.6, width: 1.2})];
  const boxes = report.tracks.map((track) => areaOf(camera, track));
  for (const track of [...report.tracks].sort((a, b) => rank(a) - rank(b))) {
    const name = `${track.class.replaceAll('_', '-')} ${track.id}`;
    const speed = track.moving ? `${Math.round(Math.hypot(track.vx, track.vy) * 3.6)} km/h` : 'standing';
    const nameWidth = pen.measureText(name).width;
    const places = freeOf(placesFor(camera, track, nameWidth + pen.measureText(speed).width + 21), placed);
    const label = freeOf(places, boxes)[0] ?? places[0];
    if (!label) continue;
    placed.push(label);
    pen.fillStyle = colour('night');
    pen.globalAlpha = 0.82;
    pen.beginPath();
    pen.roundRect(label.left, label.top, label.width, LABEL_HEIGHT, 5);
    pen.fill();
    pen.globalAlpha = 1;
    pen.fillStyle = toneOf(report, track);
    pen.fillText(name, label.left + 7, label.top + LABEL_HEIGHT / 2 + 1);
    pen.fillStyle = colour('text');
    pen.fillText(speed, label.left + nameWidth + 14, label.top + LABEL_HEIGHT / 2 + 1);
  }
}
