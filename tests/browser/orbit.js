// Times a page in headless Chromium: `node orbit.js PAGE.html`. It prints figures and asserts nothing.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { launch } from "./launch.js";

const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
const drawn = () => page.waitForSelector("body[data-state=drawn]");
async function timed(name, work) {
  const start = performance.now();
  await work();
  console.log(`${name}: ${(performance.now() - start).toFixed(0)} ms`);
}
await timed("opening", () => page.goto(pathToFileURL(resolve(process.argv[2])).href).then(drawn));
await timed("a click", () => page.mouse.click(500, 450));
await drawn();
await page.screenshot();
await page.mouse.down();
await timed("100 frames of an orbit", async () => {
  for (let frame = 0; frame < 100; frame++) {
    await page.mouse.move(510 + 3 * frame, 450);
    await page.evaluate(() => new Promise(requestAnimationFrame));
  }
});
await browser.close();
