// The distance slice: a tile for each block that it meets.

import { add, roundStep, unit } from "./geometry.js";
import { Program, uploadTable } from "./gl.js";
import { FREE, UNKNOWN } from "./scene.js";
/** @import { Uniforms } from "./gl.js" */
/** @import { Outlook } from "./outlook.js" */
/** @import { Scene } from "./scene.js" */

/** Stands for an unknown voxel among the distances. The fragment shader knows it by its size. */
const NOT_OBSERVED = 1e30;

/** @type {(scene: Scene) => number} Metres between contour lines. */
export const contourStep = (scene) => roundStep(Math.max(scene.farthest / 10, 2 * scene.description.voxelSize));

export class SliceLayer {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Scene} scene
   */
  constructor(gl, scene) {
    this.gl = gl;
    this.scene = scene;
    this.program = new Program(gl, "slice");
    /** @type {{axis: number, level: number, count: number, tiles: WebGLTexture, cells: WebGLTexture} | null} */
    this.current = null;
  }

  /**
   * @param {Outlook} outlook
   * @param {Uniforms} shared
   */
  draw({ axis, level, opacity }, shared) {
    const { scene } = this;
    if (this.current?.axis !== axis || this.current.level !== level) {
      this.gl.deleteTexture(this.current?.tiles ?? null);
      this.gl.deleteTexture(this.current?.cells ?? null);
      this.current = this.build(axis, level);
    }
    this.program.draw(6 * this.current.count, {
      ...shared,
      ...this.current,
      opacity,
      scale: [scene.deepest, scene.farthest],
      contour: contourStep(scene),
    });
  }

  /**
   * Each tile has 10 × 10 cells: its block's voxels, and a rim to interpolate with.
   * @param {number} axis
   * @param {number} level
   */
  build(axis, level) {
    const { scene } = this;
    const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
    const tiles = [];
    const cells = [];
    for (let block = 0; block < scene.description.blocks; block++) {
      if (scene.corners[3 * block + axis] !== (level & ~7)) continue;
      const corner = add(scene.corner(block), unit(axis), level & 7);
      const voxel = [...corner];
      tiles.push(corner[u], corner[v], 8, 8);
      for (let cell = 0; cell < 100; cell++) {
        voxel[u] = corner[u] + (cell % 10) - 1;
        voxel[v] = corner[v] + Math.floor(cell / 10) - 1;
        const code = scene.codeAt(voxel[0], voxel[1], voxel[2]);
        const [state, distance] = [scene.states[code], scene.distances[code]];
        const unanswered = state === FREE ? scene.farthest : 0;
        cells.push(state === UNKNOWN ? NOT_OBSERVED : Number.isFinite(distance) ? distance : unanswered);
      }
    }
    return {
      axis,
      level,
      count: tiles.length / 4,
      tiles: uploadTable(this.gl, Float32Array.from(tiles), 4),
      cells: uploadTable(this.gl, Float32Array.from(cells), 1),
    };
  }
}
