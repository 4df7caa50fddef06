// Which voxel is under the pointer.

import { add, entryInto } from "./geometry.js";
import { OCCUPIED, UNKNOWN } from "./scene.js";
/** @import { Ray, Vector } from "./geometry.js" */
/** @import { Outlook } from "./outlook.js" */
/** @import { Scene } from "./scene.js" */

/** @typedef {{voxel: Vector, depth: number}} Hit */

/**
 * The first voxel along the ray that is drawn, as a cube or in the slice.
 * @param {Scene} scene
 * @param {Outlook} outlook
 * @param {Ray} ray
 * @returns {Vector | null}
 */
export function pick(scene, outlook, ray) {
  if (outlook.replaying) return null;
  const cube = firstCube(scene, outlook, ray);
  const cell = outlook.sliceShown ? sliceCell(scene, outlook, ray) : null;
  if (!cube || !cell) return (cube ?? cell)?.voxel ?? null;
  // The slice is all but clear where space is unknown, and sightings are drawn over it.
  const clear = scene.states[scene.codeAt(cell.voxel[0], cell.voxel[1], cell.voxel[2])] === UNKNOWN;
  const sighted = scene.sighted[scene.codeAt(cube.voxel[0], cube.voxel[1], cube.voxel[2])] === 1;
  return clear || sighted || cube.depth < cell.depth ? cube.voxel : cell.voxel;
}

/** @type {(scene: Scene, outlook: Outlook, ray: Ray) => Hit | null} */
function sliceCell({ bounds }, { axis, level }, { origin, direction }) {
  const depth = (level + 0.5 - origin[axis]) / direction[axis];
  const voxel = add(origin, direction, depth).map(Math.floor);
  const within = voxel.every((at, i) => at >= bounds.low[i] && at < bounds.high[i]);
  return depth > 0 && within ? { voxel, depth } : null;
}

/** @type {(scene: Scene, outlook: Outlook, ray: Ray) => Hit | null} */
function firstCube(scene, outlook, ray) {
  /** @type {Hit | null} */
  let first = null;
  for (let block = 0; block < scene.description.blocks; block++) {
    const corner = scene.corner(block);
    if (entryInto(ray, corner, 8) >= (first?.depth ?? Infinity)) continue;
    for (let place = 0; place < 512; place++) {
      const code = scene.codeIn(block, place);
      if (scene.states[code] !== OCCUPIED || !outlook.show[scene.sighted[code] ? "moving" : "voxels"]) continue;
      const voxel = add(corner, [place & 7, (place >> 3) & 7, place >> 6]);
      const depth = entryInto(ray, voxel, 1);
      const shown = outlook.heightOf(voxel[outlook.upAxis]) < outlook.cut;
      if (shown && depth < (first?.depth ?? Infinity)) first = { voxel, depth };
    }
  }
  return first;
}
