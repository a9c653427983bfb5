// The page, as a designer uses it.
import assert from "node:assert/strict";
import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { changesView, example, launch, picture, report, runCommand, text, visit } from "./harness.js";
import { bars, carWindow, cylinder } from "./problems.js";

const browser = await launch();
after(() => browser.close());
const glass = report(example("glass.toml"));
const { CAR_WINDOW } = process.env;

/** Takes another fix for the first conflict, and sees the view, the scores and the command follow.
 * @param {import("./harness.js").Report} own */
function choosesAnotherFix(own) {
  return visit(browser, own, async (page) => {
    const [best] = own.result.configurations;
    const fixes = best.fixes.with(0, Number(best.fixes[0] === 0));
    const index = own.result.configurations.findIndex((/** @type {any} */ other) => `${other.fixes}` === `${fixes}`);
    assert.ok((await text(page, "#command")).includes(` --remove ${best.remove.join(",")} `));
    // Without a pointer over the card, nothing but the choice can change the view.
    await changesView(page, "another fix", () =>
      page.locator(`[name=fix-0][value="${fixes[0]}"]`).dispatchEvent("click"),
    );
    const { remove, dg } = own.result.configurations[index];
    assert.ok((await text(page, "#command")).includes(` --remove ${remove.join(",")} `));
    assert.ok(Math.abs(Number(await text(page, "#scores div:nth-child(2) dd")) - dg) <= 1e-3 * dg);
    assert.equal(await page.locator("tr.current").getAttribute("data-index"), String(index));
    await runCommand(page, own);
    assert.equal(readdirSync(own.folder).filter((name) => name.endsWith("-solved.step")).length, 1);
    const files = readdirSync(join(own.folder, "report")).map((name) => statSync(join(own.folder, "report", name)));
    assert.ok(files.reduce((sum, file) => sum + file.size, 0) < 15e6);
  });
}

test("the glass follows the chosen fix", () => choosesAnotherFix(glass));
test("the door follows the chosen fix", () => choosesAnotherFix(report(example("door.toml"))));
test("a car window follows the chosen fix", { skip: !CAR_WINDOW && "CAR_WINDOW is not set" }, () =>
  choosesAnotherFix(report("window.json", carWindow(CAR_WINDOW ?? ""))),
);

test("every control of the view acts, from the keyboard too", () =>
  visit(browser, glass, async (page) => {
    for (const name of ["Zebra", "Curvature", "Gaussian", "Freedom", "Plain", "Initial", "Deformed"]) {
      await changesView(page, name, () => page.getByRole("radio", { name }).check());
    }
    for (const name of ["Overlay initial", "Control net", "Side by side"]) {
      await changesView(page, name, () => page.getByLabel(name).press("Space"));
    }
    await changesView(page, "Magnify", () => page.getByLabel("Magnify").press("ArrowRight"));
    await changesView(page, "Top", () => page.getByRole("button", { name: "Top" }).press("Enter"));
    for (const key of ["ArrowUp", "Shift+ArrowLeft", "+", "Home"]) {
      await changesView(page, key, () => page.locator("#canvas").press(key));
    }
    await page.mouse.move(800, 300);
    await changesView(page, "the wheel", () => page.mouse.wheel(0, -200));
    await page.mouse.down();
    await changesView(page, "a drag", () => page.mouse.move(860, 320));
  }));

test("the table sorts, and it and the plot choose what is shown", () =>
  visit(browser, glass, async (page) => {
    const sort = page.getByRole("button", { name: "dg" });
    await sort.click();
    await sort.click();
    const cells = page.locator("#configurations tbody td:nth-child(5)");
    const sorted = await cells.evaluateAll((own) => own.map((cell) => Number(cell.dataset.value)));
    assert.deepEqual(
      sorted,
      glass.result.configurations
        .map((/** @type {any} */ own) => own.dg)
        .toSorted((/** @type {number} */ a, /** @type {number} */ b) => b - a),
    );
    await changesView(page, "a row", () => page.locator('tr[data-index="8"] .names').click());
    assert.equal(await page.locator("#plot .current").getAttribute("data-index"), "8");
    assert.equal(
      await page.locator("[name=fix-1]:checked").inputValue(),
      String(glass.result.configurations[8].fixes[1]),
    );
    await changesView(page, "a mark", () => page.locator('.mark[data-index="0"] .dot').click());
    await page.getByRole("radio", { name: "Remove dis14" }).check();
    const fate = await page.locator("#constraints tr", { hasText: "dis14" }).locator("td").allTextContents();
    assert.deepEqual(fate.slice(3), ["100 mm", "110 mm", "10 mm", "Removed"]);
  }));

test("labels keep off each other", () =>
  visit(browser, glass, async (page) => {
    await page.getByLabel("Label all").check();
    await picture(page);
    const boxes = await page
      .locator(".label rect")
      .evaluateAll((own) => own.map((rect) => rect.getBoundingClientRect()));
    assert.ok(boxes.length >= 20, `${boxes.length} labels`);
    for (const [k, a] of boxes.entries()) {
      assert.ok(
        boxes
          .slice(0, k)
          .every((b) => a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top),
      );
    }
  }));

test("a clicked point is on the surface, and can be pasted", () =>
  visit(browser, report("wall.json", cylinder({})), async (page) => {
    await page.locator("#canvas").click();
    await picture(page);
    const point = JSON.parse(await text(page, "#point"));
    assert.ok(Math.abs(Math.hypot(point.near[0] - 1000, point.near[1]) - 50) < 1e-3, `${point.near}`);
    const { at } = report("wall.json", cylinder({ point })).result.points.point;
    assert.ok(Math.hypot(...[0, 1, 2].map((axis) => at[axis] - point.near[axis])) < 1e-3);
  }));

test("odd names stay text, in the page and in its commands", async () => {
  const names = [
    ["</script><b>", "<!--", 'a"b'],
    ["Türgriff", "$(exit 1)", "玻璃"],
    ["-it's", "a\nb", "x, y"],
  ];
  const own = report("it's a.json", bars(names));
  await visit(browser, own, async (page) => {
    assert.equal(await text(page, ".subject bdi"), names[0][0]);
    assert.equal(await page.locator("b").count(), 0);
    const solved = () => JSON.parse(readFileSync(join(own.folder, "it's a-solved.json"), "utf8")).constraints;
    for (const fix of [0, 1, 2]) {
      const removed = own.result.conflicts.map((/** @type {any} */ conflict) => conflict.fixes[fix][0]);
      for (const conflict of [0, 1, 2]) await page.locator(`[name=fix-${conflict}][value="${fix}"]`).check();
      await runCommand(page, own);
      assert.deepEqual(
        solved().map((/** @type {any} */ kept) => kept.name),
        names.flat().filter((name) => !removed.includes(name)),
      );
    }
    await page.getByLabel("Remedy").selectOption("amend");
    await runCommand(page, own);
    assert.equal(solved().length, 9);
  });
});

test("a choice that was not scored says so, and its command works", async () => {
  const own = report("bars.json", bars(Array.from({ length: 20 }, (_, k) => [`a${k}`, `b${k}`, `d${k}`])));
  await visit(browser, own, async (page) => {
    for (let conflict = 0; conflict < 20; conflict++) {
      await page.locator(`[name=fix-${conflict}]:not(:checked)`).first().dispatchEvent("click");
    }
    assert.match(await text(page, "#choice-notes"), /not scored/);
    assert.ok(await page.locator("#scores").isHidden());
    await runCommand(page, own);
    assert.equal(JSON.parse(readFileSync(join(own.folder, "bars-solved.json"), "utf8")).constraints.length, 40);
  });
});

test("an empty problem has a page too", () =>
  visit(browser, report("empty.json", {}), async (page) => {
    await picture(page);
    assert.match(await text(page, "h1"), /no constraints/);
  }));

test("a phone needs no sideways scrolling", () =>
  visit(
    browser,
    glass,
    async (page) => {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    },
    { viewport: { width: 360, height: 740 } },
  ));

test("without a script, the verdict, the figures and the command are still there", () =>
  visit(
    browser,
    glass,
    async (page) => {
      assert.match(await text(page, "h1"), /2 conflicts/);
      assert.ok(
        (await page.locator(".figures img").first().isVisible()) && (await page.locator("#command").isVisible()),
      );
    },
    { javaScriptEnabled: false },
  ));

test("without WebGL the figures stand in, and choosing still works", async (context) => {
  const plain = await launch(["--disable-3d-apis"]);
  context.after(() => plain.close());
  await visit(plain, glass, async (page) => {
    assert.ok(await page.locator("#canvas").isHidden());
    const images = await page.locator(".figures img").all();
    assert.ok(images.length > 0, "there are no figures");
    for (const image of images) {
      assert.ok(await image.isVisible());
      await image.evaluate((own) => /** @type {HTMLImageElement} */ (own).decode());
    }
    await page.getByRole("radio", { name: "Remove pos1" }).check();
    assert.match(await text(page, "#command"), /pos1/);
  });
});
