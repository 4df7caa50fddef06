// Playing a flight or a recording back.

import { element, elementOf, input, rgb, setText, styled } from "./elements.js";
import { PENS, vehicleAt } from "./paths.js";
/** @import { Camera } from "./camera.js" */
/** @import { Outlook } from "./outlook.js" */
/** @import { FlightRecord } from "./scene.js" */

/**
 * @param {FlightRecord} flight
 * @param {Outlook} outlook
 * @param {Camera} camera
 * @param {() => void} changed Called when the time or the camera has changed.
 */
export function connectTimeline(flight, outlook, camera, changed) {
  const { duration, plans } = flight;
  /** @type {number | null} The animation frame that is asked for, while playing. */
  let request = null;

  const seek = (/** @type {number} */ time) => {
    // The slider rounds, and could stop a hair short of the end.
    outlook.time = time > duration - 1e-6 ? duration : time;
    const made = plans.filter((plan) => plan.time <= outlook.time);
    const count = made.filter((plan) => plan.points.length > 0).length;
    const doing = made.at(-1)?.points.length ? `, plan ${count}` : ", no plan";
    input("time").valueAsNumber = outlook.time;
    setText("time-value", `${outlook.time.toFixed(1)} of ${duration.toFixed(1)} s${plans.length > 0 ? doing : ""}`);
    if (input("follow").checked) camera.target = vehicleAt(flight, outlook.time)?.point ?? camera.target;
    changed();
  };
  const pause = () => {
    if (request !== null) cancelAnimationFrame(request);
    request = null;
    setText("play", "Play");
  };
  const advance = (/** @type {number} */ before) => {
    request = requestAnimationFrame(() => {
      const now = performance.now();
      const speed = Number(elementOf("speed", HTMLSelectElement).value);
      // A hidden tab gets no frames, and goes on from where it was.
      seek(outlook.time + speed * Math.min((now - before) / 1000, 0.5));
      if (outlook.replaying) advance(now);
      else pause();
    });
  };

  element("play").addEventListener("click", () => {
    if (request !== null) return pause();
    if (!outlook.replaying) seek(0);
    setText("play", "Pause");
    advance(performance.now());
  });
  input("time").addEventListener("input", () => {
    pause();
    seek(input("time").valueAsNumber);
  });
  input("follow").addEventListener("input", () => seek(outlook.time));
  input("time").max = `${duration}`;
  for (const { time, points } of plans) {
    const { colour } = points.length > 0 ? PENS.plan : PENS.vehicle;
    element("replans").append(styled("i", { left: `${(100 * time) / duration}%`, background: rgb(colour) }));
  }
  element("timeline").hidden = false;
  seek(duration);
}
