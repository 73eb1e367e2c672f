// The rider's panel. It starts as unavailable, and only a valid report changes that.

import {create, element, setText} from './dom.js';

/** @import {Alert, Report, Status} from './feed.js' */

const LAMPS = ['left', 'right', 'forward', 'rear', 'crossing-left', 'crossing-right'];
const WAYS = ['front', 'rear', 'left', 'right'];
const SHORT_SIGHT_M = 15;
const DIAL = {radius: 108, endRad: Math.PI / 3};
const ALERT_TITLES = new Map([
  ['blind_spot', 'Blind spot'],
  ['closing', 'Vehicle closing'],
  ['forward', 'Obstacle ahead'],
  ['rear', 'Danger from behind'],
  ['crossing', 'Crossing the path'],
]);

/**
 * A kind that is newer than this page lights the lamp that faces it.
 * @param {Alert} alert
 */
function lampOf({kind, side, bearing}) {
  if (kind === 'forward' || kind === 'rear') return kind;
  if (kind === 'crossing') return `crossing-${side ?? (bearing > 0 ? 'left' : 'right')}`;
  return side ?? (Math.cos(bearing) > 0 ? 'forward' : 'rear');
}

/** @param {Alert[]} alerts */
function showLamps(alerts) {
  for (const lamp of LAMPS) {
    const levels = alerts.filter((alert) => lampOf(alert) === lamp).map((alert) => alert.level);
    element(`lamp-${lamp}`).dataset.level = String(Math.min(Math.max(0, ...levels), 2));
  }
}

/**
 * @param {Alert} alert
 * @param {Report} report
 */
function alertRow(alert, {tracks}) {
  const title = (ALERT_TITLES.get(alert.kind) ?? alert.kind) + (alert.side ? `, ${alert.side}` : '');
  const what = tracks.find((track) => track.id === alert.track)?.class.replaceAll('_', '-') ?? 'track';
  const facts = [`${what} ${alert.track}`, `${alert.gap.toFixed(1)} m`];
  if (typeof alert.ttc === 'number') facts.push(`in ${alert.ttc.toFixed(1)} s`);
  const row = create('li', create('b', title), facts.join(' · '));
  row.dataset.level = String(Math.min(alert.level, 2));
  return row;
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

/**
 * @param {string} id
 * @param {string | undefined} text
 * @param {boolean} poor
 */
function showFact(id, text, poor) {
  setText(id, text?.replaceAll('_', ' ') ?? '–');
  element(id).classList.toggle('poor', text !== undefined && poor);
}

/** @param {?Report} report */
function showStatus(report) {
  const status = report?.status;
  showFact('lidar', status?.lidar, status?.lidar !== 'ok');
  showFact('imu', status?.imu, status?.imu !== 'ok');
  showFact('localisation', status?.localisation, !['odometry', 'on_map'].includes(status?.localisation ?? ''));
  showFact('track-count', status?.valid ? String(report?.tracks.length) : undefined, false);
  for (const way of WAYS) {
    const rangeM = status?.valid ? status.seen_m[way] : undefined;
    showFact(`seen-${way}`, rangeM?.toFixed(0).concat(' m'), (rangeM ?? 0) < SHORT_SIGHT_M);
  }
  element('faults').replaceChildren(...(status?.faults ?? []).map((code) => create('li', code)));
}

/** @param {Status} status */
function whyInvalid({lidar, localisation}) {
  if (lidar !== 'ok') return `The LiDAR is ${lidar}`;
  if (localisation === 'starting') return 'Starting';
  return localisation === 'lost' ? 'The bike’s position is lost' : 'The report is not valid';
}

/**
 * @param {string} reason
 * @param {?Report} [report]  an invalid one, whose status still tells something
 */
export function showUnavailable(reason, report = null) {
  element('cluster').dataset.available = 'false';
  setText('reason', reason);
  showLamps([]);
  element('alerts').replaceChildren(create('li', 'Unknown'));
  showStatus(report);
}

/** @param {Report} report */
export function showReport(report) {
  if (report.status.valid !== true) {
    showUnavailable(whyInvalid(report.status), report);
    return;
  }
  showLamps(report.alerts);
  showLean(report.ego.roll);
  setText('speed', String(Math.round(report.ego.speed * 3.6)));
  const rows = report.alerts.map((alert) => alertRow(alert, report));
  element('alerts').replaceChildren(...(rows.length > 0 ? rows : [create('li', 'None')]));
  showStatus(report);
  element('cluster').dataset.available = 'true';
}
