// Starts the page on whichever source the server has.

import {setText} from './dom.js';
import {NO_SERVER, requestJson} from './feed.js';
import {followFeed} from './live.js';
import {showUnavailable} from './panel.js';
import {Player} from './player.js';
import {Scene} from './scene.js';

const scene = new Scene();
showUnavailable('Waiting for the first report');
try {
  /** @type {import('./feed.js').Info} */
  const info = await requestJson('info');
  setText('source', info.live ? `live · ${info.name}` : info.name);
  if (info.live) followFeed(scene);
  else await new Player(scene, info, await requestJson('report', 0)).start();
} catch (error) {
  showUnavailable(NO_SERVER);
  throw error;
}
