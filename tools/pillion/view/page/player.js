// Plays a recording. The page holds one frame and the reports for its trails, whatever the ride's length.

import {colour, element, elementOf, onKeys, penOf, setText} from './dom.js';
import {NO_SERVER, decodeCloud, requestJson, sleep} from './feed.js';
import {showReport, showUnavailable} from './panel.js';

/** @import {Cloud, Info, Report} from './feed.js' */
/** @import {Scene} from './scene.js' */
/** @typedef {{index: number, report: Report, cloud: ?Cloud, history: ?Report[]}} Frame */

const MARK_COLOURS = ['line', 'inform', 'warn', 'dim'];
const LONG_STEP = 50;
const INFO_EVERY_MS = 400;

/** @param {number} timeS */
function clockText(timeS) {
  const tenths = Math.round(timeS * 10);
  return `${Math.floor(tenths / 600)}:${(tenths % 600 / 10).toFixed(1).padStart(4, '0')}`;
}

/** @param {string} marks  a digit for each stretch of the ride */
function drawMarks(marks) {
  const canvas = elementOf('marks', HTMLCanvasElement);
  canvas.width = marks.length;
  const pen = penOf(canvas);
  [...marks].forEach((mark, i) => {
    pen.fillStyle = colour(MARK_COLOURS[Number(mark)]);
    pen.fillRect(i, 0, 1, 1);
  });
}

export class Player {
  #seek = elementOf('seek', HTMLInputElement);
  #rate = elementOf('rate', HTMLSelectElement);
  #scene;
  #info;
  #startS;
  /** @type {?Frame} */
  #shown = null;
  /** Where the user has asked to be, which the frame shown may still lag. */
  #wanted = 0;
  #playing = false;
  /** Counts the user's commands, so that work for an earlier one can tell that it is no longer wanted. */
  #turn = 0;

  /**
   * @param {Scene} scene
   * @param {Info} info
   * @param {Report} first
   */
  constructor(scene, info, first) {
    this.#scene = scene;
    this.#info = info;
    this.#startS = first.t - info.from_s;
    const step = (/** @type {number} */ frames) => () => this.#go(this.#wanted + frames, false);
    const toggle = () => {
      const atEnd = this.#info.done && this.#wanted === this.#info.frames - 1;
      this.#go(atEnd && !this.#playing ? 0 : this.#wanted, !this.#playing);
    };
    element('play').onclick = toggle;
    element('back').onclick = step(-1);
    element('step').onclick = step(1);
    this.#seek.oninput = () => this.#go(this.#seek.valueAsNumber, this.#playing);
    onKeys({
      ' ': toggle, 'ArrowLeft': step(-1), 'ArrowRight': step(1), 'PageUp': step(-LONG_STEP),
      'PageDown': step(LONG_STEP), 'Home': step(-Infinity), 'End': step(Infinity),
    });
    element('transport').hidden = false;
  }

  /** Plays from the start, and keeps up with the server until that has been through the whole recording. */
  async start() {
    this.#go(0, true);
    for (;;) {
      this.#seek.max = String(this.#info.frames - 1);
      drawMarks(this.#info.marks);
      setText('problem', this.#info.problem);
      this.#showClock();
      if (this.#info.done) return;
      await sleep(INFO_EVERY_MS);
      this.#info = await requestJson('info');
    }
  }

  /**
   * @param {number} index
   * @param {boolean} playing
   */
  #go(index, playing) {
    this.#wanted = Math.min(Math.max(index, 0), this.#info.frames - 1);
    this.#setPlaying(playing);
    this.#run(++this.#turn).catch(() => {
      this.#setPlaying(false);
      showUnavailable(NO_SERVER);
      this.#scene.showReport(null);
    });
  }

  /** @param {boolean} playing */
  #setPlaying(playing) {
    this.#playing = playing;
    element('play').setAttribute('aria-label', playing ? 'Pause' : 'Play');
  }

  /** @param {number} turn */
  async #run(turn) {
    let frame = await this.#load(this.#wanted);
    let dueMs = performance.now();
    while (turn === this.#turn) {
      this.#show(frame);
      while (this.#playing && frame.index + 1 >= this.#info.frames && !this.#info.done) await sleep(INFO_EVERY_MS);
      if (turn !== this.#turn) return;
      if (frame.index + 1 >= this.#info.frames) this.#setPlaying(false);
      if (!this.#playing) return;

      const next = await this.#load(frame.index + 1);
      const gapMs = Math.min(next.report.t - frame.report.t, 1) * 1000 / Number(this.#rate.value);
      dueMs = Math.max(dueMs + gapMs, performance.now());
      await sleep(dueMs - performance.now());
      frame = next;
    }
  }

  /**
   * @param {number} index
   * @returns {Promise<Frame>}
   */
  async #load(index) {
    const follows = this.#shown?.index === index - 1;
    const [report, points, history] = await Promise.all([
      requestJson('report', index), requestJson('points', index), follows ? null : requestJson('history', index),
    ]);
    return {index, report, cloud: points && decodeCloud(points), history};
  }

  /** @param {Frame} frame */
  #show(frame) {
    if (frame.history) {
      this.#scene.history.clear();
      for (const report of frame.history) this.#scene.history.add(report);
    }
    this.#shown = frame;
    this.#wanted = frame.index;
    this.#seek.valueAsNumber = frame.index;
    showReport(frame.report);
    this.#scene.showReport(frame.report);
    this.#scene.showCloud(frame.cloud);
    this.#showClock();
  }

  #showClock() {
    const {from_s: fromS, duration_s: durationS, done} = this.#info;
    const nowS = this.#shown ? this.#shown.report.t - this.#startS : fromS;
    setText('clock', `${clockText(nowS)} / ${clockText(fromS + durationS)}${done ? '' : '…'}`);
  }
}
