// The page's state, kept in its address so that a reload or a link shows the same: #t=42.5&track=3&view=11,0,84

/** Browsers refuse more than about ten changes a second. */
const WRITE_EVERY_MS = 120;

let state = new URLSearchParams(location.hash.slice(1));
let resting = false;

function write() {
  const hash = state.toString().replaceAll('%2C', ',');
  if (resting || hash === location.hash.slice(1)) return;
  history.replaceState(null, '', hash ? `#${hash}` : location.pathname);
  resting = true;
  setTimeout(() => {
    resting = false;
    write();
  }, WRITE_EVERY_MS);
}

/** @param {string} key */
export function recall(key) {
  return state.get(key);
}

/**
 * @param {string} key
 * @returns {number[]} none unless all are finite
 */
export function recallNumbers(key) {
  const numbers = recall(key)?.split(',').map(parseFloat) ?? [];
  return numbers.every(Number.isFinite) ? numbers : [];
}

/** @param {Record<string, string | number | null | undefined>} changes  a key without a value is removed */
export function remember(changes) {
  for (const [key, value] of Object.entries(changes)) {
    if (value === null || value === undefined) state.delete(key);
    else state.set(key, String(value));
  }
  write();
}

export function forgetAddress() {
  state = new URLSearchParams();
  resting = false;
  write();
}

// Only a person changes it in this way, by typing or pasting.
addEventListener('hashchange', () => location.reload());
