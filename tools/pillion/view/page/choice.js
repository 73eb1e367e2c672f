// The track or alert that the user has chosen to have explained.

import {recall, recallNumbers, remember} from './address.js';

/** @typedef {{track: number, kind: ?string}} Choice  an alert without a track, such as a bend, has track 0 */

/** @type {(() => void)[]} */
const listeners = [];
const [recalled] = recallNumbers('track');
/** @type {?Choice} */
let choice = recalled === undefined ? null : {track: recalled, kind: recall('alert')};

export function chosen() {
  return choice;
}

/** @param {?Choice} next */
export function choose(next) {
  choice = next;
  remember({track: next?.track, alert: next?.kind});
  for (const listener of listeners) listener();
}

/** @param {() => void} listener */
export function onChoice(listener) {
  listeners.push(listener);
}
