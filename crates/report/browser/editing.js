// Starts `unknot edit` in a folder of its own, and works its page with the mouse. Nothing here waits for a time.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdtempSync } from "node:fs";
import { basename, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { binary, scratch } from "./harness.js";

/** @typedef {import("playwright-core").Page} Page */

/** A new folder with copies of some of the repository's files. @param {string[]} paths */
export function folderWith(...paths) {
  const folder = mkdtempSync(join(scratch, "edit-"));
  for (const path of paths) {
    copyFileSync(fileURLToPath(new URL(`../../../${path}`, import.meta.url)), join(folder, basename(path)));
  }
  return folder;
}

/** What a command prints with `--json`. @param {string} folder @param {string[]} words */
export function run(folder, ...words) {
  return JSON.parse(spawnSync(binary, [...words, "--json"], { cwd: folder, encoding: "utf8" }).stdout);
}

/** @param {string} folder @param {string} file */
export async function serve(folder, file) {
  const server = spawn(binary, ["edit", file, "--no-open", "--json"], {
    cwd: folder,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(server, "exit");
  const [line] = await Promise.race([once(createInterface(server.stdout), "line"), ended]);
  const kill = () => (server.kill("SIGKILL"), ended);
  return { url: /** @type {string} */ (JSON.parse(line).url), kill };
}

/** Serves a file and hands its page to `use`; fails if the page throws, or asks anyone but its server for anything.
 * @param {import("playwright-core").Browser} browser @param {string} folder @param {string} file
 * @param {(page: Page, server: Awaited<ReturnType<typeof serve>>) => Promise<void>} use */
export async function edit(browser, folder, file, use) {
  const [server, context] = [
    await serve(folder, file),
    await browser.newContext({ viewport: { width: 1440, height: 900 } }),
  ];
  /** @type {string[]} */
  const faults = [];
  context.setDefaultTimeout(300_000);
  context.on("weberror", (error) => faults.push(String(error.error().stack)));
  context.on("console", (message) => /INVALID_|Content Security/.test(message.text()) && faults.push(message.text()));
  context.on(
    "request",
    (request) => request.url().startsWith(new URL(server.url).origin) || faults.push(request.url()),
  );
  try {
    const page = await context.newPage();
    await page.goto(server.url);
    await settled(page);
    await use(page, server);
  } finally {
    await context.close();
    await server.kill();
    assert.deepEqual(faults, []);
  }
}

/** Waits until the server has no work left, and the page has drawn all that it was sent. @param {Page} page */
export async function settled(page) {
  const isQuiet = async () => {
    for (let frame = 0; frame < 3; frame++) {
      await new Promise(requestAnimationFrame);
      if (document.body.ariaBusy !== "false") return false;
    }
    return true;
  };
  do await page.locator('body[aria-busy="false"]').waitFor();
  while (!(await page.evaluate(isQuiet)));
}

/** Clicks the button with this name, and waits. @param {Page} page @param {string | RegExp} name */
export async function press(page, name, within = "body") {
  await page.locator(within).getByRole("button", { name, exact: true }).first().click();
  await settled(page);
}

/** A spot of the model as it is seen: `down` its height, and `across` from its left edge there to its right. Nothing may
 * be drawn beside the model. @param {Page} page @param {number} across @param {number} down */
export function spotOn(page, across, down) {
  return page.evaluate(
    ([across, down]) => {
      const view = /** @type {HTMLCanvasElement} */ (document.getElementById("canvas"));
      const [{ width, height }, { x, y }] = [view, view.getBoundingClientRect()];
      const copy = /** @type {OffscreenCanvasRenderingContext2D} */ (
        new OffscreenCanvas(width, height).getContext("2d")
      );
      copy.drawImage(view, 0, 0);
      const { data } = copy.getImageData(0, 0, width, height);
      const inked = (/** @type {number} */ row) =>
        [...Array(width).keys()].filter((k) => data[4 * (row * width + k)] < 250);
      const between = (/** @type {number[]} */ all, /** @type {number} */ share) =>
        Math.round(all[0] + share * (all[all.length - 1] - all[0]));
      const row = between(
        [...Array(height).keys()].filter((own) => inked(own).length > 0),
        down,
      );
      return { x: x + between(inked(row), across), y: y + row };
    },
    [across, down],
  );
}

/** @param {Page} page @param {{x: number, y: number}} spot */
export async function clickAt(page, { x, y }, adding = false) {
  if (adding) await page.keyboard.down("Shift");
  await page.mouse.click(x, y);
  if (adding) await page.keyboard.up("Shift");
  await settled(page);
}

/** Takes a handle by its shaft, and drags it so many pixels the way that it points. `meanwhile` comes before it is let go.
 * @param {Page} page @param {string} way @param {number} pixels @param {() => Promise<unknown>} [meanwhile] */
export async function pull(page, way, pixels, meanwhile) {
  const [from, to] = await page.locator(`#handle-${way} .shaft`).evaluate((/** @type {SVGPathElement} */ shaft) => {
    const { x, y } = /** @type {Element} */ (shaft.ownerSVGElement).getBoundingClientRect();
    return [20, 21].map((along) => shaft.getPointAtLength(along)).map((at) => ({ x: x + at.x, y: y + at.y }));
  });
  await page.mouse.move(from.x, from.y);
  await page.mouse.down();
  await page.mouse.move(from.x + pixels * (to.x - from.x), from.y + pixels * (to.y - from.y), { steps: 4 });
  await meanwhile?.();
  await page.mouse.up();
  await settled(page);
}

/** The state of each constraint in the list, by name. @param {Page} page */
export function states(page) {
  return page
    .locator("#list li")
    .evaluateAll((rows) => Object.fromEntries(rows.map(({ dataset }) => [dataset.name, dataset.state])));
}
