// A camera that orbits a target.

import { add, clamp, cross, dot, scaled, unit } from "./geometry.js";
/** @import { Box, Ray, Vector } from "./geometry.js" */

/** The tangent of half the vertical field of view. */
const HALF_VIEW = 0.3;
/** The share of the view that the map fills at first. */
const FILL = 0.94;
/** Obstacles whose faces look this much one way were seen from that side. */
const ONE_SIDED = 0.12;

export class Camera {
  /** @param {Box} bounds Round what there is to see. */
  constructor(bounds) {
    this.span = Math.hypot(...add(bounds.high, bounds.low, -1));
    this.target = scaled(add(bounds.low, bounds.high), 0.5);
    this.middle = this.target;
    this.range = 2 * this.span;
    this.yaw = 0;
    this.pitch = 0;
    this.zenith = unit(2);
    this.east = unit(0);
    /** The canvas, and the strip at its left that the panel covers, in CSS pixels. */
    this.size = [1, 1];
    this.covered = 0;
    /** The strip at its bottom that the timeline covers. */
    this.below = 0;
  }

  /**
   * Stands upright and takes in the points: from the side that was seen, if there is one, and else
   * with their longer side across the screen.
   * @param {{upAxis: number, upSign: number}} upright
   * @param {Vector[]} points
   * @param {Vector} side
   * @param {boolean} fromAbove
   */
  frame({ upAxis, upSign }, points, side, fromAbove) {
    const ends = (/** @type {Vector} */ direction) => {
      const along = points.map((point) => dot(point, direction));
      return [along.reduce((a, b) => Math.min(a, b)), along.reduce((a, b) => Math.max(a, b))];
    };
    const length = (/** @type {number} */ axis) => ends(unit(axis)).reduce((a, b) => b - a);
    const [first, second] = [0, 1, 2].filter((axis) => axis !== upAxis);
    this.zenith = unit(upAxis, upSign);
    this.east = unit(length(second) > 1.3 * length(first) ? second : first);
    const facing = Math.atan2(dot(side, this.east), -dot(side, cross(this.zenith, this.east)));
    const across = Math.abs(facing) > Math.PI / 2 && Math.hypot(...side) > ONE_SIDED / 4 ? Math.PI : 0;
    const slanted = Math.hypot(...side) > ONE_SIDED ? [facing - 0.25, 0.55] : [across - 0.36, 0.85];
    [this.yaw, this.pitch] = fromAbove ? [0, Math.PI / 2] : slanted;

    const { right, up, back } = this.basis();
    const centre = (/** @type {Vector} */ sum, /** @type {Vector} */ direction) =>
      add(sum, direction, ends(direction).reduce((a, b) => a + b) / 2);
    this.target = [right, up, back].reduce(centre, [0, 0, 0]);
    // Each side of the view is a plane; slide the four in until they touch the points.
    const slopes = [(HALF_VIEW * (this.size[0] - this.covered)) / this.size[1], HALF_VIEW * (1 - this.below / this.size[1])];
    const ranges = [right, up].map((side, i) => {
      const [plus, minus] = [1, -1].map((sign) => {
        const normal = add(back, side, sign / (FILL * slopes[i]));
        return ends(normal)[1] - dot(this.target, normal);
      });
      this.target = add(this.target, side, (FILL * slopes[i] * (plus - minus)) / 2);
      return (plus + minus) / 2;
    });
    this.range = Math.max(...ranges, 12);
  }

  /** @returns {{right: Vector, up: Vector, back: Vector}} */
  basis() {
    const north = cross(this.zenith, this.east);
    const right = add(scaled(this.east, Math.cos(this.yaw)), north, Math.sin(this.yaw));
    const level = cross(right, this.zenith);
    const back = add(scaled(level, Math.cos(this.pitch)), this.zenith, Math.sin(this.pitch));
    return { right, up: cross(back, right), back };
  }

  /** @returns {Vector} */
  eye() {
    return add(this.target, this.basis().back, this.range);
  }

  /**
   * @param {number} dx In CSS pixels, as in `pan`.
   * @param {number} dy
   */
  orbit(dx, dy) {
    this.yaw -= dx * 0.006;
    this.pitch = clamp(this.pitch + dy * 0.006, -Math.PI / 2, Math.PI / 2);
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    const { right, up } = this.basis();
    const perPixel = this.voxelsPerPixel();
    this.target = add(add(this.target, right, -dx * perPixel), up, dy * perPixel);
  }

  /** @returns {number} At the target. */
  voxelsPerPixel() {
    return (2 * HALF_VIEW * this.range) / this.size[1];
  }

  /** @param {number} factor Above 1 moves away. */
  zoom(factor) {
    this.range = clamp(this.range * factor, 2, 20 * this.span + 100);
  }

  /**
   * The ray through a point of the canvas.
   * @param {number} x
   * @param {number} y
   * @returns {Ray}
   */
  rayThrough(x, y) {
    const { right, up, back } = this.basis();
    const [width, height] = this.size;
    const across = ((2 * x - width - this.covered) / height) * HALF_VIEW;
    const upwards = (1 - (2 * y + this.below) / height) * HALF_VIEW;
    return { origin: this.eye(), direction: add(add(scaled(right, across), up, upwards), back, -1) };
  }

  /** @returns {number[]} The matrix from voxels to clip space, column by column. */
  clipFromWorld() {
    const { right, up, back } = this.basis();
    const eye = this.eye();
    const near = this.range / 50;
    const far = Math.hypot(...add(eye, this.middle, -1)) + 2 * this.span + 2 * this.range;
    const row = (/** @type {Vector} */ direction) => [...direction, -dot(direction, eye)];
    const [width, height] = this.size;
    const w = row(scaled(back, -1));
    const x = add(row(scaled(right, height / (width * HALF_VIEW))), w, this.covered / width);
    const y = add(row(scaled(up, 1 / HALF_VIEW)), w, this.below / height);
    const z = add(scaled(w, (far + near) / (far - near)), [0, 0, 0, (-2 * far * near) / (far - near)]);
    return [0, 1, 2, 3].flatMap((column) => [x[column], y[column], z[column], w[column]]);
  }
}
