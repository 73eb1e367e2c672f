// Starts the page on whichever source the server has.

import {Display} from './display.js';
import {setText} from './dom.js';
import {followFeed} from './live.js';
import {Player} from './player.js';
import {NO_SERVER, requestInfo} from './server.js';

const display = new Display();
const info = await requestInfo(0, () => display.showNothing(NO_SERVER));
display.showNothing('Waiting for the first report');
setText('source', info.live ? `live · ${info.name}` : info.name);
document.title = `${info.name} · pillion`;
if (info.live) followFeed(display);
else new Player(display, info).start();
