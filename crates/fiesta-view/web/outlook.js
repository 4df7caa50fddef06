// What the user has chosen to see, and a good first choice for any map.

import { AXIS_NAMES, clamp, quantile } from "./geometry.js";
import { FREE } from "./scene.js";
/** @import { Vector } from "./geometry.js" */
/** @import { Scene, Track } from "./scene.js" */

/** The share of the obstacles' height at which the slice starts, if there is room there. */
const LOW_SLICE = 0.35;

/** A height is a coordinate along the up axis, times its sign. Voxel h spans h to h + 1. */
export class Outlook {
  /** @param {Scene} scene */
  constructor(scene) {
    const { up, sliceAxis, sliceAt, voxelSize, origin, flight } = scene.description;
    this.scene = scene;
    this.upAxis = 2;
    this.upSign = 1;
    /** The axis that the slice is across, and the slice's voxel coordinate along it. */
    this.axis = 2;
    this.level = 0;
    this.opacity = 0.4;
    /** Voxels at this height or above are hidden. */
    this.cut = 0;
    /** The heights of the lowest voxel's bottom and of the highest one's top. */
    this.heights = [0, 1];
    /** The heights that the voxels' colours span. */
    this.coloured = [0, 1];
    this.show = { slice: true, voxels: true, moving: true, paths: true };
    /** Whether the lasting obstacles are a mesh, and not cubes. */
    this.smooth = scene.description.triangles > 0 && scene.description.opensWithMesh;
    this.duration = flight?.duration ?? 0;
    this.time = this.duration;
    /** @type {Vector | null} The voxel under the pointer. */
    this.hovered = null;

    this.setUp(up);
    if (sliceAxis !== null && sliceAxis !== this.upAxis) this.setAxis(sliceAxis);
    if (sliceAt !== null) {
      const level = Math.floor(sliceAt / voxelSize) - origin[this.axis];
      this.level = clamp(level, scene.bounds.low[this.axis], scene.bounds.high[this.axis] - 1);
    }
  }

  /** The page holds distances only for the flight's end. */
  get replaying() {
    return this.time < this.duration;
  }

  get sliceShown() {
    return this.show.slice && !this.replaying;
  }

  /** @returns {Track[]} Those of the moment that reach below the cut. */
  tracksShown() {
    const { tracks, earlierTracks } = this.scene.description;
    const then = earlierTracks.filter(({ time }) => time <= this.time).at(-1)?.tracks ?? [];
    const bottom = (/** @type {Track} */ { centre, size }) => centre[this.upAxis] * this.upSign - size[this.upAxis] / 2;
    const now = this.replaying && this.scene.description.spans > 0 ? then : tracks;
    return now.filter((track) => this.show.moving && Math.max(bottom(track), this.heights[0]) < this.cut);
  }

  /**
   * @param {number} coordinate A voxel's, along the up axis.
   * @returns {number}
   */
  heightOf(coordinate) {
    return this.upSign > 0 ? coordinate : -coordinate - 1;
  }

  /** @param {string} name Such as `z` or `-y`. */
  setUp(name) {
    const { occupied, bounds } = this.scene;
    this.upAxis = AXIS_NAMES.indexOf(name.slice(-1));
    this.upSign = name.startsWith("-") ? -1 : 1;
    this.setAxis(this.upAxis);
    const ends = [bounds.low, bounds.high].map((corner) => corner[this.upAxis] * this.upSign);
    this.heights = ends.sort((a, b) => a - b);
    this.cut = this.ceiling() ?? this.heights[1];
    const all = occupied.filter((_, i) => i % 3 === this.upAxis).map((at) => this.heightOf(at));
    const shown = all.filter((height) => height < this.cut);
    const lowest = quantile(shown, 0.02) ?? 0;
    this.coloured = [lowest, Math.max(quantile(shown, 0.99) ?? 0, lowest) + 1];
    // A high slice would veil most of what stands on the floor.
    const low = Math.round(lowest + LOW_SLICE * (this.coloured[1] - lowest));
    const { trajectories, flight } = this.scene.description;
    const planned = trajectories.length > 0 || Boolean(flight?.plans.length);
    const [own, other] = [this.level, this.heightOf(low)].map((it) => this.scene.freeByLayer[this.upAxis].get(it) ?? 0);
    if (!planned && low < this.heightOf(this.level) && other > 0.5 * own) this.level = this.heightOf(low);
  }

  /**
   * Puts the slice across `axis`: just under the trajectories, or else through the most free space.
   * @param {number} axis
   */
  setAxis(axis) {
    const { description, freeByLayer, bounds } = this.scene;
    const { trajectories, flight } = description;
    const flown = [...trajectories.flat(), ...(flight?.plans.length ? flight.points : [])];
    const lowest = quantile(flown.map((point) => point[axis] * this.upSign), 0.05);
    const widest = [...freeByLayer[axis]].reduce((a, b) => (b[1] > a[1] ? b : a), [0, -1])[0];
    const underPath = axis === this.upAxis && lowest !== undefined;
    const level = underPath ? this.heightOf(Math.floor(lowest) - 1) : widest;
    this.axis = axis;
    this.level = clamp(level, bounds.low[axis], bounds.high[axis] - 1);
  }

  /**
   * A height just under the ceiling, if much of the level slice's free space has one over it.
   * @returns {number | undefined}
   */
  ceiling() {
    const { scene, upAxis, level } = this;
    const floor = this.heightOf(level);
    /** @type {Map<string, number>} */
    const covers = new Map();
    for (let at = 0; at < scene.occupied.length; at += 3) {
      const foot = [scene.occupied[at], scene.occupied[at + 1], scene.occupied[at + 2]];
      const height = this.heightOf(foot[upAxis]);
      foot[upAxis] = level;
      if (height > floor && scene.states[scene.codeAt(foot[0], foot[1], foot[2])] === FREE) {
        covers.set(`${foot}`, Math.min(height, covers.get(`${foot}`) ?? Infinity));
      }
    }
    const roofed = covers.size > 0.4 * (scene.freeByLayer[upAxis].get(level) ?? Infinity);
    return roofed ? Math.max(floor + 1, (quantile([...covers.values()], 0.3) ?? 0) - 2) : undefined;
  }
}
