// The rider's panel. It starts as unavailable, and only a valid report changes that.

import {choose, chosen} from './choice.js';
import {create, element, fill, setText} from './dom.js';
import {trackOf} from './feed.js';
import {describeFault} from './manual.js';
import {showStatus} from './status.js';
import {KMH_PER_MPS, alertTitle, figure, speedText, trackName} from './words.js';

/** @import {Alert, Report, Status} from './feed.js' */

/** Each lamp, and the way that must be seen for it to work. */
const LAMPS = {
  'left': 'left', 'right': 'right', 'forward': 'front', 'rear': 'rear', 'crossing-left': 'front',
  'crossing-right': 'front',
};
const DIAL = {radius: 108, endRad: Math.PI / 3};

element('alerts').onclick = ({target}) => {
  const button = target instanceof Element ? target.closest('button') : null;
  if (button) choose({track: Number(button.dataset.track), kind: button.dataset.kind ?? null});
};

/**
 * A kind that is newer than this page lights the lamp that faces it.
 * @param {Alert} alert
 */
function lampOf({kind, side, bearing}) {
  if (kind === 'forward' || kind === 'rear') return kind;
  if (kind === 'headway' || kind === 'bend') return 'forward';
  if (kind === 'crossing') return `crossing-${side ?? (bearing > 0 ? 'left' : 'right')}`;
  return side ?? (Math.cos(bearing) > 0 ? 'forward' : 'rear');
}

/**
 * @param {Alert[]} alerts
 * @param {Record<string, boolean>} [available]
 */
function showLamps(alerts, available) {
  for (const [lamp, way] of Object.entries(LAMPS)) {
    element(`lamp-${lamp}`).classList.toggle('blind', available?.[way] === false);
    const levels = alerts.filter((alert) => lampOf(alert) === lamp).map((alert) => alert.level);
    element(`lamp-${lamp}`).dataset.level = String(Math.min(Math.max(0, ...levels), 2));
  }
}

/**
 * @param {Alert} alert
 * @param {Report} report
 */
function alertRow(alert, report) {
  const track = trackOf(report, alert.track);
  const named = (/** @type {string} */ name, /** @type {string | undefined} */ text) =>
    text && `${name} ${text}`.replaceAll(' ', '\u00a0');
  const figures = [
    track ? trackName(track) : alert.track > 0 && `track ${alert.track}`,
    named(alert.track ? 'gap' : 'distance', figure(alert.gap, ' m')),
    named(alert.kind === 'closing' ? 'alongside in' : 'collision in', figure(alert.ttc, ' s')),
    alert.kind === 'headway' && named('headway', figure(report.lead?.headway_s, ' s')),
    named('chance', figure(alert.probability, '% in 3 s', 0, 100)),
    named('advised', speedText(alert.advised_speed)),
  ];
  const isChosen = chosen()?.track === alert.track && chosen()?.kind === alert.kind;
  const button = create('button', {'data-track': alert.track, 'data-kind': alert.kind, 'aria-pressed': `${isChosen}`},
    create('b', {}, alertTitle(alert)), figures.filter(Boolean).join(' · '));
  return create('li', {'data-level': Math.min(alert.level, 2)}, button);
}

/** @param {Report} report */
function showAlerts(report) {
  const blind = Object.entries(report.status.available ?? {}).filter(([, seen]) => !seen).map(([way]) => way);
  const rows = report.alerts.map((alert) => alertRow(alert, report));
  if (blind.length > 0) rows.push(create('li', {class: 'blind'}, `Cannot see: ${blind.join(', ')}`));
  fill('alerts', rows.length > 0 ? rows : [create('li', {}, 'No alerts')]);
}

/** @param {Report} report */
function showSignals({signals}) {
  for (const side of ['left', 'right']) {
    element(`indicator-${side}`).classList.toggle('on', [side, 'both'].includes(signals?.indicator ?? ''));
  }
  element('brake').classList.toggle('on', signals?.brake === true);
}

/** @param {number} rollRad  positive to the right, as the rider sees it */
function showLean(rollRad) {
  const degrees = rollRad * 180 / Math.PI;
  const whole = Math.round(Math.abs(degrees));
  setText('lean', whole === 0 ? '0°' : `${whole}° ${degrees > 0 ? 'R' : 'L'}`);
  element('lean-bike').setAttribute('transform', `rotate(${degrees})`);
  const {radius, endRad} = DIAL;
  const shown = Math.min(Math.max(rollRad, -endRad), endRad);
  const end = `${radius * Math.sin(shown)} ${-radius * Math.cos(shown)}`;
  element('lean-arc').setAttribute('d', `M0 ${-radius}A${radius} ${radius} 0 0 ${shown > 0 ? 1 : 0} ${end}`);
}

/** @param {Status} status */
function whyInvalid({lidar, localisation, faults}) {
  if (lidar !== 'ok') return `The LiDAR is ${lidar}`;
  if (localisation === 'starting') return 'Starting';
  const cause = faults.find((code) => describeFault(code).effect?.includes('Invalid'));
  return cause ? `Fault: ${cause}` : 'The report is not valid';
}

/**
 * @param {string} reason
 * @param {?Report} [report]  an invalid one, whose status still tells something
 */
export function showUnavailable(reason, report = null) {
  element('cluster').dataset.available = 'false';
  setText('reason', reason);
  showLamps([]);
  fill('alerts', [create('li', {}, 'Alerts are not known')]);
  showStatus(report);
}

/** @param {Report} report */
export function showReport(report) {
  if (report.status.valid !== true) {
    showUnavailable(whyInvalid(report.status), report);
    return;
  }
  showLamps(report.alerts, report.status.available);
  showLean(report.ego.roll);
  setText('speed', String(Math.round(report.ego.speed * KMH_PER_MPS)));
  showSignals(report);
  showAlerts(report);
  showStatus(report);
  element('cluster').dataset.available = 'true';
}
