// What the server sends, and how to ask for it. docs/feed.md describes the fields.

/**
 * @typedef {[number, number]} Point  x and y in metres
 * @typedef {{x: number, y: number, yaw: number}} Pose
 * @typedef {Pose & {roll: number, speed: number}} Ego
 * @typedef {{valid: boolean, lidar: string, imu: string, localisation: string, faults: string[],
 *   seen_m: Record<string, number>, sector_seen_m?: number[]}} Status
 * @typedef {{id: number, class: string, moving: boolean, coasting: boolean, x: number, y: number,
 *   vx: number, vy: number, heading: number, length: number, width: number}} Track
 * @typedef {{kind: string, side: ?string, level: number, track: number, gap: number, bearing: number,
 *   ttc: ?number}} Alert
 * @typedef {{v: number, run?: string, seq: number, t: number, age_ms?: number, status: Status, ego: Ego,
 *   path?: Point[], tracks: Track[], corridor: ?{left: Point[], right: Point[]}, alerts: Alert[]}} Report
 * @typedef {{seq: number, layers: {name: string, xyzCm: Int16Array}[]}} Cloud
 * @typedef {{live: boolean, name: string, frames: number, from_s: number, duration_s: number,
 *   done: boolean, marks: string, problem: string}} Info
 */

export const NO_SERVER = 'No answer from pillion view';

/** In the order of drawing. */
const LAYERS = ['ground', 'stray', 'map', 'novel', 'moving'];

/**
 * @param {string} name
 * @param {number} [n]
 * @returns {Promise<?{text: string, serial: number, ageMs: number}>} null when there is nothing to give
 */
export async function request(name, n = 0) {
  const askedMs = performance.now();
  const response = await fetch(`data/${name}?n=${n}`, {signal: AbortSignal.timeout(10000)});
  if (!response.ok) throw new Error(`${name}: status ${response.status}`);
  const text = await response.text();
  if (response.status === 204) return null;
  const number = (/** @type {string} */ header) => Number(response.headers.get(header));
  // The server gives the age at which the request found it, so this counts the way there and the way back.
  const ageMs = number('Pillion-Age-Ms') + performance.now() - askedMs;
  return {text, serial: number('Pillion-Serial'), ageMs};
}

/**
 * @param {string} name
 * @param {number} [n]
 */
export async function requestJson(name, n) {
  return JSON.parse((await request(name, n))?.text ?? 'null');
}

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

/** @param {number} ms */
export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
