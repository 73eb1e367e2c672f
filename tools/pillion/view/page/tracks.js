// Boxes and trails, and the bar where a bend begins.

import {chosen} from './choice.js';
import {colour} from './dom.js';
import {alongPath} from './forecast.js';
import {trace} from './road.js';

/** @import {Alert, Point, Report, Track} from './feed.js' */
/** @import {Pen} from './road.js' */
/** @typedef {{x: number, y: number, heading: number, length: number, width: number}} Box */

const BEND_BAR = {length: 0.6, width: 6};

/**
 * @param {Report} report
 * @param {Track} track
 */
export function alertLevel({alerts}, {id}) {
  return Math.max(0, ...alerts.filter((alert) => alert.track === id).map((alert) => alert.level));
}

/**
 * @param {Report} report
 * @param {Track} track
 */
export function toneOf(report, track) {
  const level = alertLevel(report, track);
  return level >= 2 ? 'warn' : level === 1 ? 'inform' : track.moving ? 'moving' : 'dim';
}

/**
 * @param {Pen} pen  in the box's frame
 * @param {number} length
 * @param {number} width
 * @param {number} pixel
 */
function drawHalo(pen, length, width, pixel) {
  const gap = 4 * pixel;
  pen.strokeStyle = colour('text');
  pen.setLineDash([]);
  pen.beginPath();
  pen.roundRect(-length / 2 - gap, -width / 2 - gap, length + 2 * gap, width + 2 * gap, 0.3 + gap);
  pen.stroke();
}

/**
 * @param {Pen} pen  in the bike frame
 * @param {Report} report
 * @param {Track} track
 * @param {Point[]} trail
 * @param {number} pixel  in metres
 */
export function drawTrack(pen, report, track, trail, pixel) {
  pen.strokeStyle = pen.fillStyle = colour(toneOf(report, track));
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
  if (track.id === chosen()?.track) drawHalo(pen, length, width, pixel);
  if (!track.moving) return;
  const nose = length / 2 + 3 * pixel;
  trace(pen, [[nose, 4 * pixel], [nose + 6 * pixel, 0], [nose, -4 * pixel]]);
  pen.fill();
}

/**
 * @param {Report} report
 * @returns {(Box & {alert: Alert, tone: string})[]}
 */
export function bendBoxes(report) {
  return report.alerts.filter(({kind}) => kind === 'bend').map((alert) => {
    const {at: [x, y], heading} = alongPath(report, alert.gap);
    return {x, y, heading, ...BEND_BAR, alert, tone: alert.level > 1 ? 'warn' : 'inform'};
  });
}

/**
 * @param {Pen} pen  in the bike frame
 * @param {Box & {tone: string}} bend
 * @param {number} pixel  in metres
 */
export function drawBend(pen, {x, y, heading, length, width, tone}, pixel) {
  const thickness = Math.max(length, 4 * pixel);
  pen.translate(x, y);
  pen.rotate(heading);
  pen.fillStyle = colour(tone);
  pen.fillRect(-thickness / 2, -width / 2, thickness, width);
}
