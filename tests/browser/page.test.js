// What a page shows of models, problems and fields.
import assert from "node:assert/strict";
import { test } from "node:test";
import { NAME, WHITE, click, count, flawlab, pixels, shown } from "./pages.js";

const RED = 0x1e23d7;

/** The pixels that a blue line covers by half or more. Its pure ones vary from run to run where it lies on a dark edge. */
const bluish = (all) => all.filter((pixel) => (pixel >> 16) - (pixel & 0xff) > 110).length;

test("a click gives a selector that picks that surface, and a patch's name stays text", async (t) => {
  const page = await shown(t, "dirty");
  // The middle of the post's top, its mantle, and the top of the plate.
  for (const [x, y, same] of [[300, 180, "patch(name)"], [300, 280, 'patch("post")'], [160, 360, 'on_plane("z", 1)']]) {
    const { selectors: [surface, patch] } = await click(page, x, y);
    const [picked, both, expected, ofPatch] = JSON.parse(
      flawlab(`[part.count(${surface}), part.count(${surface} & ${same}), part.count(${same} & !side("zmin")), part.count(${surface} & ${patch})]`),
    );
    assert.ok(picked > 0);
    assert.deepEqual([both, expected, ofPatch], [picked, picked, picked]);
  }
  assert.equal((await click(page, 300, 180)).selectors[1], `patch(${JSON.stringify(NAME)})`);
  assert.equal(await page.locator("b").count(), 0);
  assert.deepEqual((await click(page, 5, 5)).selectors, []);
  assert.match((await click(page, 300, 280)).selectors[0], /^face_at/);
  await page.selectOption("#division", { label: "a smooth surface" });
  const [mantle] = (await click(page, 300, 280)).selectors;
  assert.match(mantle, /^surface_at/);
  // The 64 sides of the post, which is 2 high.
  assert.ok(Math.abs(Number(flawlab(`part.select(${mantle}).area`)) - 256 * Math.sin(Math.PI / 64)) < 1e-9, mantle);
});

test("it draws flaws by kind, orbits and zooms", async (t) => {
  const page = await shown(t, "part.delete(patch(name))");
  const first = await pixels(page);
  assert.ok(count(first, WHITE) < 280000);
  // The rim is an ellipse of about 450 pixels around, and its line is 2 to 3 wide, by its slope.
  assert.ok(bluish(first) > 2 * 450 && bluish(first) < 3 * 450, `${bluish(first)} blue pixels`);
  await page.getByLabel("64 free edges").uncheck();
  assert.equal(bluish(await pixels(page)), 0);
  await page.mouse.move(300, 300);
  await page.mouse.wheel(0, 462);
  await page.waitForTimeout(100);
  const ratio = (360000 - count(await pixels(page), WHITE)) / (360000 - count(first, WHITE));
  assert.ok(Math.abs(ratio - 0.25) < 0.02, `half the size covers ${ratio}`);
  await page.mouse.down();
  await page.mouse.move(300, 590, { steps: 3 });
  await page.mouse.up();
  // From above, one looks through the hole at the bottom.
  assert.equal((await click(page, 300, 300)).point, "[2, 2, 0]");
});

test("a problem lists its supports and loads", async (t) => {
  const page = await shown(t, "bent, #{ title: name }");
  assert.equal(await page.textContent("h1"), NAME);
  assert.deepEqual(await page.locator("#marks label").allTextContents(), ['fix on side("zmin")', `force [1, 0, -1] on patch(${JSON.stringify(NAME)})`]);
  assert.ok(count(await pixels(page), RED) > 300 && (await page.locator("b").count()) === 0);
});

for (const [solution, expected] of Object.entries({
  "bent.solve(cells)": "let s = r.stress(p); let u = r.displacement(p); [r.von_mises(p), u.norm, u.x, u.y, u.z, s.xx, s.yy, s.zz, s.xy, s.yz, s.xz, r.principal(p)[0], r.principal(p)[2]]",
  'heat(part, #{ conductivity: 2 }).temperature(side("xmin"), 300).flux(patch(name), 1).solve(cells)': "let q = r.flux(p); [r.temperature(p), q.norm, q.x, q.y, q.z]",
})) {
  test(`every field has flawlab's value, on the surface and on a cut: ${solution.slice(0, 4)}`, async (t) => {
    const page = await shown(t, solution);
    for (const axis of ["none", "y"]) {
      await page.selectOption("#axis", { label: axis });
      const { point, selectors } = await click(page, 320, 280);
      assert.equal(selectors.length === 0 && JSON.parse(point)[1] === 2, axis === "y");
      const values = JSON.parse(flawlab(`let r = ${solution}; let p = ${point}; ${expected}`));
      assert.equal(await page.locator("#field option").count(), values.length);
      for (const [index, value] of values.entries()) {
        await page.selectOption("#field", { index });
        const given = Number((await page.textContent("#value")).split(" = ")[1]);
        assert.ok(Math.abs(given - value) < 0.01 * Math.abs(value) + 2e-4 * Math.min(1, values[0]), `field ${index}: ${given} against ${value}`);
      }
    }
  });
}

test("a grid along a turned part's own axes gives flawlab's stress, on the surface and on a cut", async (t) => {
  const bar = 'box([-4, -1.5, -1], [4, 1.5, 1]).rotate([1, 2, 3], 35)';
  const solution = `elasticity(${bar}, #{ young: 1000, poisson: 0.3 }).fix(patch("xmin")).force(patch("xmax"), [0, 1, -1])
    .solve(#{ accuracy: "draft" })`;
  const page = await shown(t, `${solution}, #{ view: "-y" }`);
  for (const axis of ["none", "y"]) {
    await page.selectOption("#axis", { label: axis });
    const { point, value, selectors } = await click(page, 310, 280);
    assert.equal(selectors.length === 0, axis === "y");
    const expected = Number(flawlab(`${solution}.von_mises(${point})`));
    assert.ok(Math.abs(value / expected - 1) < 0.005, `${value} against ${expected}`);
  }
});

test("each side of a gap within one cell shows its own values, on the surface and on a cut", async (t) => {
  const plates = 'box([0, 0, 0], [4, 4, 2]).join(box([0, 0, 2.01], [4, 4, 4]))';
  const apart = `heat(${plates}, #{ conductivity: 1 }).temperature(side("zmin"), 10).temperature(side("zmax"), 20)`;
  const page = await shown(t, `${apart}.solve(#{ cells: 1 }), #{ view: "-y" }`);
  for (const axis of ["none", "y"]) {
    await page.selectOption("#axis", { label: axis });
    assert.equal((await click(page, 300, 290)).value, 20);
    assert.equal((await click(page, 300, 310)).value, 10);
  }
});

test("a cut is filled where the body is, and the warp moves it", async (t) => {
  const page = await shown(t, 'bent.solve(cells), #{ view: "-y", undeformed: false }');
  await page.uncheck("#extremes");
  const whole = await pixels(page);
  await page.selectOption("#axis", "1");
  const cut = await pixels(page);
  assert.ok(Math.abs(count(cut, WHITE) - count(whole, WHITE)) < 600 && cut[280 * 600 + 300] !== whole[280 * 600 + 300]);
  await page.locator("#warp").press("End");
  const edge = (all) => all.slice(220 * 600).findIndex((pixel) => pixel !== WHITE);
  assert.ok(edge(await pixels(page)) > edge(cut) + 20);
});

test("each material shows its own stress, a graded one too, on the surface and on a cut", async (t) => {
  const graded = "#{ young: |p| 100 * (1 + p.z * p.z), poisson: 0.2 }";
  const solution = `bent.material(in_box([0, 0, 1.7], [4, 4, 4]), ${graded}).solve(cells)`;
  const page = await shown(t, `${solution}, #{ view: "-y" }`);
  for (const axis of ["none", "y"]) {
    await page.selectOption("#axis", { label: axis });
    const heights = [];
    for (const y of [220, 270, 290, 320]) {
      const { point, value } = await click(page, 330, y);
      const expected = Number(flawlab(`${solution}.von_mises(${point})`));
      assert.ok(Math.abs(value / expected - 1) < 0.01, `${value} against ${expected} at ${point}`);
      heights.push(JSON.parse(point)[2]);
    }
    assert.ok(heights[0] > 1.7 && heights[3] < 1.7, `${heights}`);
  }
});

test("an assembly shows its parts in colours and its joints, and a part's name stays text", async (t) => {
  const parts = "{ let parts = #{ base: box([0, 0, 0], [4, 4, 1]) }; parts[name] = box([1, 1, 1], [3, 3, 3]); parts }";
  const page = await shown(t, `elasticity(assembly(${parts}), material("steel"))`);
  assert.deepEqual(await page.locator("#marks label").allTextContents(), ["1 bonded joint", NAME, "base"]);
  assert.equal(await page.locator("b").count(), 0);
  const coloured = await pixels(page);
  assert.ok(count(coloured, 0x141414) > 200);
  await page.getByLabel("base").uncheck();
  const plain = await pixels(page);
  assert.ok(coloured.filter((pixel, k) => pixel !== plain[k]).length > 30000);
});

test("a mode swings until it is stopped, and each has its own shape", async (t) => {
  const modes = 'elasticity(part, material("steel")).fix(side("zmin")).modes(4, cells)';
  const page = await shown(t, modes);
  const look = async () => (await page.screenshot({ clip: { x: 0, y: 0, width: 600, height: 600 } })).toString("base64");
  const first = await look();
  await page.waitForTimeout(400);
  assert.notEqual(await look(), first);

  await page.uncheck("#play");
  await page.fill("#frame", "3");
  await page.fill("#warp", "0");
  assert.match(await page.textContent("#name"), /^mode 3, with the frequency/);
  assert.deepEqual(await pixels(page), await pixels(page));
  const { point, value } = await click(page, 300, 180);
  assert.ok(Math.abs(value / Number(flawlab(`${modes}.shape(3).displacement(${point}).norm`)) - 1) < 2e-3);
});

test("a history steps through its times under one colour bar", async (t) => {
  const history = 'heat(part, material("steel")).temperature(side("zmin"), 100).transient(20, [0.1, 0.3, 1], cells)';
  const page = await shown(t, history);
  assert.equal(await page.textContent("#name"), "heat at the time 1");
  const low = await page.inputValue("#low");
  await page.fill("#frame", "1");
  assert.equal(await page.inputValue("#low"), low);
  const { point, value } = await click(page, 300, 180);
  assert.ok(Math.abs(value / Number(flawlab(`${history}.at(0.3).temperature(${point})`)) - 1) < 1e-3);
  await page.check("#play");
  await page.waitForFunction(() => document.getElementById("name").textContent === "heat at the time 0.1");
});

test("the page takes a thermal strain out of the stress as flawlab does", async (t) => {
  const wood = 'material("steel") + #{ expansion: [1e-5, 2e-5, 4e-5], axes: [[1, 1, 0], [0, 1, 1]] }';
  const warmed = `elasticity(part, ${wood}).fix(side("zmin")).thermal_strain(|p| 10 * p.x * p.x + p.z).solve(cells)`;
  const page = await shown(t, warmed);
  for (const [x, y] of [[300, 280], [160, 360]]) {
    const { point, value } = await click(page, x, y);
    assert.ok(Math.abs(value / Number(flawlab(`${warmed}.von_mises(${point})`)) - 1) < 0.01);
  }
});
