// Makes reports with the binary that UNKNOT names, and opens them in headless Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */
/** @typedef {{folder: string, url: string, result: any}} Report */

export const binary = process.env.UNKNOT ?? assert.fail("set UNKNOT to the path of the binary");
export const scratch = mkdtempSync(join(tmpdir(), "unknot-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/** WebGL in software, so that no graphics card is needed. */
const SOFTWARE_GL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];

/** @param {string} name */
export const example = (name) => fileURLToPath(new URL(`../../../examples/${name}`, import.meta.url));

export function launch(args = SOFTWARE_GL) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((own) => join(own, name)),
  );
  return chromium.launch({
    executablePath: paths.find(existsSync) ?? assert.fail("Chromium is not on the PATH"),
    args,
  });
}

/** Reports on a problem file, or on a problem, which is first written to a file of that name.
 * @param {string} file @param {object} [problem] @returns {Report} */
export function report(file, problem) {
  const folder = mkdtempSync(join(scratch, "case-"));
  if (problem) writeFileSync(join(folder, file), JSON.stringify(problem));
  execFileSync(binary, ["report", file, "-o", "report"], { cwd: folder });
  const result = JSON.parse(readFileSync(join(folder, "report/result.json"), "utf8"));
  return { folder, url: pathToFileURL(join(folder, "report/index.html")).href, result };
}

/** Runs the command that the page offers, as if pasted into a shell. @param {Page} page @param {Report} report */
export async function runCommand(page, { folder }) {
  const env = { ...process.env, PATH: dirname(binary) + delimiter + process.env.PATH };
  execFileSync("bash", ["-c", await text(page, "#command")], { cwd: folder, env });
}

/** Opens a report and hands it to `use`; fails if the page logs an error or asks for anything but itself.
 * @param {import("playwright-core").Browser} browser @param {Report} report @param {(page: Page) => Promise<void>} use
 * @param {import("playwright-core").BrowserContextOptions} [options] */
export async function visit(browser, { url }, use, options) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  /** @type {string[]} */
  const faults = [];
  page.setDefaultTimeout(120_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on(
    "request",
    (request) => request.url() === url || request.url().startsWith("data:") || faults.push(request.url()),
  );
  page.on("console", (message) => {
    if (message.type() === "error" || /INVALID_/.test(message.text())) faults.push(message.text());
  });
  try {
    await page.goto(url);
    if (options?.javaScriptEnabled !== false) await page.locator("html.has-script").waitFor({ state: "attached" });
    await use(page);
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}

/** @param {Page} page @param {string} selector */
export async function text(page, selector) {
  return (await page.locator(selector).first().textContent()) ?? "";
}

/** The 3D view's pixels, once it is drawn. @param {Page} page */
export function picture(page) {
  return page.evaluate(async () => {
    for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
    return /** @type {HTMLCanvasElement} */ (document.getElementById("canvas")).toDataURL();
  });
}

/** Asserts that `act` changes the 3D view.
 * @param {Page} page @param {string} what @param {() => Promise<unknown>} act */
export async function changesView(page, what, act) {
  const before = await picture(page);
  await act();
  assert.ok((await picture(page)) !== before, `${what} did not change the view`);
}
