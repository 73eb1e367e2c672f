// Follows the feed. The server holds each request until it has something newer, so nothing queues up.

import {choose} from './choice.js';
import {decodeCloud} from './feed.js';
import {NO_SERVER, RETRY_MS, request, sleep} from './server.js';

/** @import {Display} from './display.js' */
/** @import {Report} from './feed.js' */

const STALE_MS = 300;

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
    serial = letter.serial;
    received(letter.text, letter.ageMs);
  }
}

/** @param {Display} display */
export function followFeed(display) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let staleTimer;
  /** @type {string | undefined} */
  let run;

  /** @param {string} reason */
  function giveUp(reason) {
    clearTimeout(staleTimer);
    display.showNothing(reason);
  }

  follow('report', (text, ageMs) => {
    try {
      /** @type {Report} */
      const report = JSON.parse(text);
      const lifeMs = STALE_MS - ageMs - (report.age_ms ?? 0);
      if (report.v !== 1) return giveUp('The feed is of a version that this viewer cannot read');
      if (lifeMs <= 0) return giveUp('The feed is stale');
      if (run && run !== report.run) choose(null); // its id now means another
      run = report.run;
      display.show(report);
      clearTimeout(staleTimer);
      staleTimer = setTimeout(giveUp, lifeMs, 'The feed is stale');
    } catch {
      giveUp('The feed cannot be read');
    }
  }, () => giveUp(NO_SERVER));

  follow('points', (text) => {
    try {
      display.scene.showCloud(decodeCloud(JSON.parse(text)));
    } catch {
      display.scene.showCloud(null);
    }
  }, () => display.scene.showCloud(null));
}
