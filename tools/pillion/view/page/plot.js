// Small charts in SVG: figures over the last seconds, and terms of evidence.

import {create, createSvg} from './dom.js';
import {evidencePhrase, figure} from './words.js';

/** @import {Report} from './feed.js' */
/**
 * @typedef {{name: string, tone: string, of: (report: Report) => number | null | undefined}} Series
 * @typedef {{unit: string, scale?: number, decimals?: number, top?: number}} Axis
 */

const PLOT = {width: 268, height: 58, left: 30, top: 5, bottom: 44, spanS: 5};
const BAR = {width: 72, height: 10};

/**
 * The least round number that is no less than the value.
 * @param {number} value
 */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return power * ([1, 2, 3, 4, 5, 6, 8].find((step) => step * power >= value) ?? 10);
}

/** @param {number} highest */
function axes(highest) {
  const {width, height, left, top, bottom, spanS} = PLOT;
  return [
    createSvg('path', {class: 'rule', d: `M${left} ${top}H${width}M${left} ${bottom}H${width}`}),
    createSvg('text', {x: left - 5, y: top + 4}, String(highest)),
    createSvg('text', {x: left - 5, y: bottom + 3}, '0'),
    createSvg('text', {class: 'first', x: left, y: height - 2}, `${spanS} s ago`),
    createSvg('text', {x: width, y: height - 2}, 'now'),
  ];
}

/**
 * A series without any value is left out, and a line is broken where its value is missing.
 * @param {Report[]} reports  oldest first, ending with the one shown
 * @param {Axis} axis
 * @param {Series[]} series
 */
export function timePlot(reports, {unit, scale = 1, decimals = 0, top}, series) {
  const nowS = reports[reports.length - 1].t;
  const recent = reports.filter(({t}) => t >= nowS - PLOT.spanS);
  const lines = series.map((one) => ({...one, values: recent.map((report) => scale * (one.of(report) ?? NaN))}))
    .filter(({values}) => values.some(Number.isFinite));
  if (lines.length === 0) return [];
  const highest = top ?? roundUp(Math.max(...lines.flatMap(({values}) => values.filter(Number.isFinite))));

  const xOf = (/** @type {number} */ t) => PLOT.width - 2 - (nowS - t) / PLOT.spanS * (PLOT.width - 2 - PLOT.left);
  const yOf = (/** @type {number} */ value) => PLOT.bottom - Math.max(value, 0) / highest * (PLOT.bottom - PLOT.top);
  const paths = lines.map(({tone, values}) => {
    const steps = values.map((value, i) => Number.isNaN(value) ? '' :
      `${Number.isFinite(values[i - 1]) ? 'L' : 'M'}${xOf(recent[i].t).toFixed(1)} ${yOf(value).toFixed(1)}h0`);
    return createSvg('path', {class: `series ${tone}`, d: steps.join('')});
  });
  const key = lines.map(({name, tone, values}) =>
    create('span', {class: tone}, `${name} `, create('b', {}, figure(values.at(-1), unit, decimals) ?? '–')));
  const chart = createSvg('svg', {'viewBox': `0 0 ${PLOT.width} ${PLOT.height}`, 'aria-hidden': 'true'},
    ...axes(highest), ...paths);
  return [create('figure', {}, create('figcaption', {}, ...key), chart)];
}

/**
 * The terms of a log-odds, from the strongest for to the strongest against. Those that round to nothing are left out.
 * @param {Record<string, number>} terms
 */
export function evidenceBars(terms) {
  const shown = Object.entries(terms).filter(([, term]) => Math.abs(term) >= 0.05).sort(([, a], [, b]) => b - a);
  const longest = Math.max(...shown.map(([, term]) => Math.abs(term)));
  const rows = shown.map(([name, term]) => {
    const [middle, width] = [BAR.width / 2, Math.abs(term) / longest * BAR.width / 2];
    const bar = createSvg('rect', {x: term < 0 ? middle - width : middle, width, height: BAR.height, rx: 2});
    return create('li', {class: term < 0 ? 'against' : 'for'}, create('span', {title: name}, evidencePhrase(name)),
      createSvg('svg', BAR, bar), create('b', {}, `${term > 0 ? '+' : '−'}${Math.abs(term).toFixed(1)}`));
  });
  return create('ul', {class: 'evidence'}, ...rows);
}
