// The tracks: a box, an arrow to where its centre will be in a second, and a label.

import { element, styled } from "./elements.js";
import { add, cross, dot, scaled, unit } from "./geometry.js";
import { Program, uploadTable } from "./gl.js";
import { PENS, drawStroke } from "./paths.js";
/** @import { Camera } from "./camera.js" */
/** @import { Vector } from "./geometry.js" */
/** @import { Uniforms } from "./gl.js" */
/** @import { Outlook } from "./outlook.js" */
/** @import { Track } from "./scene.js" */

/** A walk along all twelve edges. Bit 0, 1 and 2 of a corner are its side along x, y and z. */
const BOX_WALK = [0, 1, 3, 2, 0, 4, 5, 1, 5, 7, 3, 7, 6, 2, 6, 4];
/** The width and the height of a label, in pixels. */
const LABEL_SIZE = [92, 18];

export class TrackLayer {
  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.program = new Program(gl, "paths");
  }

  /**
   * @param {Track[]} tracks
   * @param {Camera} camera
   * @param {Uniforms} shared
   */
  draw(tracks, camera, shared) {
    const lines = [
      ...tracks.map((track) => ({ pen: track.seen ? PENS.track : PENS.unseen, points: outline(track) })),
      ...tracks.map((track) => ({ pen: PENS.velocity, points: arrow(track, camera.eye()) })),
    ];
    const table = lines.flatMap((line) => line.points.flatMap((point) => [...point, 1]));
    const points = uploadTable(this.gl, Float32Array.from(table), 4);
    let first = 0;
    for (const line of lines) {
      const stroke = { pen: line.pen, first, segments: line.points.length - 1 };
      drawStroke(this.program, stroke, { ...shared, points, shift: [0, 0, 0] });
      first += line.points.length;
    }
    this.gl.deleteTexture(points);
  }
}

/**
 * Writes each track's id and speed above it. Of labels that would overlap, the largest track's wins.
 * @param {Track[]} tracks
 * @param {Camera} camera
 * @param {Outlook} outlook
 */
export function labelTracks(tracks, camera, { upAxis, upSign, scene }) {
  const [matrix, [width, height]] = [camera.clipFromWorld(), camera.size];
  /** @type {number[][]} */
  const taken = [];
  const labels = [];
  for (const { id, centre, size, velocity } of [...tracks].sort((a, b) => dot(b.size, b.size) - dot(a.size, a.size))) {
    const top = add(centre, unit(upAxis, upSign), size[upAxis] / 2);
    const [x, y, w] = [0, 1, 3].map((row) => dot(top, [0, 4, 8].map((at) => matrix[at + row])) + matrix[12 + row]);
    const pixel = [((1 + x / w) * width) / 2, ((1 - y / w) * height) / 2];
    const overlaps = taken.some((other) => other.every((at, axis) => Math.abs(at - pixel[axis]) < LABEL_SIZE[axis]));
    if (w <= 0 || overlaps) continue;
    taken.push(pixel);
    const speed = `${(Math.hypot(...velocity) * scene.description.voxelSize).toFixed(1)} m/s`;
    labels.push(styled("span", { left: `${pixel[0]}px`, top: `${pixel[1]}px` }, styled("b", {}, `${id}`), ` ${speed}`));
  }
  element("labels").replaceChildren(...labels);
}

/** @type {(track: Track) => Vector[]} A little outside the box, so that its own voxels do not hide it. */
function outline({ centre, size }) {
  return BOX_WALK.map((corner) => centre.map((at, axis) => at + (((corner >> axis) & 1) - 0.5) * (size[axis] + 0.3)));
}

/** @type {(track: Track, eye: Vector) => Vector[]} Its head faces the eye. */
function arrow({ centre, velocity }, eye) {
  const tip = add(centre, velocity);
  const [sight, length] = [add(tip, eye, -1), Math.hypot(...velocity)];
  const head = Math.min(0.35 * length, 0.014 * Math.hypot(...sight));
  const across = cross(velocity, sight);
  const barb = scaled(across, (0.5 * head) / (Math.hypot(...across) || 1));
  const neck = add(tip, velocity, -head / (length || 1));
  return [centre, tip, add(neck, barb), tip, add(neck, barb, -1)];
}
