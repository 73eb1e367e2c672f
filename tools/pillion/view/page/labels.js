// The name and speed beside each box.

import {clamp} from './camera.js';
import {chosen} from './choice.js';
import {colour} from './dom.js';
import {alertLevel, bendBoxes, toneOf} from './tracks.js';
import {figure, speedText, trackName} from './words.js';

/** @import {Camera} from './camera.js' */
/** @import {Report, Track} from './feed.js' */
/** @import {Pen} from './road.js' */
/** @import {Box} from './tracks.js' */
/** @typedef {{box: Box, name: string, detail: string, tone: string, urgency: number, moving: boolean}} Subject */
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
 * @param {Box} box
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
 * @param {Box} subject
 * @param {number} width
 * @returns {Area[]} the best place first
 */
function placesFor(camera, subject, width) {
  const box = areaOf(camera, subject);
  const lefts = [box.left - width - 2, box.left + box.width + 2];
  if (subject.y < 0) lefts.reverse();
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
 * @param {string} detail
 */
function drawLabel(pen, label, name, tone, detail) {
  pen.fillStyle = colour('night');
  pen.globalAlpha = 0.85;
  pen.beginPath();
  pen.roundRect(label.left, label.top, label.width, LABEL_HEIGHT, 5);
  pen.fill();
  pen.globalAlpha = 1;
  pen.fillStyle = colour(tone);
  pen.fillText(name, label.left + 7, label.top + LABEL_HEIGHT / 2 + 1);
  pen.fillStyle = colour('text');
  pen.fillText(detail, label.left + pen.measureText(name).width + 14, label.top + LABEL_HEIGHT / 2 + 1);
}

/**
 * @param {Report} report
 * @param {Track} track
 */
function detailOf({lead}, track) {
  const speed = track.moving ? speedText(Math.hypot(track.vx, track.vy)) ?? '' : 'standing';
  const headway = lead?.track === track.id && figure(lead.headway_s, ' s');
  return headway ? `${speed} · headway ${headway}` : speed;
}

/**
 * @param {Report} report
 * @returns {Subject[]} the most urgent first, then those that move, and of those the nearest
 */
function subjectsOf(report) {
  const tracks = report.tracks.map((track) => ({
    box: track, name: trackName(track), detail: detailOf(report, track), tone: toneOf(report, track),
    urgency: alertLevel(report, track) + (track.id === chosen()?.track ? 0.5 : 0), moving: track.moving,
  }));
  const bends = bendBoxes(report).map((box) => ({
    box, name: 'bend', detail: `advised ${speedText(box.alert.advised_speed) ?? '–'}`, tone: box.tone,
    urgency: box.alert.level, moving: false,
  }));
  const range = (/** @type {Subject} */ {box}) => Math.hypot(box.x, box.y);
  return [...tracks, ...bends].sort((a, b) =>
    b.urgency - a.urgency || Number(b.moving) - Number(a.moving) || range(a) - range(b));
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
  const placed = [...controls, areaOf(camera, {x: 0, y: 0, heading: 0, length: 2.6, width: 1.2})];
  const boxes = report.tracks.map((track) => areaOf(camera, track));
  for (const subject of subjectsOf(report)) {
    const {detail, tone, urgency} = subject;
    const box = areaOf(camera, subject.box);
    if (!overlap(box, canvas) && urgency === 0) continue;
    const name = (overlap(box, canvas) ? '' : arrowTo(box, canvas)) + subject.name;
    const width = pen.measureText(name).width + pen.measureText(detail).width + 21;
    const near = placesFor(camera, subject.box, width).map((place) => within(place, canvas));
    const further = urgency === 0 ? [] : [1, -1, 2, -2, 3, -3, 4, -4, 6, -6].map((rows) =>
      within({...near[0], top: near[0].top + rows * (LABEL_HEIGHT + 2)}, canvas));
    const places = freeOf([...near, ...further], placed);
    const label = freeOf(places, boxes)[0] ?? places[0];
    if (!label) continue;
    placed.push(label);
    drawLabel(pen, label, name, tone, detail);
  }
}
