// What the server sends. docs/feed.md describes the fields; those with a question mark an older daemon lacks.

/**
 * @typedef {[number, number]} Point  x and y in metres
 * @typedef {{x: number, y: number, yaw: number}} Pose
 * @typedef {Pose & {roll: number, speed: number, speed_sd?: number, wheel_scale?: ?number,
 *   test_ratios?: Record<string, ?number>}} Ego
 * @typedef {{valid: boolean, lidar: string, imu: string, localisation: string, faults: string[],
 *   seen_m: Record<string, number>, sector_seen_m?: number[], available?: Record<string, boolean>}} Status
 * @typedef {{id: number, class: string, moving: boolean, coasting: boolean, in_corridor: boolean, x: number,
 *   y: number, vx: number, vy: number, heading: number, length: number, width: number, acceleration: number,
 *   yaw_rate: number, position_cov: number[], velocity_cov: number[], confidence: number,
 *   collision_probability?: number, moving_probability?: number,
 *   evidence?: Record<string, Record<string, number>>}} Track
 * @typedef {{kind: string, side: ?string, level: number, track: number, gap: number, bearing: number,
 *   closing_speed: number, ttc: ?number, probability?: ?number, advised_speed?: ?number}} Alert
 * @typedef {{speed: ?number, indicator: ?string, brake: ?boolean}} Signals
 * @typedef {{track: number, gap: number, headway_s: ?number}} Lead
 * @typedef {{x: number, y: number, cov: number[]}} Estimate
 * @typedef {{track: number, course: Estimate[], bike_course: Estimate[]}} Forecast
 * @typedef {{v: number, run?: string, seq: number, t: number, age_ms?: number, status: Status, ego: Ego,
 *   path?: Point[], tracks: Track[], corridor: ?{left: Point[], right: Point[]}, alerts: Alert[],
 *   lead?: ?Lead, signals?: Signals, forecasts?: Forecast[]}} Report
 * @typedef {{seq: number, layers: {name: string, xyzCm: Int16Array}[]}} Cloud
 * @typedef {{from_s: number, until_s: number, peak_s: number, peak_until_s: number, fault?: string,
 *   kind?: string, side?: string, level?: number, track?: number, change?: string, moved_s?: number}} RideEvent
 *   an alert, a fault, or with neither a spell without a valid report; times count from the first frame; `change` is
 *   from what the rider was shown, as in docs/events.md
 * @typedef {{live: boolean, name: string, frames: number, from_s: number, duration_s: number,
 *   done: boolean, ended: RideEvent[], open: RideEvent[], problem: string}} Info
 */

/** In the order of drawing. */
const LAYERS = ['ground', 'stray', 'map', 'novel', 'moving'];

/**
 * @param {Record<string, any>} message  from the points topic
 * @returns {Cloud}
 */
export function decodeCloud(message) {
  const layers = LAYERS.map((name) => {
    const bytes = atob(message[name] ?? '');
    const xyzCm = new Int16Array(bytes.length >> 1);
    for (let i = 0; i < xyzCm.length; i++) xyzCm[i] = bytes.charCodeAt(2 * i) | bytes.charCodeAt(2 * i + 1) << 8;
    return {name, xyzCm};
  });
  return {seq: message.seq, layers};
}

/**
 * @param {Report} report
 * @param {number | undefined} id
 */
export function trackOf({tracks}, id) {
  return tracks.find((track) => track.id === id);
}
