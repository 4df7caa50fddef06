// The page in Chromium, held against the `fiesta` program that FIESTA names.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { launch, openPage } from "./chromium.js";

const folder = mkdtempSync(join(tmpdir(), "fiesta-"));
const MAP = `<img src=x onerror="alert(1)"> & <!-- 地図.fiesta`;
const fiesta = (...words) =>
  JSON.parse(execFileSync(process.env.FIESTA, [...words, "--json"], { cwd: folder, stdio: "pipe" }));
let browser;

before(async () => {
  fiesta("demo", "--voxel", "0.1", "-o", MAP);
  fiesta("view", MAP, "-o", "map.html");
  browser = await launch();
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

async function withPage(name, steps, options) {
  const { page, problems } = await openPage(browser, join(folder, name), options);
  // Chromium now and then draws the background's gradient one level off, and screenshots are compared exactly.
  await page.evaluate(() => (document.body.style.background = "black"));
  await steps(page);
  assert.deepEqual(problems, []);
  await page.close();
}

/** What is drawn, away from the controls. */
const picture = (page) => page.screenshot({ clip: { x: 330, y: 110, width: 650, height: 440 } });

/** Counts the next frame's opaque pixels, the warm ones, which only the slice has, and the sightings' and arrows'; and finds their extent. */
const coverage = (page) =>
  page.evaluate(() => {
    dispatchEvent(new Event("resize"));
    return new Promise((resolve) =>
      requestAnimationFrame(() => {
        const canvas = document.getElementById("canvas");
        const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
        copy.drawImage(canvas, 0, 0);
        const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
        const counts = { drawn: 0, warm: 0, magenta: 0, yellow: 0, left: Infinity, right: 0, top: Infinity, bottom: 0 };
        for (let at = 0; at < data.length; at += 4) {
          const [red, green, blue, opacity] = data.subarray(at, at + 4);
          if (opacity <= 200) continue;
          const magenta = red > 2.5 * green && blue > 2.5 * green && red > blue && blue > 0.8 * red;
          const [x, y] = [(at / 4) % canvas.width, Math.floor(at / 4 / canvas.width)];
          [counts.left, counts.right] = [Math.min(counts.left, x), Math.max(counts.right, x)];
          [counts.top, counts.bottom] = [Math.min(counts.top, y), y];
          counts.drawn++;
          counts.warm += red > green + 40;
          counts.magenta += magenta;
          counts.yellow += red > 200 && green > 180 && blue < 70;
        }
        resolve(counts);
      }),
    );
  });

async function readout(page) {
  if (await page.isHidden("#readout")) return null;
  const [position, state, distance] = await page.locator("#readout dd").allTextContents();
  return { position: position.split(",").map(parseFloat), state, distance: parseFloat(distance) };
}

async function hover(page, x, y) {
  await page.mouse.move(x, y);
  return readout(page);
}

async function slide(page, id, steps) {
  await page.fill(id, `${Number(await page.inputValue(id)) + steps}`);
}

test("the map is drawn, and its name stays text", () =>
  withPage("map.html", async (page) => {
    assert.equal(await page.textContent("#title"), MAP);
    assert.equal(await page.locator("img").count(), 0);
    assert.equal(await page.textContent("#message"), "");
    await page.fill("#opacity", "100");
    const whole = await coverage(page);
    assert.ok(whole.drawn > 100_000 && whole.warm > 20_000, JSON.stringify(whole));
    await page.uncheck("#show-slice");
    if (await page.isVisible("#moving")) await page.uncheck("#show-moving");
    assert.equal((await coverage(page)).warm, 0);
    await page.fill("#cut", await page.getAttribute("#cut", "min"));
    await page.uncheck("#show-paths");
    assert.equal((await coverage(page)).drawn, 0);
  }));

test("the slice moves along each axis, and hovering reads what `fiesta query` gives", () =>
  withPage("map.html", async (page) => {
    const readings = [];
    for (const axis of [2, 0, 1]) {
      await page.locator(`#axis-${axis}`).check({ force: true });
      // From where the page opens, a slice at the side of the room is seen edge on.
      const ends = await Promise.all(["min", "max"].map((end) => page.getAttribute("#level", end)));
      await page.fill("#level", `${Math.round((Number(ends[0]) + Number(ends[1])) / 2) + 2}`);
      const [before, level] = [await picture(page), parseFloat(await page.textContent("#level-value"))];
      await slide(page, "#level", -3);
      const moved = parseFloat(await page.textContent("#level-value"));
      assert.ok(Math.abs(moved - level + 0.3) < 1e-9);
      assert.ok(!before.equals(await picture(page)));
      const found = [];
      for (let x = 500; x <= 800; x += 30) for (const y of [230, 320]) found.push(await hover(page, x, y));
      const free = found.filter((reading) => reading?.state === "free");
      assert.ok(free.length > 0 && free.every(({ position }) => position[axis] === moved), `axis ${axis}`);
      readings.push(...found.filter(Boolean));
    }
    assert.ok(readings.some(({ state }) => state === "occupied"));
    const { points } = fiesta("query", MAP, ...readings.flatMap(({ position }) => ["--at", `${position}`]));
    readings.forEach(({ state, distance }, i) => {
      assert.equal(state, points[i].state);
      if (state !== "unknown") assert.ok(Math.abs(distance - points[i].distance) < 6e-4, `${distance}`);
    });
  }));

test("the voxel that is read out is the one drawn under the pointer, whichever way is up", () =>
  withPage("map.html", async (page) => {
    await page.uncheck("#show-paths");
    await page.uncheck("#show-voxels");
    for (const up of ["z", "-y"]) {
      await page.selectOption("#up", up);
      const spot = () => page.screenshot({ clip: { x: 704, y: 304, width: 1, height: 1 } });
      const plain = await spot();
      assert.ok(await hover(page, 704.5, 304.5));
      assert.ok(!plain.equals(await spot()), `the highlight is elsewhere with ${up} up`);
    }
  }));

test("mouse and touch orbit, pan and zoom", () =>
  withPage(
    "map.html",
    async (page) => {
      const session = await page.context().newCDPSession(page);
      const touch = async (...steps) => {
        for (const [i, fingers] of [...steps, []].entries()) {
          const type = i === 0 ? "touchStart" : fingers.length ? "touchMove" : "touchEnd";
          await session.send("Input.dispatchTouchEvent", { type, touchPoints: fingers.map((x, id) => ({ x, y: 320, id })) });
        }
      };
      const drag = async (button) => {
        await page.mouse.move(600, 300);
        await page.mouse.down({ button });
        await page.mouse.move(660, 320);
        await page.mouse.up({ button });
        await page.mouse.move(20, 20);
      };
      const home = await picture(page);
      for (const gesture of [() => drag("left"), () => drag("right"), () => touch([600], [680])]) {
        await gesture();
        assert.ok(!home.equals(await picture(page)), `${gesture}`);
        await page.click("#reset");
        assert.ok(home.equals(await picture(page)), `${gesture}`);
      }
      const { drawn } = await coverage(page);
      await touch([550, 750], [600, 700]);
      assert.ok((await coverage(page)).drawn < drawn / 2);
      await page.mouse.move(600, 300);
      await page.mouse.wheel(0, -600);
      await page.mouse.move(601, 300);
      assert.ok((await coverage(page)).drawn > drawn / 2);
    },
    { hasTouch: true },
  ));

test("a flight plays, and its map grows", () => {
  fiesta("fly", "--seed", "1", "-o", "flight.html");
  return withPage("flight.html", async (page) => {
    await page.uncheck("#show-slice");
    const atEnd = await coverage(page);
    await page.fill("#time", "0.5");
    const early = await coverage(page);
    assert.ok(early.drawn > 0 && early.drawn < atEnd.drawn / 2, `${early.drawn} of ${atEnd.drawn}`);
    await page.selectOption("#speed", "4");
    await page.click("#play");
    assert.equal(await page.textContent("#play"), "Pause");
    await page.waitForFunction(() => document.getElementById("play").textContent === "Play");
    assert.match(await page.textContent("#time-value"), /^([\d.]+) of \1 s, plan \d+$/);
    assert.deepEqual(await coverage(page), atEnd);
  });
});

/** Before a wall at x = 6.05, a board of 0.5 by 1.6 m at x = 3.05 walks along y at 1 m/s. */
function mapAWalk() {
  mkdirSync(join(folder, "walk/scans"), { recursive: true });
  const times = Array.from({ length: 36 }, (_, scan) => scan / 10);
  const header = "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH 8601\nHEIGHT 1\nPOINTS 8601\nDATA ascii\n";
  times.forEach((seconds, scan) => {
    const points = Array.from({ length: 8601 }, (_, ray) => {
      const [u, v] = [(Math.floor(ray / 61) - 70) / 100, ((ray % 61) - 30) / 100];
      const x = Math.abs(3.05 * u - (seconds - 3)) < 0.25 && Math.abs(3.05 * v) < 0.8 ? 3.05 : 6.05;
      return `${x} ${x * u} ${x * v}\n`;
    });
    writeFileSync(join(folder, `walk/scans/${scan}.pcd`), header + points.join(""));
  });
  writeFileSync(join(folder, "walk/times.txt"), times.join("\n"));
  writeFileSync(join(folder, "walk/poses.txt"), times.map((seconds) => `${seconds} 0 0 0 0 0 0 1\n`).join(""));
  fiesta("map", "walk", "-o", "walk.fiesta", "-o", "walk.html");
}

test("a walker has its own colour, a box, an arrow and a label, and the lasting map has none", async () => {
  mapAWalk();
  const [{ id, vx, vy, vz }] = fiesta("query", "walk.fiesta", "--tracks").tracks;
  await withPage("walk.html", async (page) => {
    for (const layer of ["slice", "voxels", "paths"]) await page.uncheck(`#show-${layer}`);
    const { magenta, yellow } = await coverage(page);
    assert.ok(magenta > 500 && yellow > 50, `${magenta} and ${yellow}`);
    assert.match(await page.innerText("#moving-keys"), /sighting\s+track/);
    assert.equal(await page.textContent("#labels"), `${id} ${Math.hypot(vx, vy, vz).toFixed(1)} m/s`);
    const label = await page.locator("#labels span").boundingBox();
    assert.equal((await hover(page, label.x + label.width / 2, label.y + 60)).state, "occupied");
    assert.equal(await page.locator("#readout.sighted").count(), 1);
    await page.uncheck("#show-moving");
    assert.equal((await coverage(page)).drawn, 0);
    assert.equal(await page.textContent("#labels"), "");
  });
  fiesta("view", "walk.fiesta", "--lasting", "-o", "lasting.html");
  await withPage("lasting.html", async (page) => {
    await page.uncheck("#show-slice");
    const { drawn, magenta, yellow } = await coverage(page);
    assert.ok(drawn > 0 && magenta + yellow === 0 && (await page.isHidden("#moving")));
  });
});

test("a replay shows the moving things of each moment", () => {
  fiesta("fly", "--world", "moving", "--seed", "1", "-o", "moving.html");
  return withPage("moving.html", async (page) => {
    for (const layer of ["slice", "voxels", "paths"]) await page.uncheck(`#show-${layer}`);
    const at = async (time) => {
      await page.fill("#time", time);
      return { ...(await coverage(page)), labels: await page.textContent("#labels") };
    };
    const [first, early, late] = [await at("0"), await at("3"), await at("6")];
    assert.equal(first.labels, "");
    for (const { magenta, yellow, labels } of [early, late]) assert.ok(magenta > 0 && yellow > 0 && labels);
    assert.notEqual(early.labels, late.labels);
    assert.deepEqual(await at("3"), early);
  });
});

test("it opens with all of the map clear of the panel and the edges, with axes and a true scale", async () => {
  for (const name of ["map.html", "walk.html"]) {
    await withPage(name, async (page) => {
      await page.fill("#opacity", "100");
      const { left, right, top, bottom } = await coverage(page);
      const panel = await page.locator("#panel").boundingBox();
      const floor = (await page.locator("#timeline").boundingBox())?.y ?? 640;
      assert.ok(left > panel.x + panel.width && right < 998 && top > 1 && bottom < floor - 1, name);
      assert.ok(right - left > 500 || bottom - top > 420, name);
      assert.equal(await page.innerText("#axes"), "x\ny\nz");
    });
  }
  await withPage("map.html", async (page) => {
    await page.click("#from-above");
    await page.uncheck("#show-voxels");
    const [west, east] = [await hover(page, 560, 320), await hover(page, 760, 320)];
    const bar = [parseFloat(await page.textContent("#scale")), (await page.locator("#scale").boundingBox()).width];
    const metres = Math.hypot(...west.position.map((at, axis) => at - east.position[axis]));
    assert.ok(Math.abs((200 * bar[0]) / bar[1] / metres - 1) < 0.15, `${bar} for ${metres}`);
  });
});

test("a wall is seen from the sensor's side, and its recording replays with the track", () =>
  withPage("walk.html", async (page) => {
    const label = await page.locator("#labels span").boundingBox();
    assert.ok((await hover(page, label.x + label.width / 2, label.y + 60)).position[0] < 3.2);
    assert.equal(await page.textContent("#time-value"), "3.5 of 3.5 s");
    await page.fill("#time", "0");
    await coverage(page);
    assert.equal(await page.textContent("#labels"), "");
    await page.fill("#time", "2");
    await coverage(page);
    assert.ok((await page.locator("#labels span").boundingBox()).x > label.x + 20);
  }));

test("the mesh takes the place of the cubes", () =>
  withPage("map.html", async (page) => {
    await page.uncheck("#show-slice");
    const [cubes, before] = [await coverage(page), await picture(page)];
    await page.locator("#as-mesh").check({ force: true });
    assert.ok(Math.abs((await coverage(page)).drawn / cubes.drawn - 1) < 0.05 && !before.equals(await picture(page)));
  }));

test("without WebGL the page says so", async () => {
  const plain = await launch(["--disable-3d-apis"]);
  try {
    const { page, problems } = await openPage(plain, join(folder, "map.html"));
    assert.match(await page.innerText("#message"), /needs WebGL 2/);
    assert.deepEqual(problems, []);
  } finally {
    await plain.close();
  }
});
