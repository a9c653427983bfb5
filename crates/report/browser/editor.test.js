// The editor, worked as a designer would work it.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { clickAt, edit, folderWith, press, pull, run, serve, settled, spotOn, states } from "./editing.js";
import { changesView, launch, text } from "./harness.js";
import { panel } from "./problems.js";

const browser = await launch();
after(() => browser.close());

/** A folder with a problem in it. @param {object} problem */
function folderOf(problem) {
  const folder = folderWith();
  writeFileSync(join(folder, "panel.json"), JSON.stringify(problem, null, 1));
  return folder;
}

/** A panel whose outline is held, and whose middle is lifted. */
const lifted = (name = "lift") =>
  panel([
    { name: "seal", type: "hold", curve: "outline" },
    { name, type: "position", point: "middle", move: { normal: 4 } },
  ]);

test("from a CAD model, through a conflict, to a deformed STEP file, with the mouse alone", async () => {
  const folder = folderWith("data/windscreen.igs");
  let lift = NaN;
  await edit(browser, folder, "windscreen.igs", async (page) => {
    const [middle, edge] = [await spotOn(page, 0.42, 0.5), await spotOn(page, 1, 0.5)];
    await page.mouse.move(edge.x, edge.y);
    await page.locator("#tip", { hasText: "Edge of" }).waitFor();
    await clickAt(page, edge);
    await press(page, "Outline");
    await press(page, "Hold G1");

    await clickAt(page, middle);
    await pull(page, "normal", 8, () => page.locator("#captions", { hasText: "Deformed shape" }).waitFor());
    lift = Number(await page.inputValue("#amount"));
    assert.ok(lift > 5, `the middle is pulled by ${lift} mm`);
    assert.deepEqual(await states(page), { "hold-1": "met", "move-1": "met" });

    await clickAt(page, edge);
    await pull(page, "normal", 8);
    const conflicting = { "hold-1": "in-conflict", "move-1": "met", "move-2": "in-conflict" };
    assert.deepEqual(await states(page), conflicting);
    assert.match(await text(page, ".card header"), /move-2 .*hold-1|hold-1 .*move-2/);
    assert.equal(await text(page, "#captions"), "Last good shape");
    assert.deepEqual((await page.locator("#labels .label:not(.quiet)").allTextContents()).sort(), [
      "1hold-1",
      "1move-2",
    ]);

    await changesView(page, "pointing at a way out", () => page.locator(".way", { hasText: "hold-1" }).hover());
    assert.match(await text(page, "#captions"), /Without hold-1/);
    await press(page, /Switch off move-2/);
    const resolved = { "hold-1": "met", "move-1": "met", "move-2": "off" };
    assert.deepEqual(await states(page), resolved);
    await press(page, "Undo");
    assert.deepEqual(await states(page), conflicting);
    await press(page, "Redo");
    assert.deepEqual(await states(page), resolved);

    await press(page, "Save");
    await press(page, "Export…");
    await press(page, "Export", "dialog[open]");
    await page.locator(".notice", { hasText: "Wrote windscreen-deformed.step" }).waitFor();
  });

  const checked = run(folder, "check", "windscreen.toml");
  assert.deepEqual([checked.verdict, checked.counts.constraints], ["consistent", 2]);
  /** How far a point of the initial model is from the exported one. @param {number[]} near */
  const gapAt = (near) => {
    const probe = { surfaces: [{ import: "windscreen-deformed.step" }], points: { probe: { near } } };
    writeFileSync(join(folder, "probe.json"), JSON.stringify(probe));
    return Math.hypot(...near.map((x, axis) => x - run(folder, "check", "probe.json").points.probe.at[axis]));
  };
  const saved = readFileSync(join(folder, "windscreen.toml"), "utf8");
  assert.match(saved, /continuity = "G1"/);
  assert.ok(
    Math.abs(gapAt(checked.points["point-1"].at) / lift - 1) < 0.02,
    "the middle has risen as far as it was pulled",
  );
  assert.ok(gapAt(JSON.parse(/edge = (\[.*?\])/.exec(saved)?.[1] ?? "")) < 0.1, "the edge has stayed");
});

test("every kind of constraint is on a menu, and today's values hold", async () => {
  const liner = lifted().surfaces.map((own) => ({
    ...own,
    name: "liner",
    control_points: own.control_points.map((row) => row.map(([x, y]) => [x, y, -5])),
  }));
  const problem = { ...lifted(), curves: { outline: { border: "skin" } }, regions: { below: { surface: "liner" } } };
  const folder = folderOf({
    ...problem,
    tolerance: { length: 0.01, angle: 0.05 },
    surfaces: [...problem.surfaces, ...liner],
  });
  await edit(browser, folder, "panel.json", async (page) => {
    const offered = new Set();
    /** Notes what is on the menu, and makes and undoes each of some offers. @param {string[]} labels */
    const make = async (...labels) => {
      for (const own of await page.locator("#offers button").all()) offered.add(await own.getAttribute("data-type"));
      for (const label of labels) {
        await press(page, new RegExp(`^${label}`), "#offers");
        const all = Object.values(await states(page));
        assert.ok(all.length === 3 && !all.includes("in-conflict") && !all.includes("unknown"), `${label}: ${all}`);
        await press(page, "Undo");
      }
    };
    await press(page, "Top");
    const spots = [];
    for (const [across, down] of [
      [0.25, 0.3],
      [0.75, 0.3],
      [0.75, 0.7],
      [0.25, 0.8],
    ])
      spots.push(await spotOn(page, across, down));
    for (const [k, labels] of [["Normal direction"], ["Distance"], ["Angle"], []].entries()) {
      await clickAt(page, spots[k], k > 0);
      await make(...labels);
    }
    await page.keyboard.press("t");
    await clickAt(page, spots[0]);
    await make("Length", "Through");
    for (const tool of ["x", "b"]) {
      // The last selection's handles lie where the next drag starts.
      await page.keyboard.press("Escape");
      await page.keyboard.press(tool);
      await page.mouse.move(spots[2].x - 90, spots[2].y - 90);
      await page.mouse.down();
      await page.mouse.move(spots[2].x - 75, spots[2].y - 75, { steps: 2 });
      await page.mouse.up();
      await settled(page);
      assert.equal(await text(page, "#menu-title"), tool === "b" ? "Ball" : "Box");
    }
    await make("Area", "Volume", "Deviation", "Clear of a region", "Radius", "Draft");
    const schema = JSON.stringify(run(folder, "schema"));
    const kinds = new Set([...schema.matchAll(/"type":\{"const":"(\w+)"/g)].map((match) => match[1]));
    assert.deepEqual([...offered].sort(), [...kinds].sort());
  });
});

test("the nearest value ends a conflict, and saving keeps the file's comments", async () => {
  const folder = folderWith("examples/glass.toml");
  const before = readFileSync(join(folder, "glass.toml"), "utf8");
  await edit(browser, folder, "glass.toml", async (page) => {
    await press(page, "or change dis14 from 100 mm to 110 mm");
    await press(page, /change dis23/);
    assert.equal((await states(page)).dis14, "redundant");
    await page.keyboard.press("Control+s");
    await page.locator("#unsaved", { hasText: /^saved/ }).waitFor();
  });
  const amended = before.replace("value = 100", "value = 110").replace("value = 80", "value = 88");
  assert.equal(readFileSync(join(folder, "glass.toml"), "utf8"), amended);
});

test("names stay text, and the keyboard does what the mouse does", async () => {
  const name = `<img src=x onerror="throw 1"></script>`;
  await edit(browser, folderOf(lifted(name)), "panel.json", async (page) => {
    await page.locator("#list strong").last().click();
    await settled(page);
    assert.equal(await page.inputValue("[aria-label=name]"), name);
    await page.fill("[aria-label=name]", "seal");
    await page.keyboard.press("Enter");
    await page.locator(".fault", { hasText: "used twice" }).waitFor();
    await page.fill("[aria-label=name]", "<b>__proto__");
    await page.keyboard.press("Enter");
    await settled(page);
    assert.deepEqual(Object.keys(await states(page)), ["seal", "<b>__proto__"]);
    assert.equal(await page.locator("body img, body b").count(), 0);

    await page.keyboard.press("Escape");
    await page.keyboard.press("n");
    await changesView(page, "a typed move", async () => {
      await page.keyboard.type("-2,5\n");
      await settled(page);
    });
    assert.equal(await page.inputValue("[aria-label='move normal']"), "-2.5");
    await page.keyboard.press("Escape");
    for (const key of ["c", "d", "d"]) {
      await changesView(page, `the key ${key}`, () => page.keyboard.press(key).then(() => settled(page)));
    }
    await page.keyboard.press("Delete");
    await settled(page);
    assert.deepEqual(await states(page), { seal: "met" });
    await page.keyboard.press("Control+z");
    await settled(page);
    assert.equal(Object.keys(await states(page)).length, 2);
  });
});

test("a reload, a second tab, a changed file and a killed server lose nothing", async () => {
  const folder = folderOf(lifted());
  await edit(browser, folder, "panel.json", async (page, server) => {
    const buffer = Buffer.from("name;x;y;z;dz\nprobe;20;30;0;1,5\n");
    await page.setInputFiles("#sheet", { name: "targets.csv", mimeType: "text/csv", buffer });
    await page.locator("[data-name=probe][data-state=met]").waitFor();
    const second = await page.context().newPage();
    await second.goto(server.url);
    await second.uncheck("[data-name=lift] > input");
    await settled(second);
    await second.close();
    await page.locator("[data-name=lift][data-state=off]").waitFor();
    await page.reload();
    await settled(page);
    const edited = { seal: "met", lift: "off", "targets.csv": "", probe: "met" };
    assert.deepEqual(await states(page), edited);

    writeFileSync(join(folder, "panel.json"), JSON.stringify(lifted("theirs")));
    await page.locator("#banner", { hasText: "has changed on disk" }).waitFor();
    await press(page, "Save");
    await press(page, "Cancel", "dialog[open]");
    assert.match(readFileSync(join(folder, "panel.json"), "utf8"), /theirs/);

    await server.kill();
    await page.locator("#banner", { hasText: "Your edits are kept" }).waitFor();
    const [again, later] = [await serve(folder, "panel.json"), await browser.newPage()];
    try {
      await later.goto(again.url);
      await settled(later);
      assert.deepEqual(await states(later), edited);
    } finally {
      await later.close();
      await again.kill();
    }
  });
});
