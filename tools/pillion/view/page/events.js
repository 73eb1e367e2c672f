// A recording's events: the list, in which each is a click or a key away, and the marks along the seek bar.

import {colour, create, element, elementOf, onKeys, patch, penOf, setText} from './dom.js';
import {describeFault} from './manual.js';
import {alertTitle, clockText} from './words.js';

/** @import {Info, RideEvent} from './feed.js' */
/** @typedef {{event: RideEvent, row: HTMLElement}} Entry */

const MARK_PIXELS = 3;
/** Under the time between two sweeps. */
const SAME_MOMENT_S = 0.02;

/**
 * Also the name of its colour.
 * @param {RideEvent} event
 */
function sortOf({kind, level = 0, fault}) {
  if (kind) return level > 1 ? 'warn' : 'inform';
  return fault ? 'fault' : 'unavailable';
}

/**
 * The tick box that lists it.
 * @param {RideEvent} event
 */
function boxOf(event) {
  return event.kind ? sortOf(event) : 'fault';
}

/** @param {RideEvent} event */
function identityOf({from_s: fromS, kind, track, fault, change}) {
  return [fromS, kind, track, fault, change === 'lost'].join();
}

/** @param {RideEvent} event */
function changeText({change = '', moved_s: movedS = 0}) {
  return {
    moved: `the rider got it ${Math.abs(movedS).toFixed(1)} s ${movedS > 0 ? 'earlier' : 'later'}`,
    raised: 'the rider got only level 1', lowered: 'the rider got a warning', gained: 'the rider did not get it',
    lost: 'on the ride, not in this replay',
  }[change];
}

/**
 * @param {RideEvent} event
 * @param {number} fromS  the clock at the first frame
 * @param {number} sweepS  for which its last report was shown
 */
function rowOf(event, fromS, sweepS) {
  const title = event.kind ? alertTitle(event) : event.fault ?? 'Unavailable';
  const cause = event.fault ? describeFault(event.fault).meaning : event.track ? `track ${event.track}` : '';
  const detail = [`for ${(event.until_s - event.from_s + sweepS).toFixed(1)} s`, cause].filter(Boolean).join(' · ');
  const change = changeText(event);
  return create('li', {class: sortOf(event)}, create('button', {title: detail},
    create('time', {}, clockText(fromS + event.peak_s)), create('b', {}, title),
    change ? create('small', {class: 'changed'}, change) : create('small', {}, detail)));
}

export class Events {
  /** How many of the ended events have come. */
  known = 0;
  /** @type {Map<string, Entry>} */
  #byIdentity = new Map();
  /** @type {Entry[]} in the order of the moments at which they reach their highest level */
  #entries = [];
  /** @type {Entry | undefined} the one that the user went to last */
  #current;
  /** @type {Set<Entry>} those that the frame shown lies in */
  #lit = new Set();
  #nowS = 0;
  #durationS = 0;
  #marks = elementOf('marks', HTMLCanvasElement);
  #goTo;

  /** @param {(event: RideEvent) => void} goTo */
  constructor(goTo) {
    this.#goTo = goTo;
    element('event-list').onclick = ({target}) => {
      this.#open(this.#entries.find(({row}) => target instanceof Node && row.contains(target)));
      scrollTo({top: 0, behavior: 'smooth'}); // on a small screen the list lies below the scene
    };
    element('previous-event').onclick = () => this.#step(-1);
    element('next-event').onclick = () => this.#step(1);
    onKeys({'n': () => this.#step(1), 'p': () => this.#step(-1)});
    element('sorts').onchange = () => {
      for (const {event, row} of this.#entries) row.hidden = !this.#isListed(event);
    };
    // After a click, Space plays. From the keyboard it goes on ticking the box.
    element('sorts').onpointerup = () => setTimeout(() => element('event-list').focus({preventScroll: true}));
    new ResizeObserver(() => this.#drawMarks()).observe(this.#marks);
    element('events').hidden = false;
  }

  /** @param {Info} info */
  take({ended, open, frames, from_s: fromS, duration_s: durationS}) {
    if (ended.length + open.length === 0 && durationS === this.#durationS) return;
    this.known += ended.length;
    this.#durationS = durationS;
    for (const event of [...ended, ...open]) {
      const entry = this.#byIdentity.get(identityOf(event)) ?? {event, row: create('li', {})};
      const fresh = rowOf(event, fromS, durationS / Math.max(frames - 1, 1));
      entry.event = event;
      Object.assign(entry.row, {className: fresh.className, hidden: !this.#isListed(event)});
      patch(entry.row, [...fresh.children]);
      this.#byIdentity.set(identityOf(event), entry);
    }
    this.#entries = [...this.#byIdentity.values()].sort((a, b) => a.event.peak_s - b.event.peak_s);
    this.#placeRows();
    for (const sort of ['warn', 'inform', 'fault']) {
      setText(`count-${sort}`, String(this.#entries.filter(({event}) => boxOf(event) === sort).length));
    }
    this.#drawMarks();
    this.showTime(this.#nowS);
  }

  /** @param {number} nowS  from the first frame */
  showTime(nowS) {
    this.#nowS = nowS;
    const lit = new Set(this.#entries.filter(({event}) =>
      nowS > event.from_s - SAME_MOMENT_S && nowS < event.until_s + SAME_MOMENT_S));
    for (const entry of [...this.#lit, ...lit]) entry.row.toggleAttribute('data-now', lit.has(entry));
    this.#lit = lit;
  }

  /** Moves only the rows that are out of place, so that the focus and a click in progress survive. */
  #placeRows() {
    const list = element('event-list');
    let next = list.firstChild;
    for (const {row} of this.#entries) {
      if (row === next) next = row.nextSibling;
      else list.insertBefore(row, next);
    }
  }

  /** @param {RideEvent} event */
  #isListed(event) {
    return elementOf(`list-${boxOf(event)}`, HTMLInputElement).checked;
  }

  /**
   * Events that share a moment are taken in turn.
   * @param {1 | -1} way
   */
  #step(way) {
    const listed = this.#entries.filter(({row}) => !row.hidden);
    if (way < 0) listed.reverse();
    const aheadS = (/** @type {Entry} */ {event}) => way * (event.peak_s - this.#nowS);
    const here = listed.findIndex((entry) => entry === this.#current && Math.abs(aheadS(entry)) < SAME_MOMENT_S);
    this.#open(here >= 0 ? listed[here + 1] : listed.find((entry) => aheadS(entry) > SAME_MOMENT_S));
  }

  /** @param {Entry | undefined} entry */
  #open(entry) {
    if (!entry) return;
    this.#current?.row.removeAttribute('aria-current');
    this.#current = entry;
    entry.row.setAttribute('aria-current', 'true');
    this.#nowS = entry.event.peak_s;
    this.#goTo(entry.event); // first, since the explanation takes room from the list
    const list = element('event-list');
    const lowest = entry.row.offsetTop + entry.row.offsetHeight - list.clientHeight;
    list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), entry.row.offsetTop);
  }

  /** However short an event and however long the ride, its mark is wide enough to see, and warnings lie on top. */
  #drawMarks() {
    const width = this.#marks.width = Math.round(this.#marks.clientWidth * devicePixelRatio);
    const least = Math.round(MARK_PIXELS * devicePixelRatio);
    const pen = penOf(this.#marks);
    const xOf = (/** @type {number} */ timeS) => Math.round(timeS / (this.#durationS || 1) * (width - least));
    for (const sort of ['fault', 'unavailable', 'inform', 'warn']) {
      pen.fillStyle = colour(sort);
      for (const {event} of this.#entries) {
        if (sortOf(event) !== sort && !(sort === 'inform' && event.kind)) continue;
        const [fromS, untilS] = sort === 'warn' ? [event.peak_s, event.peak_until_s] : [event.from_s, event.until_s];
        const [top, height] = sort === 'fault' ? [3, 1] : [0, 3];
        pen.fillRect(xOf(fromS), top, xOf(untilS) - xOf(fromS) + least, height);
      }
    }
  }
}
