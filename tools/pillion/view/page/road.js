// What lies under the tracks: the ground that is seen, the points, the corridor, the path and the bike.
// Unless a function says otherwise, the pen is in the bike frame, in metres, and `pixel` is a pixel's size.

import {colour, penOf} from './dom.js';
import {bikeOnPath} from './forecast.js';

/** @import {Cloud, Point, Report} from './feed.js' */
/** @typedef {CanvasRenderingContext2D} Pen */

const POINT_PIXELS = /** @type {Record<string, number>} */ ({ground: 1.3, moving: 2.2});

/**
 * @param {Pen} pen
 * @param {Point[]} points
 */
export function trace(pen, points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
}

/**
 * What every pixel starts as: unseen.
 * @param {Pen} pen  in pixels
 */
export function hatching(pen) {
  const tile = Object.assign(document.createElement('canvas'), {width: 10, height: 10});
  const tilePen = penOf(tile);
  tilePen.fillStyle = colour('unseen');
  tilePen.fillRect(0, 0, 10, 10);
  tilePen.fillStyle = colour('hatch');
  for (let i = 0; i < 10; i++) for (const x of [i, (i + 1) % 10]) tilePen.fillRect(x, 9 - i, 1, 1);
  return pen.createPattern(tile, 'repeat') ?? colour('unseen');
}

/**
 * @param {Pen} pen
 * @param {Report} report
 * @param {number} pixel
 */
export function drawSeen(pen, {status}, pixel) {
  const ranges = status.sector_seen_m ?? ['front', 'left', 'rear', 'right'].map((way) => status.seen_m[way]);
  const step = 2 * Math.PI / ranges.length;
  pen.beginPath();
  ranges.forEach((range, i) => pen.arc(0, 0, Math.max(range, 0), (i - 0.5) * step, (i + 0.5) * step));
  pen.closePath();
  pen.fillStyle = colour('seen');
  pen.fill();
  pen.strokeStyle = colour('hatch');
  pen.lineWidth = pixel;
  pen.stroke();
}

/**
 * @param {Pen} pen  in pixels
 * @param {Point} bike
 * @param {number} pixelsPerM
 */
export function drawRings(pen, [x, y], pixelsPerM) {
  const stepM = [2, 5, 10, 20].find((m) => m * pixelsPerM >= 70) ?? 50;
  pen.strokeStyle = pen.fillStyle = colour('dim');
  pen.lineWidth = 1;
  for (let rangeM = stepM; rangeM <= 100; rangeM += stepM) {
    pen.globalAlpha = 0.13;
    pen.beginPath();
    pen.arc(x, y, rangeM * pixelsPerM, 0, 2 * Math.PI);
    pen.stroke();
    pen.globalAlpha = 0.8;
    pen.fillText(`${rangeM} m`, x + rangeM * pixelsPerM + 4, y);
  }
}

/**
 * @param {Pen} pen  in the bike frame of the cloud's own sweep
 * @param {Cloud} cloud
 * @param {number} pixel
 */
export function drawCloud(pen, cloud, pixel) {
  for (const {name, xyzCm} of cloud.layers) {
    const size = (POINT_PIXELS[name] ?? 1.7) * pixel;
    pen.fillStyle = colour(name);
    for (let i = 0; i < xyzCm.length; i += 3) {
      pen.fillRect(xyzCm[i] / 100 - size / 2, xyzCm[i + 1] / 100 - size / 2, size, size);
    }
  }
}

/**
 * @param {Pen} pen
 * @param {Report} report
 * @param {number} pixel
 */
export function drawCorridor(pen, {corridor}, pixel) {
  if (!corridor) return;
  pen.fillStyle = pen.strokeStyle = colour('corridor');
  pen.lineWidth = 1.5 * pixel;
  for (const edge of [corridor.left, corridor.right]) {
    trace(pen, edge);
    pen.stroke();
  }
  if (corridor.left.length === 0 || corridor.right.length === 0) return;
  pen.globalAlpha = 0.09;
  trace(pen, [...corridor.left, ...[...corridor.right].reverse()]);
  pen.fill();
}

/**
 * Faint where the bike has been, and bold where it is expected to go.
 * @param {Pen} pen
 * @param {Report} report
 * @param {number} pixel
 */
export function drawPath(pen, {path = []}, pixel) {
  const bike = bikeOnPath(path);
  pen.strokeStyle = colour('path');
  pen.lineWidth = pixel;
  pen.globalAlpha = 0.35;
  trace(pen, path.slice(0, bike + 1));
  pen.stroke();

  pen.globalAlpha = 1;
  trace(pen, path.slice(bike));
  pen.lineWidth = 2 * pixel;
  pen.stroke();
  pen.lineCap = 'butt';
  pen.globalAlpha = 0.16;
  pen.lineWidth = 1;
  pen.stroke();
}

/**
 * @param {Pen} pen
 * @param {number} pixel
 */
export function drawBike(pen, pixel) {
  const enlarged = Math.max(1, 10 * pixel);
  pen.scale(enlarged, enlarged);
  trace(pen, [[1.3, 0], [-1.1, 0.6], [-0.65, 0], [-1.1, -0.6]]);
  pen.closePath();
  pen.strokeStyle = colour('night');
  pen.lineWidth = 4 * pixel / enlarged;
  pen.stroke();
  pen.fillStyle = colour('text');
  pen.fill();
}
