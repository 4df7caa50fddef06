// The world's axes and a scale, in a corner.

import { element, setText } from "./elements.js";
import { dot, roundStep, unit } from "./geometry.js";
/** @import { Camera } from "./camera.js" */

/** In pixels. */
const [ARM, LETTER, LEAST_BAR] = [24, 33, 50];

/**
 * The scale holds at the point that the camera orbits.
 * @param {Camera} camera
 * @param {number} voxelSize
 */
export function showCompass(camera, voxelSize) {
  const { right, up } = camera.basis();
  for (const axis of [0, 1, 2]) {
    const [x, y] = [dot(unit(axis), right), -dot(unit(axis), up)];
    element(`arm-${axis}`).style.transform = `rotate(${Math.atan2(y, x)}rad)`;
    element(`arm-${axis}`).style.width = `${ARM * Math.hypot(x, y)}px`;
    element(`letter-${axis}`).style.translate = `${LETTER * x}px ${LETTER * y}px`;
  }
  const perPixel = camera.voxelsPerPixel() * voxelSize;
  const metres = roundStep(LEAST_BAR * perPixel);
  element("scale").style.width = `${metres / perPixel}px`;
  setText("scale", `${Number(metres.toPrecision(1))} m`);
  element("compass").hidden = false;
}
