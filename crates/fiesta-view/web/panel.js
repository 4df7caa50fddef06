// The controls, the legends and the read-out.

import { element, elementOf, input, rgb, setText, styled } from "./elements.js";
import { AXIS_NAMES, roundStep } from "./geometry.js";
import { PENS } from "./paths.js";
import { UNKNOWN } from "./scene.js";
import { contourStep } from "./slice.js";
import { SIGHTING_COLOUR } from "./voxels.js";
/** @import { Vector } from "./geometry.js" */
/** @import { Outlook } from "./outlook.js" */
/** @import { Scene } from "./scene.js" */

/**
 * @param {Scene} scene
 * @param {Outlook} outlook
 * @param {() => void} changed Called when the outlook has changed.
 * @param {(fromAbove: boolean) => void} reframe Called to put the camera back.
 */
export function connectPanel(scene, outlook, changed, reframe) {
  /** @type {(id: string, apply: (control: HTMLInputElement) => void) => void} */
  const on = (id, apply) =>
    input(id).addEventListener("input", () => {
      apply(input(id));
      showOutlook(scene, outlook);
      changed();
    });
  on("level", (slider) => (outlook.level = slider.valueAsNumber));
  on("opacity", (slider) => (outlook.opacity = slider.valueAsNumber / 100));
  on("cut", (slider) => (outlook.cut = slider.valueAsNumber));
  for (const axis of [0, 1, 2]) on(`axis-${axis}`, () => outlook.setAxis(axis));
  for (const layer of /** @type {const} */ (["slice", "voxels", "moving", "paths"])) {
    input(`show-${layer}`).checked = true;
    on(`show-${layer}`, (box) => (outlook.show[layer] = box.checked));
  }
  for (const style of ["cubes", "mesh"]) on(`as-${style}`, () => (outlook.smooth = style === "mesh"));
  input(outlook.smooth ? "as-mesh" : "as-cubes").checked = true;
  element("style").hidden = scene.description.triangles === 0;
  const up = elementOf("up", HTMLSelectElement);
  up.value = scene.description.up;
  up.addEventListener("change", () => {
    outlook.setUp(up.value);
    showOutlook(scene, outlook);
    reframe(false);
  });
  element("from-above").addEventListener("click", () => reframe(true));
  element("reset").addEventListener("click", () => reframe(false));

  showScene(scene);
  showMovingKeys(scene);
  showOutlook(scene, outlook);
  Object.assign(element("panel"), { hidden: false, open: innerWidth > 760 });
}

/**
 * @param {Scene} scene
 * @param {Vector | null} voxel
 */
export function showReadout(scene, voxel) {
  element("readout").hidden = !voxel;
  if (!voxel) return;
  const code = scene.codeAt(voxel[0], voxel[1], voxel[2]);
  const [state, distance] = [scene.states[code], scene.distances[code]];
  const centre = voxel.map((at, axis) => scene.format(scene.metres(axis, at + 0.5)));
  const missing = state === UNKNOWN ? "not observed" : "no obstacle in reach";
  setText("readout-position", `${centre.join(", ")} m`);
  setText("readout-state", ["unknown", "free", "occupied"][state]);
  element("readout").classList.toggle("sighted", scene.sighted[code] === 1);
  setText("readout-distance", Number.isFinite(distance) ? `${distance.toFixed(3)} m` : missing);
}

/** @param {Scene} scene */
function showScene({ description, occupied, bounds, deepest, farthest }) {
  const { title, voxelSize, ramps, sensorPath, trajectories, start, goal, flight } = description;
  const size = bounds.high.map((high, axis) => ((high - bounds.low[axis]) * voxelSize).toFixed(1));
  const count = (occupied.length / 3).toLocaleString("en");
  document.title = `${title} · FIESTA`;
  setText("title", title);
  setText("facts", `${size.join(" × ")} m\n${count} occupied voxels of ${voxelSize} m`);

  const surface = -deepest / (farthest - deepest);
  showBar("distance", [...colourStops(ramps[1], surface, 0), ...colourStops(ramps[0], surface, 1)]);
  showTicks("distance", deepest, farthest);
  showBar("height", colourStops(ramps[2], 0, 1));

  const planned = Boolean(flight?.plans.length);
  const used = [
    (sensorPath.length > 0 || (flight && !planned)) && PENS.sensor,
    planned && PENS.flown,
    (planned || trajectories.length > 0) && PENS.plan,
    planned && PENS.earlier,
    start && PENS.start,
    goal && PENS.goal,
    flight && PENS.vehicle,
  ].flatMap((pen) => pen || []);
  element("paths").hidden = used.length === 0;
  element("path-keys").append(...used.map(keyFor));
}

/** @param {Scene} scene */
function showMovingKeys({ description, occupiedSighted, spanSighted }) {
  const tracks = [...description.tracks, ...description.earlierTracks.flatMap((then) => then.tracks)];
  const used = [
    (occupiedSighted.includes(1) || spanSighted.includes(1)) && { name: "sighting", colour: SIGHTING_COLOUR, width: 9 },
    tracks.length > 0 && PENS.track,
    tracks.length > 0 && PENS.velocity,
    tracks.some(({ seen }) => !seen) && PENS.unseen,
  ].flatMap((pen) => pen || []);
  element("moving").hidden = used.length === 0;
  element("moving-keys").append(...used.map(keyFor));
}

/** @type {(pen: {name: string, colour: number[], width: number}) => HTMLElement} */
function keyFor({ name, colour, width }) {
  const swatch = styled("i", { background: rgb(colour) });
  swatch.classList.toggle("dot", width > 8);
  return styled("span", {}, swatch, name);
}

/** @type {(scene: Scene, outlook: Outlook) => void} */
function showOutlook(scene, { axis, level, opacity, cut, heights, coloured, upAxis, upSign }) {
  const { low, high } = scene.bounds;
  const atHeight = (/** @type {number} */ height) => scene.metres(upAxis, height * upSign);
  input(`axis-${axis}`).checked = true;
  Object.assign(input("level"), { min: low[axis], max: high[axis] - 1, value: level });
  Object.assign(input("cut"), { min: heights[0], max: heights[1], value: cut });
  input("opacity").valueAsNumber = 100 * opacity;
  setText("level-value", `${scene.format(scene.metres(axis, level + 0.5))} m`);
  setText("opacity-value", `${Math.round(100 * opacity)}%`);
  setText("cut-value", cut < heights[1] ? `${scene.format(atHeight(cut))} m` : "none");
  setText("contours", `contours every ${Number(contourStep(scene).toPrecision(1))} m`);
  showTicks("height", atHeight(coloured[0]), atHeight(coloured[1]));
  element("height-bar").title = `Colour by ${AXIS_NAMES[upAxis]}`;
}

/** @type {(ramp: number[][], from: number, to: number) => {at: number, colour: number[]}[]} */
function colourStops(ramp, from, to) {
  const stops = ramp.map((colour, i) => ({ at: from + ((to - from) * i) / (ramp.length - 1), colour }));
  return from < to ? stops : stops.reverse();
}

/** @type {(legend: string, stops: {at: number, colour: number[]}[]) => void} */
function showBar(legend, stops) {
  const list = stops.map(({ at, colour }) => `${rgb(colour)} ${100 * at}%`);
  element(`${legend}-bar`).style.background = `linear-gradient(to right, ${list})`;
}

/** @type {(legend: string, left: number, right: number) => void} */
function showTicks(legend, left, right) {
  const step = roundStep(Math.abs(right - left) / (Math.abs(left) > 999 ? 3 : 6));
  const labels = [];
  for (let n = Math.ceil(Math.min(left, right) / step); n * step <= Math.max(left, right) + step / 1e3; n++) {
    const share = (n * step - left) / (right - left);
    const slide = Math.abs(share - 0.5) > 0.44 ? share : 0.5;
    const style = { left: `${100 * share}%`, transform: `translateX(${-100 * slide}%)` };
    labels.push(styled("span", style, `${Number((n * step).toPrecision(12))}`));
  }
  labels.at(left < right ? -1 : 0)?.append(" m");
  element(`${legend}-ticks`).replaceChildren(...labels);
}
