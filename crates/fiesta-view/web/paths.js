// Paths and markers, a fixed number of pixels wide.

import { add, clamp } from "./geometry.js";
import { Program, uploadTable } from "./gl.js";
/** @import { Vector } from "./geometry.js" */
/** @import { Uniforms } from "./gl.js" */
/** @import { Outlook } from "./outlook.js" */
/** @import { Description, FlightRecord } from "./scene.js" */

/** @typedef {{name: string, colour: number[], width: number}} Pen */
/** @typedef {{pen: Pen, first: number, segments: number}} Stroke */

/** @satisfies {Record<string, Pen>} */
export const PENS = {
  sensor: { name: "sensor", colour: [255, 255, 255], width: 2.5 },
  earlier: { name: "earlier plans", colour: [235, 200, 110], width: 1.2 },
  plan: { name: "plan", colour: [90, 255, 150], width: 4 },
  flown: { name: "flown", colour: [255, 255, 255], width: 4 },
  start: { name: "start", colour: [255, 255, 255], width: 12 },
  goal: { name: "goal", colour: [90, 255, 150], width: 14 },
  vehicle: { name: "vehicle", colour: [255, 96, 80], width: 14 },
  track: { name: "track", colour: [255, 208, 248], width: 1.6 },
  unseen: { name: "unseen", colour: [140, 150, 168], width: 1.4 },
  velocity: { name: "next 1 s", colour: [255, 232, 60], width: 3 },
};

/**
 * Where the vehicle is at a time, and how many of its recorded points it has passed.
 * @param {FlightRecord} flight
 * @param {number} time
 * @returns {{passed: number, point: Vector} | null}
 */
export function vehicleAt({ times, points }, time) {
  if (points.length === 0) return null;
  const passed = Math.max(times.filter((moment) => moment <= time).length, 1);
  const [last, next] = [passed - 1, Math.min(passed, points.length - 1)];
  const share = clamp((time - times[last]) / (times[next] - times[last] || 1), 0, 1);
  return { passed, point: add(points[last], add(points[next], points[last], -1), share) };
}

export class PathLayer {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {Description} description
   */
  constructor(gl, { sensorPath, trajectories, start, goal, flight }) {
    /** @type {number[]} */
    const table = [];
    /** @type {(pen: Pen, points: Vector[]) => Stroke} A lone point is a segment of no length. */
    const stroke = (pen, points) => {
      const first = table.length / 4;
      for (const point of [...points, ...points.slice(-1)]) table.push(...point, 1);
      return { pen, first, segments: points.length };
    };
    this.flight = flight;
    this.lines = [stroke(PENS.sensor, sensorPath), ...trajectories.map((path) => stroke(PENS.plan, path))];
    this.plans = flight?.plans.map(({ time, points }) => ({ time, ...stroke(PENS.plan, points) })) ?? [];
    this.flown = stroke(this.plans.length > 0 ? PENS.flown : PENS.sensor, flight?.points ?? []);
    this.marks = [stroke(PENS.start, start ? [start] : []), stroke(PENS.goal, goal ? [goal] : [])];
    this.vehicle = stroke(PENS.vehicle, flight?.points.length ? [[0, 0, 0]] : []);
    this.points = uploadTable(gl, Float32Array.from(table), 4);
    this.program = new Program(gl, "paths");
  }

  /**
   * @param {number} time
   * @returns {Stroke[]} From the lowest to the topmost.
   */
  strokesAt(time) {
    const made = this.plans.filter((plan) => plan.time <= time);
    const passed = (this.flight && vehicleAt(this.flight, time)?.passed) ?? 1;
    return [
      ...made.slice(0, -1).map((plan) => ({ ...plan, pen: PENS.earlier })),
      ...this.lines,
      ...made.slice(-1),
      { ...this.flown, segments: passed - 1 },
      ...this.marks,
      this.vehicle,
    ].filter(({ segments }) => segments > 0);
  }

  /**
   * @param {Outlook} outlook
   * @param {Uniforms} shared
   */
  draw({ time }, shared) {
    const { points } = this;
    const vehicle = (this.flight && vehicleAt(this.flight, time)?.point) ?? [0, 0, 0];
    for (const { pen, first, segments } of this.strokesAt(time)) {
      const shift = pen === PENS.vehicle ? vehicle : [0, 0, 0];
      drawStroke(this.program, { pen, first, segments }, { ...shared, points, shift });
    }
  }
}

/**
 * @param {Program} program
 * @param {Stroke} stroke
 * @param {Uniforms} values With the table `points`, and a `shift` to add to each.
 */
export function drawStroke(program, { pen, first, segments }, values) {
  const { gl } = program;
  /** @type {(test: number, colour: number[], width: number) => void} */
  const pass = (test, colour, width) => {
    gl.depthFunc(test);
    program.draw(6 * segments, { ...values, first, colour, width });
  };
  const colour = pen.colour.map((value) => value / 255);
  // What voxels hide still shows, thinner; what they do not hide gets a dark edge.
  if (pen !== PENS.earlier) {
    pass(gl.GREATER, colour.map((value) => 0.85 * value), pen.width * (segments > 1 ? 0.35 : 0.7));
    pass(gl.LEQUAL, [0.04, 0.05, 0.08], pen.width + 2.5);
  }
  pass(gl.LEQUAL, colour, pen.width);
}
