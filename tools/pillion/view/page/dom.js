// Small helpers for the document. Text from the feed only ever goes into text nodes.

/** @param {string} id */
export function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function elementOf(id, type) {
  const found = element(id);
  if (!(found instanceof type)) throw new Error(`#${id} is not a ${type.name}`);
  return found;
}

/**
 * Leaves equal text alone, so that a selection survives and a screen reader does not repeat it.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/**
 * @param {string} tag
 * @param {...(Node | string)} children
 */
export function create(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @param {HTMLCanvasElement} canvas */
export function penOf(canvas) {
  const pen = canvas.getContext('2d');
  if (!pen) throw new Error('this browser cannot draw on a canvas');
  return pen;
}

const rootStyle = getComputedStyle(document.documentElement);

/** @param {string} name  of a variable in style.css */
export function colour(name) {
  return rootStyle.getPropertyValue(`--${name}`);
}

/** @param {Record<string, () => void>} actions  by key */
export function onKeys(actions) {
  document.addEventListener('keydown', (event) => {
    const belongsToControl = event.target instanceof HTMLSelectElement;
    const belongsToBrowser = event.ctrlKey || event.metaKey || event.altKey;
    if (!Object.hasOwn(actions, event.key) || belongsToControl || belongsToBrowser) return;
    event.preventDefault();
    actions[event.key]();
  });
}
