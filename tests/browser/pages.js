// Opens the pages that flawlab writes in headless Chromium. FLAWLAB and CHROMIUM name the two programs.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import { launch } from "./launch.js";

const program = resolve(process.env.FLAWLAB ?? "target/release/flawlab");
export const folder = mkdtempSync(join(tmpdir(), "flawlab-pages-"));
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export const NAME = '</script><b>"\\<!--';
const GIVEN = `
  let name = ${JSON.stringify(NAME)};
  let part = (box([0, 0, 0], [4, 4, 1]) + cylinder([2, 2, 0], [2, 2, 3], 1).named("post")).named(side("zmax"), name);
  let dirty = part.subdivide(0.5).corrupt(#{ eps: 0.002, seed: 2 });
  let bent = elasticity(part, #{ young: 1000, poisson: 0.3 }).fix(side("zmin")).force(patch(name), [1, 0, -1]);
  let cells = #{ cells: 5 };`;

export const flawlab = (code) => run("eval", "--quiet", GIVEN + code);

export function run(...words) {
  const env = { ...process.env, TMPDIR: folder, BROWSER: "", DISPLAY: "", WAYLAND_DISPLAY: "", WSL_DISTRO_NAME: "" };
  return execFileSync(program, words, { cwd: folder, encoding: "utf8", env }).trim();
}

/** Opens what `show` writes. */
export const shown = (t, what) => opened(t, flawlab(`show(${what})`));

/** Opens a page with a scene of 600 × 600, and fails the test if it logs an error or asks for any other file. */
export async function opened(t, path) {
  const url = pathToFileURL(resolve(folder, path)).href;
  const page = await browser.newPage({ viewport: { width: 880, height: 600 }, offline: true });
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => /error|INVALID/i.test(message.type() + message.text()) && faults.push(message.text()));
  page.on("request", (request) => request.url() !== url && faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  if (await page.isVisible("#bar")) await page.setViewportSize({ width: 880, height: 672 });
  await drawn(page);
  return page;
}

export async function drawn(page) {
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  if (!(await page.isChecked("#play"))) await page.waitForSelector("body[data-state=drawn]");
}

/** The scene's 600 × 600 pixels, as one number each. */
export async function pixels(page) {
  await drawn(page);
  const png = (await page.screenshot({ clip: { x: 0, y: 0, width: 600, height: 600 } })).toString("base64");
  return page.evaluate(async (png) => {
    const context = new OffscreenCanvas(600, 600).getContext("2d");
    context.drawImage(await createImageBitmap(new Blob([Uint8Array.from(atob(png), (c) => c.charCodeAt(0))])), 0, 0);
    return [...new Uint32Array(context.getImageData(0, 0, 600, 600).data.buffer)].map((pixel) => pixel & 0xffffff).join();
  }, png).then((text) => text.split(",").map(Number));
}

export const count = (all, colour) => all.filter((pixel) => pixel === colour).length;
export const WHITE = 0xffffff;

export async function click(page, x, y) {
  await page.mouse.click(x, y);
  const [place, value] = await Promise.all(["#place", "#value"].map((id) => page.textContent(id)));
  return { point: place.slice(3), value: Number(value.split(" = ")[1]), selectors: await page.locator("#selectors code").allTextContents() };
}
