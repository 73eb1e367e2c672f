// A recording's frames. In play it fetches ahead, so that the pace does not hang on the time of a request. It holds a
// few seconds of them, whatever the ride's length.

import {decodeCloud} from './feed.js';
import {requestJson} from './server.js';

/** @import {Cloud, Report} from './feed.js' */

/** As many as the server's history gives. */
const BATCH = 50;
/** A browser makes six connections, and the reports must not wait behind the points. */
const CLOUDS_AT_ONCE = 3;
const CLOUDS_AHEAD = 6;

/** @param {number} index */
async function fetchCloud(index) {
  const points = await requestJson('points', index);
  return points && decodeCloud(points);
}

export class FrameBuffer {
  /** @type {Map<number, Report>} */
  #reports = new Map();
  /** @type {?Promise<void>} */
  #batch = null;
  /** @type {Map<number, ?Cloud>} null while on its way, or if there is none */
  #clouds = new Map();
  #cloudsOnTheWay = 0;
  #cloudMs = 0;

  /**
   * One frame in full.
   * @param {number} index
   * @returns {Promise<{report: Report, before: Report[], cloud: ?Cloud}>}
   */
  async open(index) {
    this.#reports.clear();
    this.#clouds.clear();
    const [report, before, cloud] =
      await Promise.all([requestJson('report', index), requestJson('history', index), fetchCloud(index)]);
    return {report, before, cloud};
  }

  /**
   * The report of the next frame in play.
   * @param {number} index
   * @param {number} frames  how many there are so far
   * @returns {Promise<Report>}
   */
  async next(index, frames) {
    for (const kept of this.#reports.keys()) if (kept < index) this.#reports.delete(kept);
    for (;;) {
      let missing = index;
      while (this.#reports.has(missing)) missing++;
      if (missing < Math.min(index + BATCH, frames)) this.#fetchBatch(Math.min(missing + BATCH, frames));
      const report = this.#reports.get(index);
      if (report) return report;
      await this.#batch;
    }
  }

  /**
   * The newest cloud that has come for this frame or an earlier one. It never waits: on a slow link some are skipped.
   * @param {number} index
   * @param {number} frames
   * @param {number} frameMs  the time between frames, at the speed of play
   */
  cloudFor(index, frames, frameMs) {
    const due = [...this.#clouds].filter(([kept]) => kept <= index).sort(([a], [b]) => b - a);
    for (const [kept] of due) this.#clouds.delete(kept);
    const first = index + 1 + Math.floor(this.#cloudMs / frameMs);
    for (let ahead = first; ahead < Math.min(first + CLOUDS_AHEAD, frames); ahead++) {
      if (this.#cloudsOnTheWay < CLOUDS_AT_ONCE && !this.#clouds.has(ahead)) this.#fetchCloudAhead(ahead);
    }
    return due.find(([, cloud]) => cloud)?.[1];
  }

  /** @param {number} end  the frame after the last one wanted */
  #fetchBatch(end) {
    this.#batch ??= requestJson('history', end).then((/** @type {Report[]} */ reports) => {
      reports.forEach((report, i) => this.#reports.set(end - reports.length + i, report));
    }).finally(() => {
      this.#batch = null;
    });
    this.#batch.catch(() => {}); // it fails only whoever waits for it
  }

  /** @param {number} index */
  async #fetchCloudAhead(index) {
    const askedMs = performance.now();
    this.#clouds.set(index, null);
    this.#cloudsOnTheWay++;
    this.#clouds.set(index, await fetchCloud(index).catch(() => null));
    this.#cloudsOnTheWay--;
    this.#cloudMs = Math.min(performance.now() - askedMs, 1000);
  }
}
