// The page on a recording, held to the reports that `pillion replay` gives for it.
import assert from 'node:assert/strict';
import {once} from 'node:events';
import {readFileSync} from 'node:fs';
import {after, test} from 'node:test';

import {bikeCourse, coursesOf, spreadOf, trackCourse} from '../../tools/pillion/view/page/forecast.js';
import {History} from '../../tools/pillion/view/page/history.js';
import {openViewer, setting, start} from './browser.js';

/** @type {import('../../tools/pillion/view/page/feed.js').Report[]} */
const reports = readFileSync(setting('REPORTS'), 'utf8').trim().split('\n').map((line) => JSON.parse(line));
const last = reports.length - 1;
const {page, server, url, troubles, close} = await openViewer([setting('RECORDING')]);
after(close);
const {from_s: fromS} = await (await fetch(`${url}data/info`)).json();
const clockOf = (/** @type {number} */ index) => fromS + reports[index].t - reports[0].t;

/** @param {number} index */
async function expectFrame(index) {
  const {ego, status, tracks} = reports[index];
  await page.waitForSelector(`#clock:has-text("0:${clockOf(index).toFixed(1).padStart(4, '0')} /")`);
  assert.equal(await page.inputValue('#seek'), String(index));
  assert.equal(await page.isHidden('#unavailable'), status.valid);
  if (!status.valid) return;
  assert.equal(await page.textContent('#speed'), String(Math.round(ego.speed * 3.6)));
  assert.equal(await page.textContent('#track-count'), String(tracks.length));
}

function picture() {
  return page.evaluate(async () => {
    await new Promise(requestAnimationFrame);
    return document.querySelector('canvas')?.toDataURL();
  });
}

test('it plays to the end and stops there', async () => {
  await expectFrame(last);
  await page.waitForSelector('#play[aria-label="Play"]');
});

test('it steps and seeks', async () => {
  await page.click('#back');
  await expectFrame(last - 1);
  await page.keyboard.press('Home');
  await expectFrame(0);
  await page.fill('#seek', '12');
  await expectFrame(12);
  await page.click('#step');
  await expectFrame(13);
  await page.keyboard.press('ArrowRight');
  await expectFrame(14);
});

test('a frame looks the same, trails and all, whichever way it is reached', async () => {
  const stepped = await picture();
  await page.keyboard.press('End');
  await expectFrame(last);
  assert.ok(await picture() !== stepped);
  await page.fill('#seek', '14');
  await expectFrame(14);
  assert.ok(await picture() === stepped);
});

test('it plays from the start again, and pauses', async () => {
  await page.keyboard.press('End');
  await expectFrame(last);
  await page.selectOption('#rate', '0.25');
  await page.click('#play');
  await page.waitForFunction((end) => {
    const index = Number(/** @type {any} */ (document.getElementById('seek')).value);
    if (index < 1 || index >= end) return false;
    document.getElementById('play')?.click();
    return true;
  }, last);
  const index = Number(await page.inputValue('#seek'));
  await page.waitForTimeout(900);
  await expectFrame(index);
  assert.deepEqual(troubles, []);
});

test('the keys work after a speed has been chosen', async () => {
  await page.fill('#seek', '10');
  await expectFrame(10);
  await page.focus('#rate');
  await page.keyboard.press('ArrowRight');
  await expectFrame(11);
  await page.keyboard.press(' ');
  await page.waitForSelector('#play[aria-label="Pause"]');
  assert.equal(await page.inputValue('#rate'), '0.25');
});

test('the address holds the sweep, the view and the track', async () => {
  await page.keyboard.press('End');
  await expectFrame(last);
  for (const key of ['ArrowLeft', 't', '+']) await page.keyboard.press(key);
  await expectFrame(last - 1);
  const timeS = Number(clockOf(last - 1).toFixed(2));
  await page.waitForURL(({hash}) => [`t=${timeS}&`, 'track=', 'view='].every((part) => `${hash}&`.includes(part)));
  const before = [await picture(), await page.innerText('#chosen')];
  await page.reload();
  await expectFrame(last - 1);
  await page.waitForSelector('#play[aria-label="Play"]');
  assert.ok(await picture() === before[0]);
  assert.equal(await page.innerText('#chosen'), before[1]);
});

test('a server that hangs is told of, and the step is taken once it answers', async () => {
  server.kill('SIGSTOP');
  await page.keyboard.press('ArrowLeft');
  await page.waitForSelector('#problem:has-text("No answer")', {timeout: 4000}).finally(() => server.kill('SIGCONT'));
  await expectFrame(last - 2);
  await page.waitForSelector('#problem:empty', {state: 'attached'});
});

test('play does not wait for each report, nor at all for the points', async () => {
  await page.keyboard.press('Home');
  await expectFrame(0);
  let reportRequests = 0;
  await page.route(/data\/(report|history)/, (route) => ++reportRequests && route.continue());
  await page.route(/data\/points/, () => {});
  await page.keyboard.press(' ');
  await page.waitForFunction((end) => /** @type {any} */ (document.getElementById('seek')).value >= end, last - 1);
  assert.ok(reportRequests < 5);
  await page.unrouteAll({behavior: 'ignoreErrors'});
});

/**
 * An hour's ride with twenty short warnings, of which half have been read when the connection is lost for a while.
 * @param {import('playwright-core').Route} route
 * @param {number} turn
 */
async function tellOfAnHour(route, turn) {
  if (turn >= 1 && turn <= 3) return route.abort();
  const known = Number(new URL(route.request().url()).searchParams.get('n'));
  const ended = Array.from({length: turn ? 20 : 10}, (_, i) => i ? 170 * i : reports[9].t - reports[0].t).map((s, i) =>
    ({from_s: s, until_s: s + 0.2, peak_s: s, peak_until_s: s + 0.2, kind: 'rear', side: '', level: 2, track: i + 1}));
  if (turn) ended.push(Object.assign({change: 'moved', moved_s: 0.3}, ended[1]));
  const info = await (await route.fetch()).json();
  return route.fulfill({json: {...info, duration_s: turn ? 3600 : 1600, done: turn > 0, ended: ended.slice(known)}});
}

test('a long ride has a row and a mark for each warning, though the connection was lost', async () => {
  let turn = 0;
  await page.route(/data\/info/, (route) => tellOfAnHour(route, turn++).catch(() => {}));
  await page.setViewportSize({width: 390, height: 844});
  await page.goto(url);
  await page.waitForSelector('#count-warn:text-is("20")');
  await page.waitForSelector('#clock:text-matches("/ 60:00.[0-3]$")');
  assert.equal(await page.locator('#event-list li').count(), 20);
  assert.equal(await page.textContent('#event-list li:nth-child(2) small'), 'the rider got it 0.3 s earlier');
  const painted = await page.$eval('#marks', (/** @type {HTMLCanvasElement} */ canvas) =>
    [...canvas.getContext('2d')?.getImageData(0, 0, canvas.width, 1).data ?? []].filter((_, i) => i % 4 === 3));
  assert.equal(painted.map((alpha) => alpha ? '#' : ' ').join('').match(/#{3,}/g)?.length, 20);
});

test('an event is a click or a key away, and comes chosen', async () => {
  await page.keyboard.press('Home');
  await expectFrame(0);
  await page.keyboard.press('n');
  await expectFrame(9);
  await page.waitForURL(/track=1&alert=rear/);
  await page.click('#event-list li:nth-child(3)');
  await page.waitForURL(/track=3&/);
  await page.uncheck('#list-warn');
  assert.equal(await page.locator('#event-list li:visible').count(), 0);
  await page.unrouteAll({behavior: 'ignoreErrors'});
});

test('another recording on the same port is shown as a whole, and its name stays text', async () => {
  const other = setting('OTHER_RECORDING');
  server.kill();
  await once(server, 'exit');
  const {child} = await start(setting('PILLION'), ['view', other, '--to', '1', '--port', new URL(url).port]);
  try {
    await page.locator('#source', {hasText: other}).waitFor();
    await page.waitForSelector('#clock:text-matches("/ 0:0(0.[789]|1.0)$")');
    assert.equal(await page.locator('#source *, #event-list .warn').count(), 0);
    assert.ok(await page.isHidden('#chosen'));
    assert.deepEqual(troubles, []);
  } finally {
    child.kill();
  }
});

test('a course follows the turn, and spreads with the error of the velocity', () => {
  const track = {...reports[last].tracks[0], x: 0, y: 0, vx: 10, vy: 0, acceleration: 0, yaw_rate: Math.PI / 6};
  const end = trackCourse({...track, position_cov: [0, 0, 0], velocity_cov: [0, 0, 1]}).at(-1) ?? assert.fail();
  for (const coordinate of end.at) assert.ok(Math.abs(coordinate - 60 / Math.PI) < 0.05);
  assert.deepEqual(spreadOf(end.cov), {major: 6, minor: 0, angle: Math.PI / 2});
  const ego = {...reports[last].ego, speed: 10};
  const [x, y] = bikeCourse({...reports[last], ego, path: [[-9, 0], [0, 0], [12, 0], [12, 5]]}).at(-1)?.at ?? [];
  assert.ok(Math.hypot(Number(x) - 12, Number(y) - 18) < 1e-9);
});

test('the courses of an alert are those that it was judged on', () => {
  const tracks = [1, 2].map((id) => ({...reports[last].tracks[0], id, x: 5, y: 6}));
  const [course, own] = [7, 8].map((x) => [{x, y: 0, cov: [x, 0, 1]}]);
  const report = {...reports[last], tracks, forecasts: [{track: 2, course, bike_course: own}]};
  const {judged, bike, other} = coursesOf(report, 2);
  assert.deepEqual([judged, other.map(({at}) => at)], [true, [[5, 6], [7, 0]]]);
  assert.deepEqual(bike[1], {timeS: 1, at: [8, 0], cov: [8, 0, 1]});
  assert.equal(coursesOf(report, 1).judged, false);
});

test('a trail stays on the ground while the bike moves and turns', () => {
  const {ego} = reports[last];
  const track = {...reports[last].tracks[0], id: 1};
  const history = new History();
  history.add({...reports[last], ego: {...ego, x: 100, y: 0, yaw: Math.PI / 2}, tracks: [{...track, x: 10, y: 2}]});
  const [x, y] = history.trails({x: 90, y: 5, yaw: Math.PI}).get(1)?.[0] ?? [];
  assert.ok(Math.hypot(Number(x) + 8, Number(y) + 5) < 1e-9);
});
