// The last few reports, which give the trails, the plots, and the pose from which a cloud was seen.

/** @import {Point, Pose, Report} from './feed.js' */

const LENGTH = 51;
const TRAIL_LENGTH = 31;

/**
 * A point's place in the bike frame at another moment.
 * @param {Pose} from
 * @param {Pose} to
 * @param {Point} point
 * @returns {Point}
 */
export function carry(from, to, [x, y]) {
  const worldX = from.x - to.x + x * Math.cos(from.yaw) - y * Math.sin(from.yaw);
  const worldY = from.y - to.y + x * Math.sin(from.yaw) + y * Math.cos(from.yaw);
  return [worldX * Math.cos(to.yaw) + worldY * Math.sin(to.yaw), worldY * Math.cos(to.yaw) - worldX * Math.sin(to.yaw)];
}

export class History {
  /** @type {Report[]} */
  #reports = [];

  /** Oldest first. */
  get reports() {
    return this.#reports;
  }

  clear() {
    this.#reports = [];
  }

  /** @param {Report} report */
  add(report) {
    const last = this.#reports.at(-1);
    // Another run has other ids and another world frame.
    if (last && (last.run !== report.run || last.seq >= report.seq || !last.status.valid)) this.clear();
    this.#reports.push(report);
    if (this.#reports.length > LENGTH) this.#reports.shift();
  }

  /** @param {number} seq */
  poseAt(seq) {
    return this.#reports.find((report) => report.seq === seq)?.ego;
  }

  /**
   * Where each track has been, oldest first, in the bike frame of `now`.
   * @param {Pose} now
   */
  trails(now) {
    /** @type {Map<number, Point[]>} */
    const trails = new Map();
    for (const {ego, tracks} of this.#reports.slice(-TRAIL_LENGTH)) {
      for (const {id, x, y} of tracks) {
        const trail = trails.get(id) ?? [];
        trail.push(carry(ego, now, [x, y]));
        trails.set(id, trail);
      }
    }
    return trails;
  }
}
