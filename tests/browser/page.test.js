// The pages that flawlab writes, in headless Chromium. FLAWLAB and CHROMIUM name the two programs.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launch } from "./launch.js";

const program = resolve(process.env.FLAWLAB ?? "target/release/flawlab");
const folder = mkdtempSync(join(tmpdir(), "flawlab-pages-"));
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const NAME = '</script><b>"\\<!--';
const GIVEN = `
  let name = ${JSON.stringify(NAME)};
  let part = (box([0, 0, 0], [4, 4, 1]) + cylinder([2, 2, 0], [2, 2, 3], 1).named("post")).named(side("zmax"), name);
  let dirty = part.subdivide(0.5).corrupt(#{ eps: 0.002, seed: 2 });
  let bent = elasticity(part, #{ young: 1000, poisson: 0.3 }).fix(side("zmin")).force(patch(name), [1, 0, -1]);
  let cells = #{ cells: 5 };`;

function flawlab(code) {
  const env = { ...process.env, TMPDIR: folder, BROWSER: "", DISPLAY: "", WAYLAND_DISPLAY: "", WSL_DISTRO_NAME: "" };
  return execFileSync(program, ["eval", "--quiet", GIVEN + code], { cwd: folder, encoding: "utf8", env }).trim();
}

/** Opens what `show` writes, and fails the test if the page logs an error or asks for any other file. */
async function shown(t, what) {
  const url = pathToFileURL(flawlab(`show(${what})`)).href;
  const page = await browser.newPage({ viewport: { width: 933, height: 600 }, offline: true });
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => /error|INVALID/i.test(message.type() + message.text()) && faults.push(message.text()));
  page.on("request", (request) => request.url() !== url && faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

/** The scene's 600 × 600 pixels, as one number each. */
async function pixels(page) {
  await page.waitForSelector("body[data-state=drawn]");
  const png = (await page.screenshot({ clip: { x: 0, y: 0, width: 600, height: 600 } })).toString("base64");
  return page.evaluate(async (png) => {
    const context = new OffscreenCanvas(600, 600).getContext("2d");
    context.drawImage(await createImageBitmap(new Blob([Uint8Array.from(atob(png), (c) => c.charCodeAt(0))])), 0, 0);
    return [...new Uint32Array(context.getImageData(0, 0, 600, 600).data.buffer)].map((pixel) => pixel & 0xffffff).join();
  }, png).then((text) => text.split(",").map(Number));
}

const count = (all, colour) => all.filter((pixel) => pixel === colour).length;
const [WHITE, BLUE] = [0xffffff, 0xff3c00];

async function click(page, x, y) {
  await page.mouse.click(x, y);
  const [place, value] = await Promise.all(["#place", "#value"].map((id) => page.textContent(id)));
  return { point: place.slice(3), value: Number(value.split(" = ")[1]), selectors: await page.locator("code").allTextContents() };
}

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
  assert.ok(count(first, WHITE) < 280000 && count(first, BLUE) > 500);
  await page.getByLabel("64 free edges").uncheck();
  assert.equal(count(await pixels(page), BLUE), 0);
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
  assert.deepEqual(await page.locator("#marks label").allTextContents(), ['fix on side("zmin")', `force on patch(${JSON.stringify(NAME)})`]);
  assert.ok(count(await pixels(page), 0x323ce1) > 300 && (await page.locator("b").count()) === 0);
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
  const page = await shown(t, 'bent.solve(cells), #{ view: "-y" }');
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
