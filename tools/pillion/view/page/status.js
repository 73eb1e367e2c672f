// How well the bike sees and knows its own motion, what it tells of itself, and what is wrong.

import {create, element, facts, fill, setText} from './dom.js';
import {describeFault} from './manual.js';
import {KMH_PER_MPS, figure, spaced, speedText} from './words.js';

/** @import {Report} from './feed.js' */

const WAYS = ['front', 'rear', 'left', 'right'];
const GATES = new Map([
  ['match', 'sweep’s match'], ['wheel', 'wheel speed'], ['imu_turn', 'IMU’s turn'], ['imu_force', 'IMU’s force'],
  ['imu_tilt', 'IMU’s tilt'],
]);

/**
 * @param {string} id
 * @param {string | undefined} text
 * @param {boolean} poor
 */
function showFact(id, text, poor) {
  setText(id, text === undefined ? '–' : spaced(text));
  element(id).classList.toggle('poor', text !== undefined && poor);
}

/** @param {string} code */
function faultRow(code) {
  const {meaning, effect, remedy} = describeFault(code);
  return create('li', {}, create('code', {}, code), create('p', {}, meaning),
    facts({'Report': effect, 'What to do': remedy}));
}

/** @param {Report} report */
function bikeFacts({ego, lead, signals, status}) {
  const leader = lead ? `track ${lead.track}` : 'nobody';
  return facts({
    'speed’s standard deviation': figure(ego.speed_sd, ' km/h', 2, KMH_PER_MPS),
    'following': status.valid && lead !== undefined ? leader : undefined,
    'gap to it': figure(lead?.gap, ' m'),
    'headway': figure(lead?.headway_s, ' s'),
    'wheel speed': speedText(signals?.speed),
    'wheel over true speed': figure(ego.wheel_scale, '', 3),
    'indicator': signals?.indicator ?? undefined,
    'brake': typeof signals?.brake === 'boolean' ? (signals.brake ? 'on' : 'off') : undefined,
  });
}

/** @param {Report} report */
function gateFacts({ego}) {
  const ratios = Object.entries(ego.test_ratios ?? {}).filter(([, ratio]) => ratio !== null);
  if (ratios.length === 0) return [];
  return [create('h2', {}, 'Misfit, as a share of its gate'), facts(Object.fromEntries(ratios.map(([name, ratio]) =>
    [GATES.get(name) ?? spaced(name), figure(ratio, Number(ratio) > 1 ? ', refused' : '', 2)])))];
}

/** @param {?Report} report */
export function showStatus(report) {
  const status = report?.status;
  showFact('lidar', status?.lidar, status?.lidar !== 'ok');
  showFact('imu', status?.imu, status?.imu !== 'ok');
  showFact('localisation', status?.localisation, !['odometry', 'on_map'].includes(status?.localisation ?? ''));
  showFact('track-count', status?.valid ? String(report?.tracks.length) : undefined, false);
  for (const way of WAYS) {
    const rangeM = status?.valid ? status.seen_m[way] : null;
    showFact(`seen-${way}`, figure(rangeM, ' m', 0), status?.available?.[way] === false);
  }
  fill('faults', (status?.faults ?? []).map(faultRow));
  fill('bike', report ? [bikeFacts(report), ...gateFacts(report)] : []);
}
