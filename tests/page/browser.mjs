// Opens the page of `--html` in headless Chromium. VRPMC names the program, and CHROMIUM a browser that is not on the PATH.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const vrpmc = process.env.VRPMC ?? join(root, "target/debug/vrpmc");
const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
export const folder = mkdtempSync(join(tmpdir(), "vrpmc-"));
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export const example = (/** @type {string} */ model) =>
  JSON.parse(readFileSync(join(root, `examples/${model}.json`), "utf8"));

/**
 * Solves, and lets `look` use the page, which must log nothing and load nothing.
 * @param {string[]} words The model and the options.
 * @param {unknown} data
 * @param {(page: import("playwright-core").Page, result: { paths: { stops: unknown[] }[] }) => Promise<void>} look
 * @param {import("playwright-core").BrowserContextOptions} device
 */
export async function withPage(words, data, look, device = {}) {
  writeFileSync(join(folder, "data.json"), JSON.stringify(data));
  const run = spawnSync(vrpmc, ["solve", ...words, "data.json", "--html", "page.html", "--json", "-"], {
    cwd: folder,
    maxBuffer: 1e8,
  });
  assert.ok([0, 3, 4].includes(run.status ?? -1), String(run.error ?? run.stderr));
  const page = await browser.newPage({ offline: true, viewport: { width: 1280, height: 900 }, ...device });
  const address = pathToFileURL(join(folder, "page.html")).href;
  /** @type {string[]} */
  const faults = [];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url() === address || faults.push(request.url()));
  await page.goto(address);
  await settle(page);
  await look(page, JSON.parse(run.stdout.toString()));
  await settle(page);
  assert.doesNotMatch(await page.locator("main").innerHTML(), /NaN|undefined|Infinity/);
  await page.close();
  assert.deepEqual(faults, []);
}

/** Waits until the pictures are drawn. */
export const settle = (/** @type {import("playwright-core").Page} */ page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
