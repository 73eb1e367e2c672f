// What the tests of the page share: the real server, real Chromium, and a look at the canvas.
import assert from 'node:assert/strict';
import {spawn} from 'node:child_process';
import {once} from 'node:events';
import {createInterface} from 'node:readline';

import {chromium} from 'playwright-core';

/** @import {Page} from 'playwright-core' */

/** @param {string} name */
export function setting(name) {
  return process.env[name] ?? assert.fail(`${name} is not set; tests/scenarios/test_view.py runs this`);
}

/**
 * Starts a program that announces itself with a line.
 * @param {string} program
 * @param {string[]} words
 */
export async function start(program, words) {
  const child = spawn(program, words, {stdio: ['pipe', 'pipe', 'inherit']});
  process.on('exit', () => child.kill());
  const lines = createInterface(child.stdout);
  const [line] = await Promise.race([once(lines, 'line'), once(lines, 'close')]);
  assert.ok(line, `${program} did not start`);
  return {child, line: String(line)};
}

/** Runs in the page. Keeps each text of the canvas's latest drawing, with its place, in `labels`. */
function noteLabels() {
  const pen = CanvasRenderingContext2D.prototype;
  const {fillText, fillRect} = pen;
  const labels = /** @type {any} */ (window).labels = new Map();
  pen.fillRect = function (x, y, width, height) {
    if (this.canvas.id === 'scene' && width === this.canvas.width) labels.clear();
    fillRect.call(this, x, y, width, height);
  };
  pen.fillText = function (text, x, y) {
    labels.set(text, [x, x + this.measureText(text).width, y]);
    fillText.call(this, text, x, y);
  };
}

/**
 * Waits until the canvas bears a text that nothing covers.
 * @param {Page} page
 * @param {string} text
 */
export function expectLabel(page, text) {
  return page.waitForFunction((wanted) => {
    const [left, right, y] = /** @type {any} */ (window).labels.get(wanted) ?? [];
    const canvas = document.getElementById('scene');
    const origin = canvas?.getBoundingClientRect();
    return origin && y && [left, right].every((x) => document.elementFromPoint(origin.x + x, origin.y + y) === canvas);
  }, text, {polling: 50});
}

/** @param {string[]} words  for `pillion view` */
export async function openViewer(words) {
  const {child: server, line: url} = await start(setting('PILLION'), ['view', '--port', '0', ...words]);
  const browser = await chromium.launch({executablePath: setting('CHROMIUM'), args: ['--disable-gpu']});
  const page = await browser.newPage({viewport: {width: 1352, height: 840}});
  page.setDefaultTimeout(60000);

  /** @type {string[]} errors in the page, and anything fetched from elsewhere */
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => message.text().includes('Content Security') && troubles.push(message.text()));
  page.on('request', (request) => request.url().startsWith(url) || troubles.push(request.url()));
  await page.addInitScript(noteLabels);
  await page.goto(url);

  async function close() {
    await browser.close();
    server.kill();
  }
  return {page, server, url, troubles, close};
}

/**
 * Waits until a pixel of the view from above has, or no longer has, one of the page's colours.
 * @param {Page} page
 * @param {number[]} pixel
 * @param {string} name
 */
export function expectColour(page, pixel, name, present = true) {
  return page.waitForFunction((wanted) => {
    const pen = document.querySelector('canvas')?.getContext('2d');
    const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${wanted.name}`);
    const [r, g, b] = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    const near = pen?.getImageData(wanted.pixel[0] - 2, wanted.pixel[1] - 2, 4, 4).data ?? [];
    let found = false;
    for (let i = 0; i < near.length; i += 4) found ||= Math.hypot(near[i] - r, near[i + 1] - g, near[i + 2] - b) < 6;
    return found === wanted.present;
  }, {pixel, name, present}, {polling: 50});
}
