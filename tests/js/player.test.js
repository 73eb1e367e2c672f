// The page on a recording, held to the reports that `pillion replay` gives for it.
import assert from 'node:assert/strict';
import {readFileSync} from 'node:fs';
import {after, test} from 'node:test';

import {History} from '../../tools/pillion/view/page/history.js';
import {openViewer, setting} from './browser.js';

/** @type {import('../../tools/pillion/view/page/feed.js').Report[]} */
const reports = readFileSync(setting('REPORTS'), 'utf8').trim().split('\n').map((line) => JSON.parse(line));
const last = reports.length - 1;
const {page, troubles, close} = await openViewer([setting('RECORDING')]);
after(close);

/** @param {number} index */
async function expectFrame(index) {
  const {t, ego, status, tracks} = reports[index];
  await page.waitForSelector(`#clock:has-text("0:${(t - reports[0].t).toFixed(1).padStart(4, '0')} /")`);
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
    const index = Number(document.querySelector('input')?.value);
    if (index < 1 || index >= end) return false;
    document.getElementById('play')?.click();
    return true;
  }, last);
  const index = Number(await page.inputValue('#seek'));
  await page.waitForTimeout(900);
  await expectFrame(index);
  assert.deepEqual(troubles, []);
});

test('a trail stays on the ground while the bike moves and turns', () => {
  const {ego} = reports[last];
  const track = {id: 1, class: 'car', moving: true, coasting: false, vx: 0, vy: 0, heading: 0, length: 4, width: 2};
  const history = new History();
  history.add({...reports[last], ego: {...ego, x: 100, y: 0, yaw: Math.PI / 2}, tracks: [{...track, x: 10, y: 2}]});
  const [x, y] = history.trails({x: 90, y: 5, yaw: Math.PI}).get(1)?.[0] ?? [];
  assert.ok(Math.hypot(Number(x) + 8, Number(y) + 5) < 1e-9);
});
