// What the manual's tables say of a code, so that the page and the manual cannot differ.

/** @typedef {Map<string, string[]>} Table  the cells of each row but the first, by the codes in that one */

/** @param {string} cell */
function plain(cell) {
  return cell.replaceAll(/\[([^\]]*)\]\([^)]*\)/g, '$1').replaceAll(/`|\*\*/g, '').trim();
}

/**
 * @param {string} page  Markdown
 * @returns {Table}
 */
function rowsOf(page) {
  const rows = page.split('\n').filter((line) => line.startsWith('| `')).map((line) => line.split('|').slice(1, -1));
  return new Map(rows.flatMap(([first, ...cells]) =>
    [...first.matchAll(/`(\w+)`/g)].map(([, code]) => [code, cells.map(plain)])));
}

/** @param {string} name */
async function read(name) {
  return fetch(name).then((response) => response.text()).catch(() => '');
}

const feedPage = await read('feed.md');
const faults = rowsOf(feedPage.split('\n## Faults\n')[1]?.split('\n## ')[0] ?? '');

/** @param {string} code */
export function describeFault(code) {
  const [meaning, effect, remedy] = faults.get(code) ?? ['A fault that is newer than this viewer'];
  return {meaning, effect, remedy};
}
