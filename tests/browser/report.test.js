// The report on a page, and the viewer's controls.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { NAME, WHITE, click, count, drawn, flawlab, folder, opened, pixels, run, shown } from "./pages.js";

const differing = (first, second) => first.filter((pixel, k) => pixel !== second[k]).length;
const near = (value, expected, tolerance) => assert.ok(Math.abs(value / expected - 1) <= tolerance, `${value} against ${expected}`);
const channels = (pixel) => [0, 8, 16].map((shift) => (pixel >> shift) & 255);
const apart = (first, second) => Math.max(...first.map((own, k) => Math.abs(own - second[k])));

async function labels(page) {
  await drawn(page);
  return page.getAttribute("#overlay", "aria-label");
}

/** The row of pixels along the middle of the bar's strip. */
async function barColours(page) {
  await drawn(page);
  return page.locator("#bar").evaluate((bar) => [...new Uint32Array(bar.getContext("2d").getImageData(0, 33, bar.width, 1).data.buffer)]);
}

/** A plate whose temperature is x, seen from above. */
const SLOPE = `heat(box([0, 0, 0], [4, 4, 1]), #{ conductivity: 1 }).temperature(side("xmin"), 0).temperature(side("xmax"), 4)
  .solve(#{ cells: [4, 4, 1] }), #{ view: "z" }`;

test("a script, its file, a part and a load case named as markup stay text", async (t) => {
  const quoted = JSON.stringify(NAME);
  const script = `// ${NAME}
    let parts = #{ base: box([0, 0, 0], [4, 4, 1]) };
    parts[${quoted}] = box([1, 1, 1], [3, 3, 3]);
    assembly(parts).save("<b>.obj");
    let held = elasticity(read_model("<b>.obj"), material("steel")).fix(side("zmin"));
    let cases = #{ plain: held.gravity([0, 0, -1]) };
    cases[${quoted}] = elasticity(assembly(parts), material("steel")).fix(side("zmin")).pressure(in_part(${quoted}), 1);
    for key in cases.keys() { cases[key] = cases[key].solve(#{ cells: 3 }); }
    save(cases, "named.html");`;
  writeFileSync(join(folder, "<b>&amp;.rhai"), script);
  run("--quiet", "<b>&amp;.rhai");
  const page = await opened(t, "named.html");
  await page.check("#conditions");
  await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  assert.equal(await page.locator("b").count(), 0);
  assert.equal(await page.locator("#report pre").last().textContent(), script);
  assert.deepEqual((await page.locator("#case option").allTextContents()).sort(), [NAME, "plain"]);
  assert.ok((await page.locator("#report td").allTextContents()).includes(NAME));
  assert.match(await page.textContent("#report"), /<b>\.obj[^]*<b>&amp;\.rhai/);
});

test("a click on a hot spot flies there, and the maximum is marked even when it is hidden", async (t) => {
  const page = await shown(t, 'bent.solve(cells), #{ view: "-z" }');
  assert.match(await labels(page), /^max [^;]*\(hidden\)/);
  const row = page.locator("#report tr[data-at]").first();
  const at = JSON.parse(await row.locator("td").nth(1).textContent());
  await row.click();
  await page.evaluate(() => scrollTo(0, 0));
  await page.waitForTimeout(700);
  assert.doesNotMatch((await labels(page)).split("; ").at(-1), /hidden/);
  assert.ok(apart(JSON.parse((await click(page, 300, 300)).point), at) < 0.05);
  await page.uncheck("#extremes");
  assert.doesNotMatch(await labels(page), /max/);
});

test("load cases share a page, which opens at the worst", async (t) => {
  const cases = 'solve_all(#{ heavy: bent.pressure(side("zmax"), 9), light: bent }, cells)';
  const page = await shown(t, cases);
  assert.equal(await page.locator("#case option:checked").textContent(), "heavy");
  for (const name of ["light", "heavy"]) {
    if (name === "light") await page.selectOption("#case", { label: name });
    else await page.locator("#report tr[data-frame]", { hasText: name }).first().click();
    await page.evaluate(() => scrollTo(0, 0));
    const { point, value } = await click(page, 300, 280);
    near(value, Number(flawlab(`${cases}.${name}.von_mises(${point})`)), 0.01);
  }
  await page.check("#conditions");
  assert.match(await labels(page), /pressure 9/);
  assert.ok(await page.isHidden("#bar"));
});

test("the body has the colours of the bar, in each map", async (t) => {
  const page = await shown(t, SLOPE);
  const seen = new Set();
  for (const label of ["viridis", "turbo", "inferno", "cividis"]) {
    await page.selectOption("#colormap", { label });
    const [bar, scene] = [await barColours(page), await pixels(page)];
    for (const x of [180, 300, 420]) {
      const colour = channels(scene[330 * 600 + x]);
      assert.ok(bar.some((own) => apart(channels(own), colour) <= 8), `${label}: ${colour}`);
      seen.add(scene[330 * 600 + x]);
    }
  }
  assert.equal(seen.size, 12);
});

test("a bar that is cut short says so, and `all` restores it", async (t) => {
  const page = await shown(t, SLOPE);
  const isMagenta = (pixel) => apart(channels(pixel), [255, 0, 200]) < 20;
  const whole = await pixels(page);
  await page.fill("#high", "3");
  const beyond = (await pixels(page)).filter(isMagenta).length;
  near(beyond / (360000 - count(whole, WHITE)), 0.25, 0.08);
  assert.match(await page.getAttribute("#bar", "aria-label"), /min 0, max 4 \(beyond the bar\)/);
  await page.click("#all");
  assert.equal((await pixels(page)).filter(isMagenta).length, 0);
  assert.doesNotMatch(await page.getAttribute("#bar", "aria-label"), /beyond/);
});

test("a field with a sign goes from blue to red", async (t) => {
  const page = await shown(t, 'bent.solve(cells), #{ view: "-y", field: "zz" }');
  const scene = await pixels(page);
  const [pulled, pushed] = [230, 370].map((x) => channels(scene[320 * 600 + x]));
  assert.ok(pulled[0] > pulled[2] + 20 && pushed[2] > pushed[0] + 20, `${pulled} and ${pushed}`);
  assert.match(await labels(page), /max .*; min -/);
});

test("edges show a hole from above, and the grid its cells", async (t) => {
  const pocket = await shown(t, 'box([0, 0, 0], [4, 4, 1]) - cylinder([2, 2, 0.5], [2, 2, 2], 1), #{ view: "z" }');
  const crossings = (scene) => {
    const row = scene.slice(330 * 600, 331 * 600);
    const isDark = row.map((pixel, x) => x > 3 && channels(pixel)[1] < 0.85 * Math.min(...[-4, 4].map((k) => channels(row[x + k])[1])));
    return isDark.filter((own, x) => own && !isDark[x - 1]).length;
  };
  assert.equal(crossings(await pixels(pocket)), 4);
  await pocket.uncheck("#edges");
  assert.equal(crossings(await pixels(pocket)), 0);

  const page = await shown(t, SLOPE);
  await page.selectOption("#colormap", { label: "blue_red" });
  await page.uncheck("#edges");
  await page.uncheck("#extremes");
  const plain = crossings(await pixels(page));
  await page.check("#grid");
  assert.ok(plain === 0 && crossings(await pixels(page)) >= 3);
});

test("the outline at rest stands beside a warped body", async (t) => {
  const page = await shown(t, 'bent.solve(cells), #{ view: "-y", warp: "auto" }');
  await page.uncheck("#extremes");
  const outlined = await pixels(page);
  await page.uncheck("#undeformed");
  assert.ok(count(await pixels(page), WHITE) > count(outlined, WHITE) + 150);
});

test("a cut of a model is capped, a dirty one too", async (t) => {
  for (const model of ["part", "dirty"]) {
    const page = await shown(t, `${model}, #{ view: "-y" }`);
    for (const box of await page.locator("#marks input").all()) await box.uncheck();
    const whole = 360000 - count(await pixels(page), WHITE);
    await page.selectOption("#axis", { label: "y" });
    near((await pixels(page)).filter((pixel) => apart(channels(pixel), [244, 214, 130]) < 25).length, whole, 0.06);
  }
});

test("a click gives a bore's size, and says that a patch is only half of it", async (t) => {
  const plate = `(box([0, 0, 0], [4, 4, 2]) - cylinder([2, 2, -1], [2, 2, 3], 1.5)).named(bores() & in_box([0, 2, -1], [4, 4, 3]), "far")`;
  const page = await shown(t, `${plate}, #{ view: [0, -1, 1] }`);
  const { selectors } = await click(page, 300, 220);
  const words = await page.textContent("#face");
  assert.match(words, /^a bore of diameter 3 and length 2, along \[0, 0, 1\] through \[2, 2, 1\]/);
  near(Number(words.split("area ")[1]), 6 * Math.PI, 0.002);
  assert.deepEqual([selectors[1], selectors[2]], ["bores(3)", 'patch("far")']);
  assert.match(await page.textContent("#selectors"), /covers only 50 % of this bore/);
  await click(page, 300, 440);
  assert.doesNotMatch(await page.textContent("#selectors"), /covers only/);
});

test("Shift-click adds a face to the selection, and takes it out again", async (t) => {
  const page = await shown(t, "part");
  const area = async (x, y) => {
    const [selector] = (await click(page, x, y)).selectors;
    const given = Number((await page.textContent("#face")).split("area ")[1]);
    near(given, Number(flawlab(`part.select(${selector}).area`)), 1e-5);
    return given;
  };
  const top = await area(300, 180);
  await page.keyboard.down("Shift");
  near((await area(300, 280)) - top, 256 * Math.sin(Math.PI / 64), 1e-4);
  assert.equal(await area(300, 280), top);
});

test("a probe leaves the colours of the face that it is on", async (t) => {
  const page = await shown(t, SLOPE);
  const before = await pixels(page);
  const { value } = await click(page, 300, 300);
  assert.ok(Math.abs(value - 2) < 0.02 && (await labels(page)).endsWith(String(Number(value.toPrecision(4)))));
  assert.ok(differing(before, await pixels(page)) < 0.08 * (360000 - count(before, WHITE)));
});

test("a problem's picture labels its loads with their values, gravity too", async (t) => {
  const page = await shown(t, 'elasticity(part, material("steel")).fix(side("zmin")).force(patch(name), [250, 0, 0]).gravity([0, 0, -9810])');
  assert.match(await labels(page), /^fix \(hidden\); force \[250, 0, 0\]; gravity \[0, 0, -9810\]$/);
});

test("the view is saved as an image, and each case is printed with its two pictures", async (t) => {
  const page = await shown(t, '[bent.solve(cells), bent.pressure(side("zmax"), 1).solve(cells)]');
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#image")]);
  const image = readFileSync(await download.path());
  assert.deepEqual([image.toString("latin1", 1, 4), image.readUInt32BE(16)], ["PNG", 1200]);
  assert.ok(image.readUInt32BE(20) > 2 * 672 && image.length > 30000);

  await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  await page.emulateMedia({ media: "print" });
  assert.ok(await page.isHidden("#stage"));
  const figures = await page.locator("figure canvas:visible").evaluateAll((all) => all.map((canvas) => canvas.toDataURL()));
  assert.ok(new Set(figures).size === 4 && figures.every((figure) => figure.length > 30000));
});
