// Curves, regions, limits and measurements, and what a surface is judged by.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { changesView, launch, picture, report, runCommand, text, visit } from "./harness.js";
import { panel, scan } from "./problems.js";

const browser = await launch();
after(() => browser.close());

const seal = { name: "seal", type: "hold", curve: "outline", continuity: "G1" };
const crown = { name: "crown", type: "position", point: "middle", move: [0, 0, 5] };

/** @param {import("./harness.js").Page} page */
async function labels(page) {
  await picture(page);
  return page.locator(".label > text:last-child").allTextContents();
}

/** @param {import("./harness.js").Page} page @param {string} table @param {string} name */
const cells = (page, table, name) => page.locator(`${table} tr`, { hasText: name }).locator("td").allTextContents();

test("a crown is judged by its deviation, curvature, zebra, sections and edges", () =>
  visit(browser, report("crown.json", panel([seal, crown])), async (page) => {
    assert.match(await text(page, "#facts"), /moves up to 5 mm, near \(50, 50, 0\)/);
    assert.match(await text(page, "#scale-ticks"), /−5 sunk.*raised 5/);
    assert.match(await text(page, "#scores"), /objective: fair/);
    assert.ok((await labels(page)).includes("seal"));
    for (const name of ["Distance", "Curvature"]) {
      await changesView(page, name, () => page.getByRole("radio", { name }).check());
    }
    assert.match((await labels(page))[0], /^peak 0\.\d+ \/mm$/);
    for (const name of ["Zebra", "Both"])
      await changesView(page, name, () => page.getByRole("radio", { name }).check());
    assert.deepEqual(await page.locator("#captions p").allTextContents(), ["Initial shape", "Deformed shape"]);
    const sections = await page.locator("#sections figcaption").allTextContents();
    assert.match(
      sections.join(),
      /^x = 50 mmbefore: straighty right, z up,x = 50 mmafter: least radius.*y = 50 mmafter/,
    );
    const edge = await cells(page, "#joins", "held by seal");
    assert.deepEqual([edge[1], edge[3], edge[5], edge[8]], ["G1", "of 0.001 mm", "of 0.01°", "Held"]);
  }));

test("curves in conflict are labelled, and no value is offered for them", async () => {
  const lift = { name: "lift", type: "position", curve: "crease", move: [0, 0, 2] };
  const own = report("lift.json", panel([seal, lift]));
  await visit(browser, own, async (page) => {
    assert.deepEqual((await labels(page)).map((label) => label.split(" ")[0]).sort(), ["lift", "seal"]);
    assert.ok(await page.getByText("Where it conflicts", { exact: true }).isVisible());
    assert.ok(await page.getByLabel("Remedy").isHidden());
    assert.equal(await page.getByText("or change").count(), 0);
    assert.equal((await cells(page, "#constraints", "lift"))[2], "crease");
    await changesView(page, "Zoom to it", () => page.getByRole("button", { name: "Zoom to it" }).click());
    await runCommand(page, own);
  });
});

test("a limit that is reached is named and marked", async () => {
  const pulls = [0.3, 0.7].map((u) => [`p${u}`, { surface: "skin", uv: [u, 0.5] }]);
  const constraints = pulls.map(([point]) => ({ ...crown, name: point, point }));
  const mould = { name: "mould", type: "deviation", region: "all", max: 5.5 };
  await visit(
    browser,
    report("mould.json", panel([seal, mould, ...constraints], Object.fromEntries(pulls))),
    async (page) => {
      assert.match(await text(page, "#facts"), /touches the limit mould/);
      assert.ok((await labels(page)).includes("mould ≤ 5.5 mm, reached"));
      assert.equal((await cells(page, "#constraints", "mould")).at(-1), "At its limit");
    },
  );
});

test("a scan is a residual map and a histogram, and only its outlier is named", () =>
  visit(browser, report("scan.json", scan()), async (page) => {
    assert.match((await labels(page)).join(), /^m210, (2\.9|3)[.\d]* mm off$/);
    const counts = await page
      .locator("#histogram rect")
      .evaluateAll((bars) => bars.map((bar) => Number(bar.dataset.count)));
    assert.equal(
      counts.reduce((a, b) => a + b),
      399,
    );
    assert.deepEqual(await page.locator("#outliers .names").allTextContents(), ["m210"]);
    await changesView(page, "Plain", () => page.getByRole("radio", { name: "Plain" }).check());
    await changesView(page, "the link", () => page.locator("#scan button").click());
  }));

test("a wall shows its thickness, and where it thins", () => {
  const problem = panel([seal, { ...crown, move: [0, 0, -1] }]);
  const [skin] = problem.surfaces;
  const control_points = skin.control_points.map((row) => row.map(([x, y]) => [x, y, -3]));
  problem.surfaces.push({ ...skin, name: "liner", control_points });
  return visit(browser, report("wall.json", problem), async (page) => {
    assert.match(
      await text(page, "#facts"),
      /The wall changes most near \(50, 50, (0|-3)\): from 3 mm to 2(\.001)? mm/,
    );
    for (const name of ["Wall", "Gain or loss"])
      await changesView(page, name, () => page.getByRole("radio", { name }).check());
    assert.match(await text(page, "#scale-ticks"), /−1 thinner/);
  });
});
