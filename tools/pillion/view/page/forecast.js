// Where a track and the bike are headed if nobody reacts, in the bike frame of one report.

/** @import {Point, Report, Track} from './feed.js' */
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
 * The last piece is extended as far as need be.
 * @param {Point[]} ahead  at least two points
 * @param {number} distanceM
 */
function along(ahead, distanceM) {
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
export function bikeCourse({ego, path = []}) {
  const ahead = path.slice(bikeOnPath(path));
  return TIMES_S.map((timeS) => {
    const {at, heading} = along(ahead.length > 1 ? ahead : [[0, 0], [1, 0]], ego.speed * timeS);
    const [lengthways, sideways] = [((ego.speed_sd ?? 0) * timeS) ** 2, 0];
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    const cov = [lengthways * cos ** 2 + sideways * sin ** 2, (lengthways - sideways) * cos * sin,
      lengthways * sin ** 2 + sideways * cos ** 2];
    return {timeS, at, cov};
  });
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
