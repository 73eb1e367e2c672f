// Where a track and the bike are headed if nobody reacts, in the bike frame of one report.

import {trackOf} from './feed.js';

/** @import {Estimate, Point, Report, Track} from './feed.js' */
/** @typedef {{timeS: number, at: Point, cov: number[]}} Place  cov is xx, xy, yy */

const HORIZON_S = 3;
const STEP_S = 0.25;
const TIMES_S = Array.from({length: HORIZON_S / STEP_S + 1}, (_, i) => i * STEP_S);

/**
 * It keeps its acceleration and its rate of turn, and stops rather than reverse.
 * @param {Track} track
 * @returns {Place[]}
 */
export function trackCourse(track) {
  let [x, y] = [track.x, track.y];
  const speed = Math.hypot(track.vx, track.vy);
  const direction = Math.atan2(track.vy, track.vx);
  return TIMES_S.map((timeS) => {
    const middleS = timeS - STEP_S / 2;
    const stepM = timeS > 0 ? Math.max(speed + track.acceleration * middleS, 0) * STEP_S : 0;
    x += stepM * Math.cos(direction + track.yaw_rate * middleS);
    y += stepM * Math.sin(direction + track.yaw_rate * middleS);
    return {timeS, at: [x, y], cov: track.position_cov.map((cov, i) => cov + track.velocity_cov[i] * timeS ** 2)};
  });
}

/**
 * The index of the path's point at the bike.
 * @param {Point[]} path
 */
export function bikeOnPath(path) {
  const distances = path.map(([x, y]) => Math.hypot(x, y));
  return distances.indexOf(Math.min(...distances));
}

/**
 * The place on the path at a distance ahead. The last piece is extended as far as need be.
 * @param {Report} report
 * @param {number} distanceM
 */
export function alongPath({path = []}, distanceM) {
  const known = path.slice(bikeOnPath(path));
  const ahead = known.length > 1 ? known : [[0, 0], [1, 0]];
  let leftM = distanceM;
  for (let i = 1; ; i++) {
    const [[x0, y0], [x1, y1]] = [ahead[i - 1], ahead[i]];
    const lengthM = Math.hypot(x1 - x0, y1 - y0);
    if (leftM <= lengthM || i === ahead.length - 1) {
      const heading = Math.atan2(y1 - y0, x1 - x0);
      /** @type {Point} */
      const at = [x0 + leftM * Math.cos(heading), y0 + leftM * Math.sin(heading)];
      return {at, heading};
    }
    leftM -= lengthM;
  }
}

/**
 * It keeps its speed along its path.
 * @param {Report} report
 * @returns {Place[]}
 */
export function bikeCourse(report) {
  const {speed, speed_sd: speedSd = 0} = report.ego;
  return TIMES_S.map((timeS) => {
    const {at, heading} = alongPath(report, speed * timeS);
    const [x, y] = [speedSd * timeS * Math.cos(heading), speedSd * timeS * Math.sin(heading)];
    return {timeS, at, cov: [x * x, x * y, y * y]};
  });
}

/**
 * @param {Point} start
 * @param {Estimate[]} seconds
 * @returns {Place[]}
 */
function published([x, y], seconds) {
  return [{x, y, cov: [0, 0, 0]}, ...seconds].map((place, timeS) => ({timeS, at: [place.x, place.y], cov: place.cov}));
}

/**
 * The courses that a track's alert was judged on. Without an alert, its present motion and the bike's are carried on.
 * @param {Report} report
 * @param {number} id
 * @returns {{judged: boolean, bike: Place[], other: Place[]}} other is empty if there is no such track
 */
export function coursesOf(report, id) {
  const track = trackOf(report, id);
  const forecast = report.forecasts?.find((one) => one.track === id);
  if (!track || !forecast) return {judged: false, bike: bikeCourse(report), other: track ? trackCourse(track) : []};
  const other = published([track.x, track.y], forecast.course);
  return {judged: true, bike: published([0, 0], forecast.bike_course), other};
}

/**
 * The ellipse of two standard deviations.
 * @param {number[]} cov
 */
export function spreadOf([xx, xy, yy]) {
  const [mean, swing] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
  const [major, minor] = [mean + swing, mean - swing].map((variance) => 2 * Math.sqrt(Math.max(variance, 0)));
  return {major, minor, angle: Math.atan2(2 * xy, xx - yy) / 2};
}

/**
 * From a point to the nearest edge of a track's box; 0 within it.
 * @param {Track} track
 * @param {Point} point
 */
export function distanceTo({x, y, heading, length, width}, [fromX, fromY] = [0, 0]) {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  const lengthways = Math.abs((fromX - x) * cos + (fromY - y) * sin) - length / 2;
  const sideways = Math.abs((fromY - y) * cos - (fromX - x) * sin) - width / 2;
  return Math.hypot(Math.max(lengthways, 0), Math.max(sideways, 0));
}
