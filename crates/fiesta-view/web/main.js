// Puts the page together.

import { Camera } from "./camera.js";
import { element, elementOf, setText } from "./elements.js";
import { listenForGestures } from "./gestures.js";
import { landmarks, seenSide } from "./opening.js";
import { Outlook } from "./outlook.js";
import { connectPanel, showReadout } from "./panel.js";
import { pick } from "./picking.js";
import { Renderer } from "./renderer.js";
import { Scene } from "./scene.js";
import { connectTimeline } from "./timeline.js";

/** @returns {Promise<void>} */
async function main() {
  const canvas = elementOf("canvas", HTMLCanvasElement);
  const gl = canvas.getContext("webgl2");
  if (!gl) {
    const remedy = "Turn on hardware acceleration, or draw a slice with: fiesta view MAP -o slice.png";
    return setText("message", `This page needs WebGL 2, which this browser does not offer. ${remedy}`);
  }
  const description = JSON.parse(element("description").textContent ?? "");
  const scene = await Scene.unpack(description, element("arrays").textContent ?? "");
  const outlook = new Outlook(scene);
  const camera = new Camera(scene.bounds);
  let renderer = new Renderer(gl, scene);

  let waiting = false;
  const redraw = () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      if (!gl.isContextLost()) renderer.draw(camera, outlook);
    });
  };
  const resize = () => {
    const panel = elementOf("panel", HTMLDetailsElement);
    camera.size = [Math.max(canvas.clientWidth, 1), Math.max(canvas.clientHeight, 1)];
    camera.covered = panel.open && canvas.clientWidth > 760 ? panel.getBoundingClientRect().right : 0;
    camera.below = element("timeline").hidden ? 0 : canvas.clientHeight - element("timeline").getBoundingClientRect().top;
    element("compass").style.bottom = `${camera.below + 16}px`;
    redraw();
  };
  const reframe = (/** @type {boolean} */ fromAbove) => {
    resize();
    camera.frame(outlook, landmarks(outlook), seenSide(outlook), fromAbove);
  };
  const pointAt = (/** @type {number[] | null} */ pixel) => {
    const voxel = pixel && pick(scene, outlook, camera.rayThrough(pixel[0], pixel[1]));
    if (`${voxel}` === `${outlook.hovered}`) return;
    outlook.hovered = voxel;
    showReadout(scene, voxel);
    redraw();
  };
  const changed = () => {
    pointAt(null);
    redraw();
  };

  connectPanel(scene, outlook, changed, reframe);
  if (scene.description.flight) connectTimeline(scene.description.flight, outlook, camera, changed);
  listenForGestures(canvas, camera, redraw, pointAt);
  addEventListener("resize", resize);
  element("panel").addEventListener("toggle", resize);
  canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
  canvas.addEventListener("webglcontextrestored", () => {
    renderer = new Renderer(gl, scene);
    redraw();
  });
  reframe(false);
  setText("message", scene.description.blocks > 0 ? "" : "This map is empty.");
}

main().catch((error) => {
  setText("message", `The map cannot be shown: ${error.message}`);
  console.error(error);
});
