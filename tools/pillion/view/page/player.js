// Plays a recording. The controls only say where the user wants to be; one loop takes the page there, and tries again
// for as long as the server does not answer.

import {recall, recallNumbers, remember} from './address.js';
import {clamp} from './camera.js';
import {choose} from './choice.js';
import {element, elementOf, onKeys, setText} from './dom.js';
import {Events} from './events.js';
import {FrameBuffer} from './frames.js';
import {NO_SERVER, NoAnswer, RETRY_MS, requestInfo, requestJson, sleep} from './server.js';
import {clockText} from './words.js';

/** @import {Display} from './display.js' */
/** @import {Info, Report} from './feed.js' */

const LONG_STEP = 50;
const INFO_EVERY_MS = 200;
/** Play makes up for a shorter delay, and goes on from where it is after a longer one. */
const CATCH_UP_MS = 500;

export class Player {
  #seek = elementOf('seek', HTMLInputElement);
  #rate = elementOf('rate', HTMLSelectElement);
  #buffer = new FrameBuffer();
  #events = new Events((event) => {
    // The id of an alert that only the rider got may be another's in this replay.
    choose(event.kind && event.change !== 'lost' ? {track: event.track ?? 0, kind: event.kind} : null);
    this.#goToTime(event.peak_s, false);
  });
  #display;
  #info;
  /** The first frame's `t`. */
  #startS = NaN;
  /** @type {?{index: number, report: Report, whole: boolean}} not whole if its cloud may be another frame's */
  #shown = null;
  #wanted = 0;
  /** @type {?number} a time from the first frame that is wanted, until its frame is known */
  #wantedS = null;
  #playing = false;
  #dueMs = 0;
  #wake = () => {};

  /**
   * @param {Display} display
   * @param {Info} info
   */
  constructor(display, info) {
    this.#display = display;
    this.#info = info;
    const step = (/** @type {number} */ frames) => () => this.#go(this.#wanted + frames, false);
    const toggle = () => {
      const atEnd = this.#info.done && this.#wanted === this.#info.frames - 1;
      if (this.#wantedS !== null) this.#setPlaying(!this.#playing);
      else this.#go(atEnd && !this.#playing ? 0 : this.#wanted, !this.#playing);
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

  /** Goes to the moment in the address, or else plays from the start. */
  start() {
    const [clockS] = recallNumbers('t');
    if (clockS === undefined) this.#go(0, true);
    else this.#goToTime(clockS - this.#info.from_s, recall('play') !== null);
    this.#followServer();
    this.#drive();
  }

  /** Asks on after the ride has been read, to know at once when the server hangs or is replaced. */
  async #followServer() {
    for (;;) {
      this.#seek.max = String(this.#info.frames - 1);
      this.#events.take(this.#info);
      setText('problem', this.#info.problem);
      this.#showClock();
      this.#wake();
      await sleep(INFO_EVERY_MS);
      this.#info = await requestInfo(this.#events.known, () => setText('problem', NO_SERVER));
    }
  }

  /**
   * @param {number} index
   * @param {boolean} playing
   */
  #go(index, playing) {
    this.#wanted = clamp(index, 0, this.#info.frames - 1);
    this.#wantedS = null;
    this.#setPlaying(playing);
  }

  /**
   * @param {number} timeS
   * @param {boolean} playing
   */
  #goToTime(timeS, playing) {
    this.#wantedS = clamp(timeS, 0, 1e9);
    this.#setPlaying(playing);
  }

  /** @param {boolean} playing */
  #setPlaying(playing) {
    this.#playing = this.#display.scene.running = playing;
    this.#dueMs = performance.now();
    element('play').setAttribute('aria-label', playing ? 'Pause' : 'Play');
    element('cluster').classList.toggle('paused', !playing);
    remember({play: playing ? 1 : null});
    this.#wake();
  }

  /** @param {number} ms  or less, if the user or the server has news */
  #rest(ms) {
    return new Promise((resolve) => {
      this.#wake = () => resolve(undefined);
      setTimeout(resolve, ms);
    });
  }

  async #drive() {
    for (;;) {
      try {
        await this.#advance();
      } catch (error) {
        if (!(error instanceof NoAnswer)) throw error;
        this.#shown = null;
        this.#display.showNothing(NO_SERVER);
        await sleep(RETRY_MS);
      }
    }
  }

  async #advance() {
    const shown = this.#shown;
    if (Number.isNaN(this.#startS)) this.#startS = (await requestJson('report', 0)).t;
    else if (this.#wantedS !== null) await this.#find(this.#wantedS);
    else if (shown?.index !== this.#wanted || !(shown.whole || this.#playing)) await this.#open(this.#wanted);
    else if (this.#playing && shown.index + 1 < this.#info.frames) await this.#playOn(shown.index, shown.report);
    else if (this.#playing && this.#info.done) this.#setPlaying(false);
    else await this.#rest(INFO_EVERY_MS);
  }

  /** @param {number} timeS */
  async #find(timeS) {
    if (timeS > this.#info.duration_s && !this.#info.done) {
      this.#display.showNothing(`Reading the ride up to ${clockText(this.#info.from_s + timeS)}`);
      this.#shown = null;
      await this.#rest(INFO_EVERY_MS);
      return;
    }
    const {frame} = await requestJson('nearest', Math.round(timeS * 1000));
    if (timeS === this.#wantedS) [this.#wanted, this.#wantedS] = [frame, null];
  }

  /** @param {number} index */
  async #open(index) {
    const {report, before, cloud} = await this.#buffer.open(index);
    this.#display.scene.showCloud(cloud);
    this.#show(index, report, before);
    this.#dueMs = performance.now();
  }

  /**
   * @param {number} index  of the frame shown
   * @param {Report} report
   */
  async #playOn(index, report) {
    const next = await this.#buffer.next(index + 1, this.#info.frames);
    if (!this.#playing || this.#wanted !== index || this.#wantedS !== null) return;
    const frameMs = clamp(next.t - report.t, 0.01, 1) * 1000 / Number(this.#rate.value);
    const earlyMs = this.#dueMs + frameMs - performance.now();
    if (earlyMs > 1) {
      await this.#rest(earlyMs);
      return;
    }
    this.#dueMs = earlyMs < -CATCH_UP_MS ? performance.now() : this.#dueMs + frameMs;
    const cloud = this.#buffer.cloudFor(index + 1, this.#info.frames, frameMs);
    if (cloud) this.#display.scene.showCloud(cloud);
    this.#show(++this.#wanted, next);
  }

  /**
   * @param {number} index
   * @param {Report} report
   * @param {Report[]} [before]
   */
  #show(index, report, before) {
    const timeS = report.t - this.#startS;
    this.#shown = {index, report, whole: before !== undefined};
    this.#display.show(report, before);
    this.#showClock();
    if (index !== this.#wanted || this.#wantedS !== null) return;
    this.#seek.valueAsNumber = index;
    this.#events.showTime(timeS);
    remember({t: Number((this.#info.from_s + timeS).toFixed(2))});
  }

  #showClock() {
    const {from_s: fromS, duration_s: durationS, done} = this.#info;
    const now = this.#shown ? clockText(fromS + this.#shown.report.t - this.#startS) : '–';
    setText('clock', `${now} / ${clockText(fromS + durationS)}${done ? '' : '…'}`);
  }
}
