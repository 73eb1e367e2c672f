// Asks `pillion view` for data, and notices when another has taken its place.

import {forgetAddress} from './address.js';

export const NO_SERVER = 'No answer from pillion view';
export const RETRY_MS = 300;
const GIVE_UP_MS = 5000;

export class NoAnswer extends Error {}

/** @type {?string} */
let instance = null;
/** @type {?string} */
let source = null;

/**
 * Nothing of another server may mix with what the page holds, so the page starts again. It keeps its place only if
 * the source has the same name.
 * @returns {Promise<never>}
 */
async function startAgain() {
  const {name} = await (await fetch('data/info')).json();
  if (name !== source) forgetAddress();
  location.reload();
  return new Promise(() => {});
}

/** @param {string} path */
async function fetchText(path) {
  const response = await fetch(path, {signal: AbortSignal.timeout(GIVE_UP_MS)});
  const from = response.headers.get('Pillion-Instance');
  instance ??= from;
  if (from && from !== instance) await startAgain();
  if (!response.ok) throw new Error(`status ${response.status}`);
  return {response, text: await response.text()};
}

/**
 * @param {string} name
 * @param {number} [n]
 * @returns {Promise<?{text: string, serial: number, ageMs: number}>} null when there is nothing to give
 * @throws {NoAnswer}
 */
export async function request(name, n = 0) {
  const askedMs = performance.now();
  const {response, text} = await fetchText(`data/${name}?n=${n}`).catch((cause) => {
    throw new NoAnswer(name, {cause});
  });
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
 * Asks until there is an answer.
 * @param {number} known  how many of the ended events the page has
 * @param {() => void} silent  called when an answer fails or is overdue
 * @returns {Promise<import('./feed.js').Info>}
 */
export async function requestInfo(known, silent) {
  const overdueMs = 600;
  for (;;) {
    const overdue = setTimeout(silent, overdueMs);
    const info = await requestJson('info', known).catch(silent);
    clearTimeout(overdue);
    source ??= info?.name;
    if (info) return info;
    await sleep(RETRY_MS);
  }
}

/** @param {number} ms */
export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
