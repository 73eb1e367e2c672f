// Figures and codes as people read them.

const ALERT_TITLES = new Map([
  ['blind_spot', 'Blind spot'],
  ['closing', 'Vehicle closing'],
  ['forward', 'Obstacle ahead'],
  ['rear', 'Danger from behind'],
  ['crossing', 'Crossing the path'],
  ['sideswipe', 'Sideswipe'],
  ['headway', 'Following too closely'],
  ['bend', 'Too fast for the bend'],
]);

/** The terms of a track's `evidence`, which docs/detection.md and docs/alerts.md define. */
const EVIDENCE_PHRASES = new Map(Object.entries({
  prior: 'before any evidence',
  returns: 'enough returns',
  facing: 'faces the LiDAR',
  settled: 'has long been there',
  moving: 'seen to move',
  erratic: 'jumps about',
  grounded: 'may be the ground',
  absent: 'not where expected',
  entered: 'entered free space',
  vacated: 'left its old place',
  arrived: 'stands where it was clear',
  ranged: 'its range changed',
  started: 'moved off from rest',
  walking: 'has a walker’s shape',
  compact: 'small, and keeps going',
  low: 'lower than a bonnet',
  standing: 'the filter has it at rest',
  shapeless: 'no road user’s shape',
  scattered: 'scattered like spray',
  stayed: 'old place still filled',
  still: 'place long occupied',
  contact: 'touches scenery',
  misfit: 'off its prediction',
  rail: 'long and low, as a rail',
  off_corridor: 'off the road',
  critical: 'past avoiding',
  lasting: 'a lasting threat',
  rising: 'a growing threat',
  obstacle: 'stands ahead',
  stirring: 'may be manoeuvring',
  crossing: 'comes across the road',
  open_road: 'no roadside to go by',
  in_lane: 'keeps its lane',
  presumed: 'only if it manoeuvres',
  bending: 'a bend lies between',
  wandering: 'often wanders',
  yielding: 'brakes to give way',
  unsteered: 'turn unsure',
  oncoming: 'oncoming, still far',
  slanted: 'aslant the road',
  lagging: 'its road has just changed',
  weaving: 'the rider is weaving',
  unaimed: 'heading unsure',
}));

export const KMH_PER_MPS = 3.6;

/** @param {string} code */
export function spaced(code) {
  return code.replaceAll('_', ' ');
}

/** @param {{kind?: string, side?: ?string}} alert */
export function alertTitle({kind = '', side}) {
  return (ALERT_TITLES.get(kind) ?? spaced(kind)) + (side ? `, ${side}` : '');
}

/** @param {string} term */
export function evidencePhrase(term) {
  return EVIDENCE_PHRASES.get(term) ?? spaced(term);
}

/** @param {{class: string, id: number}} track */
export function trackName(track) {
  return `${track.class.replaceAll('_', '-')} ${track.id}`;
}

/** @param {number} timeS */
export function clockText(timeS) {
  const tenths = Math.round(timeS * 10);
  return `${Math.floor(tenths / 600)}:${(tenths % 600 / 10).toFixed(1).padStart(4, '0')}`;
}

/**
 * @param {number | null | undefined} value
 * @param {string} unit
 * @returns {string | undefined} nothing for a value that is not known
 */
export function figure(value, unit, decimals = 1, scale = 1) {
  if (typeof value !== 'number' || Number.isNaN(value)) return undefined;
  return (value * scale).toFixed(decimals).replace(/^-(?=[0.]+$)/, '') + unit;
}

/** @param {number | null | undefined} mps */
export function speedText(mps) {
  return figure(mps, ' km/h', 0, KMH_PER_MPS);
}

/** @param {number | null | undefined} share */
export function percent(share) {
  return figure(share, '%', 0, 100);
}
