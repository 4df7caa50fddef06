// The lasting obstacles or the sightings, as shaded cubes.

import { Program, uploadTable } from "./gl.js";
import { OCCUPIED } from "./scene.js";
/** @import { Uniforms } from "./gl.js" */
/** @import { Outlook } from "./outlook.js" */
/** @import { Scene } from "./scene.js" */

/** A hue that neither the heights nor the slice have. */
export const SIGHTING_COLOUR = [255, 64, 224];

export class VoxelLayer {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Scene} scene
   * @param {number} sighted 1 for the sightings, and 0 for the lasting obstacles.
   */
  constructor(gl, scene, sighted) {
    const { occupied, occupiedSighted, spanVoxels, spanTimes, spanSighted } = scene;
    /** @type {(kinds: Uint8Array, width: number) => (value: number, at: number) => boolean} */
    const ours = (kinds, width) => (_, at) => kinds[Math.floor(at / width)] === sighted;
    const final = occupied.filter(ours(occupiedSighted, 3));
    this.sighted = sighted;
    this.hasSpans = spanSighted.length > 0;
    this.count = final.length / 3;
    this.times = spanTimes.filter(ours(spanSighted, 2));
    this.program = new Program(gl, "voxels");
    this.final = uploadTable(gl, withNeighbours(scene, final, sighted), 4);
    this.spans = uploadTable(gl, withNeighbours(scene, spanVoxels.filter(ours(spanSighted, 3)), sighted), 4);
    this.spanTimes = uploadTable(gl, this.times, 2);
  }

  /**
   * @param {Outlook} outlook
   * @param {Uniforms} shared
   */
  draw(outlook, shared) {
    const replay = outlook.replaying && this.hasSpans;
    // Spans are in order of their start, so those yet to come need no vertices.
    let begun = 0;
    while (replay && 2 * begun < this.times.length && this.times[2 * begun] <= outlook.time) begun++;
    this.program.draw(18 * (replay ? begun : this.count), {
      ...shared,
      voxels: replay ? this.spans : this.final,
      spanTimes: this.spanTimes,
      replay: Number(replay),
      sighted: this.sighted,
      sightingColour: SIGHTING_COLOUR.map((value) => value / 255),
      time: outlook.time,
      upAxis: outlook.upAxis,
      upSign: outlook.upSign,
      cut: outlook.cut,
      coloured: outlook.coloured,
    });
  }
}

/**
 * Adds to each voxel a word whose bit 13 + dx + 3·dy + 9·dz is set if that neighbour is occupied, and
 * of the same kind: the other kind can be switched off, so it must hide no face.
 * @param {Scene} scene
 * @param {Int32Array} voxels
 * @param {number} sighted
 * @returns {Int32Array}
 */
function withNeighbours(scene, voxels, sighted) {
  const items = new Int32Array((voxels.length / 3) * 4);
  for (let voxel = 0; 3 * voxel < voxels.length; voxel++) {
    const [x, y, z] = voxels.subarray(3 * voxel, 3 * voxel + 3);
    let neighbours = 0;
    for (let bit = 0; bit < 27; bit++) {
      const code = scene.codeAt(x + (bit % 3) - 1, y + (Math.floor(bit / 3) % 3) - 1, z + Math.floor(bit / 9) - 1);
      if (scene.states[code] === OCCUPIED && scene.sighted[code] === sighted) neighbours |= 1 << bit;
    }
    items.set([x, y, z, neighbours], 4 * voxel);
  }
  return items;
}
