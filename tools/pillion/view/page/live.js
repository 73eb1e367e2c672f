// Follows the feed. The server holds each request until it has something newer, so nothing queues up.

import {NO_SERVER, decodeCloud, request, sleep} from './feed.js';
import {showReport, showUnavailable} from './panel.js';

/** @import {Report} from './feed.js' */
/** @import {Scene} from './scene.js' */

const STALE_MS = 300;
const RETRY_MS = 500;

/**
 * @param {string} name
 * @param {(text: string, ageMs: number) => void} received
 * @param {() => void} failed
 */
async function follow(name, received, failed) {
  let serial = 0;
  for (;;) {
    const letter = await request(name, serial).catch(async () => {
      failed();
      serial = 0;
      await sleep(RETRY_MS);
      return null;
    });
    if (!letter) continue;
    // Only the feed has serials: the server has been started again on a recording.
    if (letter.serial === 0) return location.reload();
    serial = letter.serial;
    received(letter.text, letter.ageMs);
  }
}

/** @param {Scene} scene */
export function followFeed(scene) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let staleTimer;

  /** @param {string} reason */
  function giveUp(reason) {
    clearTimeout(staleTimer);
    showUnavailable(reason);
    scene.showReport(null);
  }

  follow('report', (text, ageMs) => {
    try {
      /** @type {Report} */
      const report = JSON.parse(text);
      const lifeMs = STALE_MS - ageMs - (report.age_ms ?? 0);
      if (report.v !== 1) return giveUp('The feed is of a version that this viewer cannot read');
      if (lifeMs <= 0) return giveUp('The feed is stale');
      showReport(report);
      scene.showReport(report);
      clearTimeout(staleTimer);
      staleTimer = setTimeout(giveUp, lifeMs, 'The feed is stale');
    } catch {
      giveUp('The feed cannot be read');
    }
  }, () => giveUp(NO_SERVER));

  follow('points', (text) => {
    try {
      scene.showCloud(decodeCloud(JSON.parse(text)));
    } catch {
      scene.showCloud(null);
    }
  }, () => scene.showCloud(null));
}
