// The chosen track or alert explains itself: what is known of it, how that came about, and what it was warned of for.

import {choose, chosen} from './choice.js';
import {create, element, facts, fill, onKeys, setText} from './dom.js';
import {trackOf} from './feed.js';
import {coursesOf, distanceTo, spreadOf} from './forecast.js';
import {evidenceBars, timePlot} from './plot.js';
import {KMH_PER_MPS, alertTitle, figure, percent, speedText, trackName} from './words.js';

/** @import {Choice} from './choice.js' */
/** @import {Alert, Report, Track} from './feed.js' */

element('let-go').onclick = () => choose(null);
onKeys({Escape: () => choose(null)});

/** @param {Alert} alert */
function alertCard(alert) {
  const title = create('h3', {}, alertTitle(alert), create('small', {}, alert.level > 1 ? 'warning' : 'information'));
  return create('div', {'class': 'alert-card', 'data-level': Math.min(alert.level, 2)}, title, facts({
    'chance of a collision in 3 s': percent(alert.probability),
    [alert.kind === 'closing' ? 'draws level in' : 'time to collision']: figure(alert.ttc, ' s'),
    [alert.track ? 'gap' : 'distance']: figure(alert.gap, ' m'),
    [alert.track ? 'closing speed' : 'the bike’s speed']: speedText(alert.closing_speed),
    'advised speed': speedText(alert.advised_speed),
  }));
}

/**
 * @param {Report} report
 * @param {Track} track
 */
function trackFacts(report, track) {
  const speed = Math.hypot(track.vx, track.vy);
  const [lengthways, sideways] = [track.x < 0 ? 'behind' : 'ahead', track.y < 0 ? 'right' : 'left'];
  return facts({
    'speed': `${figure(speed, '', 0, KMH_PER_MPS)} ± ${speedText(spreadOf(track.velocity_cov).major)}`,
    'acceleration': figure(track.acceleration, ' m/s²'),
    'centre': `${Math.abs(track.x).toFixed(1)} m ${lengthways}, ${Math.abs(track.y).toFixed(1)} m ${sideways}`,
    'size': `${track.length.toFixed(1)} × ${track.width.toFixed(1)} m`,
    'in this sweep': track.coasting ? 'predicted' : 'measured',
    'corridor': track.in_corridor ? 'inside' : 'outside',
    'headway': report.lead?.track === track.id ? figure(report.lead.headway_s, ' s') : undefined,
    'courses drawn': coursesOf(report, track.id).judged ? 'as the alert foresees' : 'at its present motion',
  });
}

/** @param {Record<string, number> | undefined} terms of log-odds */
function chanceOf(terms) {
  return terms && 1 / (1 + Math.exp(-Object.values(terms).reduce((sum, term) => sum + term, 0)));
}

/** @param {Track} track */
function evidence(track) {
  /** @type {[string, string, number | undefined][]} */
  const questions = [
    ['warn', 'That a warning is due', chanceOf(track.evidence?.warn)],
    ['moves', 'That it moves', track.moving_probability], ['exists', 'That it is real', track.confidence],
  ];
  return questions.flatMap(([key, title, probability]) => probability === undefined ? [] : [
    create('h2', {}, title, create('b', {}, percent(probability) ?? '')), evidenceBars(track.evidence?.[key] ?? {})]);
}

/**
 * @param {Report} report
 * @param {Choice} choice
 */
function alertsOf({alerts}, {track, kind}) {
  const own = alerts.filter((alert) => alert.track === track);
  return [...own.filter((alert) => alert.kind === kind), ...own.filter((alert) => alert.kind !== kind)];
}

/**
 * @param {Report[]} reports
 * @param {Choice} choice
 */
function plots(reports, choice) {
  // Kinds measure their gap in different ways, so one line keeps to one kind.
  const kinds = reports.flatMap((report) => alertsOf(report, choice).slice(0, 1)).map((alert) => alert.kind);
  const kind = choice.kind && kinds.includes(choice.kind) ? choice.kind : kinds.at(-1);
  const alertIn = (/** @type {Report} */ report) => alertsOf(report, choice).find((alert) => alert.kind === kind);
  const ofTrack = (/** @type {(track: Track) => number | undefined} */ read) => (/** @type {Report} */ report) => {
    const track = trackOf(report, choice.track);
    return track && read(track);
  };
  const chanceIn = (/** @type {Report} */ report) =>
    trackOf(report, choice.track)?.collision_probability ?? alertIn(report)?.probability;
  return [
    ...timePlot(reports, {unit: ' m', decimals: 1}, [
      {name: 'distance', tone: 'moving', of: ofTrack(distanceTo)},
      {name: 'alert’s gap', tone: 'inform', of: (report) => alertIn(report)?.gap},
    ]),
    ...timePlot(reports, {unit: ' km/h', scale: KMH_PER_MPS}, [
      {name: 'speed', tone: 'moving', of: ofTrack(({vx, vy}) => Math.hypot(vx, vy))},
      {name: 'bike', tone: 'path', of: ({ego}) => ego.speed},
      {name: 'advised', tone: 'inform', of: (report) => alertIn(report)?.advised_speed},
    ]),
    ...timePlot(reports, {unit: '%', scale: 100, top: 100}, [
      {name: 'chance of a collision', tone: 'warn', of: chanceIn},
      {name: 'moves', tone: 'moving', of: ofTrack((track) => track.moving_probability)},
    ]),
  ];
}

/** @param {Report[]} reports  of the last seconds, ending with the one shown; none if that cannot be trusted */
export function explainChoice(reports) {
  const choice = chosen();
  element('chosen').hidden = !choice;
  if (!choice) return;
  const report = reports.at(-1);
  const track = report && trackOf(report, choice.track);
  const alerts = report ? alertsOf(report, choice) : [];
  const absence = report ? 'It is not in this report.' : 'There is no valid report.';
  const name = choice.track ? `track ${choice.track}` : alertTitle({kind: choice.kind ?? ''});
  setText('chosen-name', track ? trackName(track) : name);
  fill('explanation', [
    ...(track || alerts.length > 0 ? alerts.map(alertCard) : [create('p', {}, absence)]),
    ...(report ? plots(reports, choice) : []),
    ...(track ? [...evidence(track), create('h2', {}, 'Its state'), trackFacts(report, track)] : []),
  ]);
}
