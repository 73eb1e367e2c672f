// The chosen track's predicted course beside the bike's, with their spread at each second.

import {colour} from './dom.js';
import {spreadOf} from './forecast.js';
import {trace} from './road.js';

/** @import {Camera} from './camera.js' */
/** @import {Place} from './forecast.js' */
/** @import {Pen} from './road.js' */

/** @param {Place[]} course */
function wholeSeconds(course) {
  return course.filter(({timeS}) => timeS > 0 && Number.isInteger(timeS));
}

/**
 * @param {Pen} pen  in the bike frame
 * @param {Place[]} course
 * @param {string} tone
 * @param {number} pixel  in metres
 */
export function drawCourse(pen, course, tone, pixel) {
  pen.strokeStyle = pen.fillStyle = colour(tone);
  pen.lineWidth = 1.5 * pixel;
  pen.setLineDash([2 * pixel, 5 * pixel]);
  trace(pen, course.map(({at}) => at));
  pen.stroke();
  pen.setLineDash([]);
  for (const {at, cov} of wholeSeconds(course)) {
    const {major, minor, angle} = spreadOf(cov);
    pen.beginPath();
    pen.ellipse(...at, Math.max(major, 3 * pixel), Math.max(minor, 3 * pixel), angle, 0, 2 * Math.PI);
    pen.globalAlpha = 0.22;
    pen.fill();
    pen.globalAlpha = 0.9;
    pen.stroke();
  }
}

/**
 * The times stand beside a course that runs up or down the screen, and above one that runs across it.
 * @param {Pen} pen  in pixels
 * @param {Camera} camera
 * @param {Place[]} course
 * @param {string} tone
 * @param {number} side  1 to write on the right, and -1 on the left
 */
export function labelCourse(pen, camera, course, tone, side) {
  pen.fillStyle = colour(tone);
  let [lastX, lastY] = camera.toScreen(course[0].at);
  for (const {timeS, at, cov} of wholeSeconds(course)) {
    const [x, y] = camera.toScreen(at);
    const across = Math.abs(x - lastX) > Math.abs(y - lastY);
    if (Math.hypot(x - lastX, y - lastY) < (across ? 24 : 14)) continue;
    const clear = 2 * Math.sqrt(Math.max(cov[across ? 0 : 2], 0)) * camera.pixelsPerM + 8;
    pen.textAlign = across ? 'center' : side > 0 ? 'left' : 'right';
    pen.fillText(`${timeS} s`, across ? x : x + side * clear, across ? y - clear - 4 : y);
    [lastX, lastY] = [x, y];
  }
}
