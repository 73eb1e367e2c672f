// The page on a live feed, which is made up here so that every expected value is known.
import assert from 'node:assert/strict';
import {readFileSync} from 'node:fs';
import {after, test} from 'node:test';
import {fileURLToPath} from 'node:url';

import {expectColour, expectLabel, openViewer, setting, start} from './browser.js';

const beside = (/** @type {string} */ path) => fileURLToPath(new URL(path, import.meta.url));
const sample = JSON.parse(readFileSync(beside('../client/report.json'), 'utf8'));
const feed = await start(setting('PYTHON'), [beside('feed.py')]);
const {page, server, troubles, close} = await openViewer(['--set', `feed.endpoint=${feed.line}`]);
after(async () => {
  feed.child.kill();
  await close();
});

/** @param {string[]} messages */
function send(...messages) {
  feed.child.stdin.write(`${JSON.stringify(messages)}\n`);
}

/** @param {object} changes */
function tracks(changes = {}) {
  return `tracks ${JSON.stringify({...sample, ...changes})}`;
}

/** @param {string} selector */
function shown(selector) {
  return page.waitForSelector(selector);
}

/**
 * @param {string} selector
 * @param {string[]} texts
 */
function expectTexts(selector, texts) {
  return page.waitForFunction((wanted) =>
    [...document.querySelectorAll(wanted.selector)].map((found) => found.textContent).join() === wanted.texts.join(),
  {selector, texts});
}

/** The canvas is 1032 by 840, and starts at 10 pixels a metre with the bike 110 below its middle. */
const pixelOf = (/** @type {number} */ x, /** @type {number} */ y) => [516 - 10 * y, 530 - 10 * x];

/** A patch of points 0.4 m square. */
function patch(/** @type {number} */ x, /** @type {number} */ y) {
  const steps = Array.from({length: 21}, (_, i) => 2 * i - 20);
  const xyzCm = steps.flatMap((dx) => steps.flatMap((dy) => [100 * x + dx, 100 * y + dy, 50]));
  return Buffer.from(Int16Array.from(xyzCm).buffer).toString('base64');
}

test('it is unavailable until the first report', async () => {
  await shown('#unavailable:has-text("Waiting")');
  assert.ok(await page.isHidden('#transport'));
});

test('the panel shows speed, lean, sight and faults', async () => {
  send(tracks());
  await shown('#speed:text-is("40")');
  await shown('#lean:text-is("18° L")');
  await shown('#seen-rear:text-is("65 m")');
  await shown('#faults li:has-text("imu_stale"):has-text("No usable sample"):has-text("Check the cable")');
  await shown('#alerts li:has-text("Blind spot, left"):has-text("car 17 · gap 1.3 m")');
});

test('each alert lights its own lamp and no other', async () => {
  const cases = [
    ['blind_spot', 'left', 1, 'left'], ['closing', 'right', 2, 'right'], ['forward', null, 2, 'forward'],
    ['rear', null, 1, 'rear'], ['crossing', 'right', 2, 'crossing-right'], ['from_the_future', null, 2, 'rear'],
    ['sideswipe', 'left', 2, 'left'], ['headway', null, 1, 'forward'], ['bend', 'right', 2, 'forward'],
  ];
  for (const [kind, side, level, lamp] of cases) {
    send(tracks({alerts: [{...sample.alerts[0], kind, side, level}]}));
    await page.waitForFunction((wanted) => [...document.querySelectorAll('.lamp:not([data-level="0"])')]
      .map((lit) => `${lit.id} ${lit.getAttribute('data-level')}`).join() === wanted, `lamp-${lamp} ${level}`);
  }
});

test('points, boxes, the path and blind sectors are drawn where they are', async () => {
  const cloud = {v: 1, seq: sample.seq, ground: patch(12, -20), map: patch(-10, 25), moving: patch(25, 15)};
  const car = {...sample.tracks[0], heading: 0, y: 3, width: 2};
  send(tracks({tracks: [car], path: [[0, 0], [30, 0]]}), `points ${JSON.stringify(cloud)}`);
  await expectColour(page, pixelOf(12, -20), 'ground');
  await expectColour(page, pixelOf(-10, 25), 'map');
  await expectColour(page, pixelOf(25, 15), 'moving');
  await expectColour(page, pixelOf(25, 0), 'path');
  await expectColour(page, pixelOf(-3.2, 3), 'seen', false);
  await expectColour(page, pixelOf(2, 7.5), 'seen');
  await expectColour(page, pixelOf(2, -7.5), 'unseen');
});

test('what is unseen stands out from what is seen by 3 to 1', async () => {
  const [seen, unseen] = await page.evaluate((pixels) => pixels.map(([x, y]) => {
    const rgba = [...document.querySelector('canvas')?.getContext('2d')?.getImageData(x, y, 10, 10).data ?? []];
    return rgba.reduce((sum, byte, i) => sum + [0.2126, 0.7152, 0.0722, 0][i % 4] * (byte / 255) ** 2.2, 0) / 100;
  }), [pixelOf(2, 8), pixelOf(2, -7)]);
  assert.ok((unseen + 0.05) / (seen + 0.05) > 3);
});

test('dragging pans, the wheel zooms about the pointer, and 0 goes home', async () => {
  const [x, y] = pixelOf(25, 15);
  await page.mouse.move(600, 300);
  await page.mouse.down();
  await page.mouse.move(650, 330);
  await page.mouse.up();
  await expectColour(page, [x + 50, y + 30], 'moving');
  await page.mouse.move(x + 150, y + 30);
  await page.mouse.wheel(0, -600 * Math.log(1.5));
  await expectColour(page, [x, y + 30], 'moving');
  await page.keyboard.press('0');
  await expectColour(page, [x, y], 'moving');
});

test('two fingers zoom', async () => {
  const [x, y] = pixelOf(25, 15);
  const touch = await page.context().newCDPSession(page);
  const fingers = (/** @type {number} */ apart) => [{id: 1, x: x + 100, y}, {id: 2, x: x + 100 + apart, y}];
  await touch.send('Input.dispatchTouchEvent', {type: 'touchStart', touchPoints: fingers(100)});
  await touch.send('Input.dispatchTouchEvent', {type: 'touchMove', touchPoints: fingers(200)});
  await touch.send('Input.dispatchTouchEvent', {type: 'touchEnd', touchPoints: []});
  await expectColour(page, [x - 100, y], 'moving');
  await page.click('#centre');
  await expectColour(page, [x, y], 'moving');
});

test('zooming by key keeps the bike where it is', async () => {
  for (let i = 0; i < 5; i++) await page.keyboard.press('+');
  await page.waitForURL(/view=/);
  await expectColour(page, pixelOf(25, 15), 'moving', false);
  await expectColour(page, pixelOf(0, 0), 'text');
  await page.keyboard.press('0');
});

test('it shows the ways that are lost, the lead, the signals and the gates', async () => {
  send(tracks({
    status: {...sample.status, available: {front: true, rear: true, left: true, right: false}},
    ego: {...sample.ego, speed_sd: 0.25, test_ratios: {match: 0.2, wheel: 1.5, imu_turn: null}},
    tracks: [{...sample.tracks[0], x: 25, y: 0, vx: 15, vy: 0}],
    lead: {track: 17, gap: 22, headway_s: 2}, signals: {speed: 12.5, indicator: 'left', brake: null},
    alerts: [{...sample.alerts[0], kind: 'bend', track: 0, gap: 60, advised_speed: 10}],
  }));
  await shown('#alerts:has-text("Cannot see: right"):has-text("distance 60.0 m · advised 36 km/h")');
  await expectLabel(page, 'advised 36 km/h');
  await expectLabel(page, '54 km/h · headway 2.0 s');
  await expectTexts('#bike dd',
    ['0.90 km/h', 'track 17', '22.0 m', '2.0 s', '45 km/h', 'left', '0.20', '1.50, refused']);
  await page.waitForFunction(() =>
    [...document.querySelectorAll('.lamp.blind, .on')].map(({id}) => id).join() === 'lamp-right,indicator-left');
});

const evidence = {moves: {prior: -3, entered: 6.5, low: 0}};
const behind = {...sample.tracks[0], x: -62, y: 0, vx: 25, moving_probability: 0.97, evidence};
const warning = {...sample.alerts[0], kind: 'rear', side: null, level: 2, gap: 58, ttc: 2.5, probability: 0.8};

test('on any screen the first view holds the lamps, the alerts and the vehicle that is warned of', async () => {
  send(tracks({tracks: [behind], alerts: [warning]}));
  for (const [width, height] of [[390, 844], [844, 390], [1280, 650], [1352, 840]]) {
    await page.setViewportSize({width, height});
    await expectLabel(page, 'car 17');
    await expectLabel(page, '90 km/h');
    for (const selector of ['#cluster', '#alerts li:first-child']) {
      const box = await page.locator(selector).boundingBox();
      assert.ok(box && box.x >= 0 && box.y >= 0 && box.x + box.width <= width && box.y + box.height <= height);
    }
  }
  await page.keyboard.press('+');
  await page.keyboard.press('+');
  await expectLabel(page, '↓ car 17');
  await page.keyboard.press('0');
});

test('a chosen alert explains itself, and so does a box that is clicked', async () => {
  await page.click('#alerts button');
  await shown('#chosen-name:text-is("car 17")');
  await shown('.alert-card:has-text("in 3 s80%"):has-text("time to collision2.5 s")');
  await shown('h2:has-text("That it moves97%")');
  await expectTexts('.evidence b', ['+6.5', '−3.0']);
  await expectTexts('figcaption b', ['59.8 m', '58.0 m', '90 km/h', '40 km/h', '80%', '97%']);
  await expectLabel(page, '2 s');
  send(tracks({tracks: [{...behind, collision_probability: 0.2}], alerts: []}));
  await shown('figcaption:has-text("chance of a collision 20%")');

  await page.keyboard.press('Escape');
  await page.waitForSelector('#chosen', {state: 'hidden'});
  send(tracks({alerts: []}));
  await expectColour(page, pixelOf(0, 0), 'text');
  await shown('#alerts:has-text("No alerts")');
  const [x, y] = pixelOf(-3.2, 2.6);
  do await page.mouse.click(x, y); // a busy computer may let the report go stale for a moment
  while (await page.isHidden('#chosen'));
  await page.waitForURL(/track=17$/);
});

test('text from the feed stays text', async () => {
  const markup = '"\'><i id="made">=1+1</i>';
  send(tracks({
    status: {...sample.status, faults: [markup]}, signals: {indicator: markup},
    tracks: [{...behind, class: markup, evidence: {moves: {[markup]: 1}}}], alerts: [{...warning, kind: markup}],
  }));
  for (const place of ['#faults', '#bike', '#alerts', '#chosen-name', '.evidence']) {
    await page.locator(place, {hasText: markup}).waitFor();
  }
  assert.equal(await page.locator('#made').count(), 0);
  await page.keyboard.press('Escape');
});

test('whatever goes wrong shows as unavailable, and clears by itself', async () => {
  /** @type {[string[], string][]} */
  const cases = [
    [[tracks({status: {...sample.status, valid: false, lidar: 'blocked'}})], 'LiDAR is blocked'],
    [[], 'stale'],
    [[tracks({age_ms: 900})], 'stale'],
    [[tracks({v: 2})], 'version'],
    [['tracks {"v": 1, "sta'], 'cannot be read'],
  ];
  for (const [messages, reason] of cases) {
    send(tracks());
    await shown('#lamp-left[data-level="1"]');
    send(...messages);
    await shown(`#unavailable:has-text("${reason}")`);
    await page.waitForSelector('#speed', {state: 'hidden'});
    await expectColour(page, pixelOf(2, 7.5), 'seen', false);
  }
});

test('so does a report that is slow on its way to the page', async () => {
  send(tracks());
  await shown('#speed');
  await page.route('**/data/report*', async (route) => {
    const response = await route.fetch();
    setTimeout(() => route.fulfill({response}).catch(() => {}), 400);
  });
  await shown('#unavailable:has-text("stale")');
  for (let i = 0; i < 2; i++) await page.waitForResponse('**/data/report*');
  await page.evaluate(() => new MutationObserver(() => document.body.classList.add('relapsed'))
    .observe(document.getElementById('speed') ?? document, {childList: true}));
  send(tracks({ego: {...sample.ego, speed: 20}}));
  for (let i = 0; i < 3; i++) await page.waitForResponse('**/data/report*');
  assert.equal(await page.locator('.relapsed').count(), 0);
  await page.unrouteAll({behavior: 'ignoreErrors'});
});

test('so does the end of the server', async () => {
  send(tracks());
  await shown('#speed');
  server.kill();
  await shown('#unavailable:has-text("No answer")');
  assert.deepEqual(troubles, []);
});
