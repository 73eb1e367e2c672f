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

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} T
 * @param {T} made
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function furnish(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {...(Node | string)} children
 */
export function create(tag, attributes, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {...(Node | string)} children
 */
export function createSvg(tag, attributes, ...children) {
  return furnish(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/**
 * Figures with their names. One that is not known is left out.
 * @param {Record<string, string | undefined>} named
 */
export function facts(named) {
  return create('dl', {class: 'facts'}, ...Object.entries(named).flatMap(([name, text]) =>
    text === undefined ? [] : [create('dt', {}, name), create('dd', {}, text)]));
}

/**
 * Makes the children of `parent` like `wanted`, and keeps the elements that are there, so that a click or the focus
 * outlasts the next report.
 * @param {Element} parent
 * @param {Node[]} wanted
 */
export function patch(parent, wanted) {
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
  wanted.forEach((fresh, i) => {
    const old = parent.childNodes[i];
    if (!old) {
      parent.append(fresh);
    } else if (old instanceof Element && fresh instanceof Element && old.tagName === fresh.tagName) {
      for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
      for (const {name, value} of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
      patch(old, [...fresh.childNodes]);
    } else if (!old.isEqualNode(fresh)) {
      old.replaceWith(fresh);
    }
  });
}

/**
 * @param {string} id
 * @param {Node[]} children
 */
export function fill(id, children) {
  patch(element(id), children);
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

/**
 * These keys act wherever the focus is. Controls keep Tab, Enter, and the up and down arrows.
 * @param {Record<string, () => void>} actions  by key
 */
export function onKeys(actions) {
  document.addEventListener('keydown', (event) => {
    const belongsToBrowser = event.ctrlKey || event.metaKey || event.altKey;
    const ticksBox = event.key === ' ' && document.activeElement?.matches('[type=checkbox]');
    if (!Object.hasOwn(actions, event.key) || belongsToBrowser || ticksBox) return;
    event.preventDefault();
    actions[event.key]();
  });
}
