// The name and speed beside each box.

import {clamp} from './camera.js';
import {chosen} from './choice.js';
import {colour} from './dom.js';
import {alertLevel, toneOf} from './tracks.js';
import {speedText, trackName} from './words.js';

/** @import {Camera} from './camera.js' */
/** @import {Report, Track} from './feed.js' */
/** @import {Pen} from './road.js' */
/** @typedef {{left: number, top: number, width: number, height: number}} Area  in pixels */

const LABEL_HEIGHT = 20;
const EDGE_PIXELS = 4;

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
 * @param {Area} place
 * @param {Area} canvas
 * @returns {Area} the nearest place that lies within the canvas
 */
function within(place, canvas) {
  const left = clamp(place.left, EDGE_PIXELS, canvas.width - place.width - EDGE_PIXELS);
  return {...place, left, top: clamp(place.top, EDGE_PIXELS, canvas.height - place.height - EDGE_PIXELS)};
}

/**
 * The way to a box that is off the canvas.
 * @param {Area} box
 * @param {Area} canvas
 */
function arrowTo(box, canvas) {
  if (box.top > canvas.height) return '↓ ';
  if (box.top + box.height < 0) return '↑ ';
  return box.left < 0 ? '← ' : '→ ';
}

/**
 * @param {Pen} pen
 * @param {Area} label
 * @param {string} name
 * @param {string} tone
 * @param {string} speed
 */
function drawLabel(pen, label, name, tone, speed) {
  pen.fillStyle = colour('night');
  pen.globalAlpha = 0.85;
  pen.beginPath();
  pen.roundRect(label.left, label.top, label.width, LABEL_HEIGHT, 5);
  pen.fill();
  pen.globalAlpha = 1;
  pen.fillStyle = colour(tone);
  pen.fillText(name, label.left + 7, label.top + LABEL_HEIGHT / 2 + 1);
  pen.fillStyle = colour('text');
  pen.fillText(speed, label.left + pen.measureText(name).width + 14, label.top + LABEL_HEIGHT / 2 + 1);
}

/**
 * In a crowd the most urgent and the nearest get their labels, and zooming in makes room for the rest. A track that
 * has an alert or is chosen has its label even when it is off the canvas, at the edge.
 * @param {Pen} pen  in pixels
 * @param {Camera} camera
 * @param {Report} report
 * @param {Area[]} controls  what lies over the canvas
 */
export function drawLabels(pen, camera, report, controls) {
  const canvas = {left: 0, top: 0, width: pen.canvas.clientWidth, height: pen.canvas.clientHeight};
  const urgency = (/** @type {Track} */ track) => alertLevel(report, track) + (track.id === chosen()?.track ? 0.5 : 0);
  const rank = (/** @type {Track} */ track) =>
    Math.hypot(track.x, track.y) - 1000 * urgency(track) - (track.moving ? 200 : 0);
  const placed = [...controls, areaOf(camera, {x: 0, y: 0, heading: 0, length: 2.6, width: 1.2})];
  const boxes = report.tracks.map((track) => areaOf(camera, track));
  for (const track of [...report.tracks].sort((a, b) => rank(a) - rank(b))) {
    const box = areaOf(camera, track);
    if (!overlap(box, canvas) && urgency(track) === 0) continue;
    const name = (overlap(box, canvas) ? '' : arrowTo(box, canvas)) + trackName(track);
    const speed = track.moving ? speedText(Math.hypot(track.vx, track.vy)) ?? '' : 'standing';
    const width = pen.measureText(name).width + pen.measureText(speed).width + 21;
    const near = placesFor(camera, track, width).map((place) => within(place, canvas));
    const further = urgency(track) === 0 ? [] : [1, -1, 2, -2, 3, -3, 4, -4, 6, -6].map((rows) =>
      within({...near[0], top: near[0].top + rows * (LABEL_HEIGHT + 2)}, canvas));
    const places = freeOf([...near, ...further], placed);
    const label = freeOf(places, boxes)[0] ?? places[0];
    if (!label) continue;
    placed.push(label);
    drawLabel(pen, label, name, toneOf(report, track), speed);
  }
}
