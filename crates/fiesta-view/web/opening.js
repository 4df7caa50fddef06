// What the camera takes in at first, and from where.

import { add, scaled, unit } from "./geometry.js";
import { FREE, OCCUPIED, UNKNOWN } from "./scene.js";
/** @import { Vector } from "./geometry.js" */
/** @import { Outlook } from "./outlook.js" */

/** A map of more blocks than this is outlined by their centres alone. */
const MANY_BLOCKS = 30000;

/**
 * Points round all that is drawn.
 * @param {Outlook} outlook
 * @returns {Vector[]}
 */
export function landmarks(outlook) {
  const { scene, upAxis, cut, axis, level } = outlook;
  const { blocks, sensorPath, trajectories, flight, start, goal } = scene.description;
  const points = [...sensorPath, ...trajectories.flat(), ...(flight?.points ?? [])];
  for (let block = 0; block < blocks; block++) {
    const corner = scene.corner(block);
    const [low, high] = [[8, 8, 8], [0, 0, 0]];
    for (let place = 0; place < 512; place++) {
      const state = scene.states[scene.codeIn(block, place)];
      const isSliced = state !== UNKNOWN && corner[axis] + ((place >> (3 * axis)) & 7) === level;
      const isSolid = state === OCCUPIED && outlook.heightOf(corner[upAxis] + ((place >> (3 * upAxis)) & 7)) < cut;
      for (let i = 0; i < 3 && (isSliced || isSolid); i++) {
        low[i] = Math.min(low[i], (place >> (3 * i)) & 7);
        high[i] = Math.max(high[i], ((place >> (3 * i)) & 7) + 1);
      }
    }
    if (high[0] === 0) continue;
    if (blocks > MANY_BLOCKS) points.push(add(corner, [4, 4, 4]));
    else for (let bits = 0; bits < 8; bits++) points.push(corner.map((at, i) => at + ((bits >> i) & 1 ? high : low)[i]));
  }
  for (const end of [start, goal]) if (end) points.push(end);
  return points.length > 0 ? points : [scene.bounds.low, scene.bounds.high];
}

/**
 * The level direction that the obstacles' seen faces look in, on average. It is 1 long if they all
 * look the same way, and short for a room or a street.
 * @param {Outlook} outlook
 * @returns {Vector}
 */
export function seenSide({ scene, upAxis }) {
  const { occupied } = scene;
  let [sum, faces] = [[0, 0, 0], 0];
  for (let at = 0; at < occupied.length; at += 3 * Math.ceil(occupied.length / 150000)) {
    for (const step of [0, 1, 2].flatMap((axis) => (axis === upAxis ? [] : [unit(axis), unit(axis, -1)]))) {
      const code = scene.codeAt(occupied[at] + step[0], occupied[at + 1] + step[1], occupied[at + 2] + step[2]);
      if (scene.states[code] === FREE) [sum, faces] = [add(sum, step), faces + 1];
    }
  }
  return scaled(sum, 1 / Math.max(faces, 1));
}
