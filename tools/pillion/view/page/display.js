// Everything that shows one report: the view from above, the rider's panel and the explanation.

import {onChoice} from './choice.js';
import {explainChoice} from './explain.js';
import {showReport, showUnavailable} from './panel.js';
import {Scene} from './scene.js';

/** @import {Report} from './feed.js' */

export class Display {
  scene = new Scene();
  /** @type {?Report} */
  #report = null;

  constructor() {
    onChoice(() => this.#refresh());
  }

  /**
   * @param {Report} report
   * @param {Report[]} [before]  the reports just before it, unless it follows the one shown
   */
  show(report, before) {
    if (before) this.scene.history.clear();
    for (const earlier of before ?? []) this.scene.history.add(earlier);
    this.#report = report;
    this.scene.showReport(report);
    this.#refresh();
  }

  /** @param {string} reason */
  showNothing(reason) {
    this.#report = null;
    showUnavailable(reason);
    this.scene.showReport(null);
    this.#refresh();
  }

  #refresh() {
    if (this.#report) showReport(this.#report);
    explainChoice(this.#report?.status.valid ? this.scene.history.reports : []);
  }
}
