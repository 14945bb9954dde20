// The page on a dispatcher's desk, on a driver's phone, by keyboard and on paper.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import axe from "axe-core";
import { example, settle, withPage } from "./browser.mjs";

/** @typedef {import("playwright-core").Page} Page */

const PHONE = { viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true };
const LONG = "Saint Bartholomew's Parish Hall and Community Kitchen (rear)";
const VAN = 'Van "long"';

/** Twenty routes with one customer each, at latitude 60. The last two share an address, and one more is too heavy. */
function day() {
  const names = [LONG, ...Array.from({ length: 17 }, (_, at) => `Shop ${at + 1}`), "Twin A", "Twin B", "Quarry"];
  const customer = (/** @type {string} */ id, /** @type {number} */ at) => {
    const cell = id === "Twin B" ? at - 1 : at;
    const [lat, lon] = [60 + 0.01 * Math.floor(cell / 5), 10.02 + 0.02 * (cell % 5)];
    return { id, kind: "customer", lat, lon, demand: id === "Quarry" ? 2 : 1, ready: "08:30", due: "10:00" };
  };
  return {
    sites: [{ id: "Yard", kind: "depot", lat: 60, lon: 10 }, ...names.map(customer)],
    vehicle_types: [{ id: VAN, vehicles: 20, capacity: 1, shift_start: "08:00", fixed_cost: 5 }],
    speed: 30,
    penalty: 1000,
  };
}

/** The centre of a place's marker, from the map's corner. */
async function spot(/** @type {Page} */ page, /** @type {string} */ id) {
  await settle(page);
  const transform = await page
    .locator(`#map g:has(> title:text-matches("^${id} "))`)
    .getAttribute("transform", { timeout: 2000 });
  const [x, y] = (transform?.match(/-?[\d.]+(e-?\d+)?/g) ?? []).map(Number);
  return { x, y };
}

/** @type {(page: Page, a: string, b: string) => Promise<number>} */
async function apart(page, a, b) {
  const [from, to] = [await spot(page, a), await spot(page, b)];
  return Math.hypot(from.x - to.x, from.y - to.y);
}

/** @type {(a: number, b: number, margin?: number) => void} */
const assertNear = (a, b, margin = 1) => assert.ok(Math.abs(a - b) <= margin, `${a} is not ${b}`);

async function mapBox(/** @type {Page} */ page) {
  const box = await page.locator("#map .canvas").boundingBox();
  assert.ok(box);
  return { ...box, middle: { x: box.x + box.width / 2, y: box.y + box.height / 2 } };
}

test("the map has the earth's proportions and a true scale", () =>
  withPage(["rich"], day(), async (page) => {
    // At this latitude, 0.02 degrees east are as far as 0.01 north: 1.112 km.
    const east = await apart(page, "Shop 1", "Shop 2");
    assertNear(east, await apart(page, "Shop 1", "Shop 6"));
    const [, pixels] = /H([\d.]+)/.exec((await page.locator(".scale path").getAttribute("d")) ?? "") ?? [];
    const [length, unit] = ((await page.locator(".scale text").textContent()) ?? "").split(" ");
    assertNear((Number(pixels) / Number(length)) * (unit === "m" ? 1112 : 1.112), east);
  }));

test("a mouse drags and zooms, and tells apart two customers at one address", () =>
  withPage(["rich"], day(), async (page) => {
    const [box, before, size] = [await mapBox(page), await spot(page, "Shop 7"), await apart(page, "Shop 7", "Shop 8")];
    await page.mouse.move(box.x + before.x, box.y + before.y);
    await page.keyboard.down("Control");
    await page.mouse.wheel(0, -100);
    await page.keyboard.up("Control");
    assertNear(await apart(page, "Shop 7", "Shop 8"), 1.25 * size);
    await page.mouse.down();
    await page.mouse.move(box.x + before.x + 40, box.y + before.y + 30, { steps: 3 });
    await page.mouse.up();
    assertNear((await spot(page, "Shop 7")).y, before.y + 30, 2);
    await page.getByLabel("Fit").click();
    const routes = new Set();
    for (const id of ["Twin A", "Twin B"]) {
      const { x, y } = await spot(page, id);
      await page.mouse.click(box.x + x, box.y + y);
      assert.match(await page.locator("#detail tr.chosen").innerText(), new RegExp(id));
      routes.add(await page.locator("#detail h2").innerText());
    }
    assert.equal(routes.size, 2);
  }));

test("on a phone, fingers pinch and drag, and a stop's name and time are in view together", () =>
  withPage(
    ["rich"],
    day(),
    async (page) => {
      await page.locator("#map").scrollIntoViewIfNeeded();
      const session = await page.context().newCDPSession(page);
      /** @type {(at: (step: number) => { x: number, y: number }[]) => Promise<void>} */
      const gesture = async (at) => {
        for (let step = 0; step <= 5; step++) {
          await session.send("Input.dispatchTouchEvent", {
            type: step ? "touchMove" : "touchStart",
            touchPoints: at(step),
          });
          await settle(page);
        }
        await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
      };
      const [{ middle }, size] = [await mapBox(page), await apart(page, "Shop 6", "Shop 7")];
      await gesture((step) => [-1, 1].map((side) => ({ x: middle.x + side * (30 + 10 * step), y: middle.y })));
      assert.ok((await apart(page, "Shop 6", "Shop 7")) > 1.5 * size);
      const [before, scrolled] = [await spot(page, "Shop 7"), await page.evaluate("scrollY")];
      await gesture((step) => [{ x: middle.x, y: middle.y - 12 * step }]);
      assertNear((await spot(page, "Shop 7")).y, before.y - 60, 2);
      assert.equal(await page.evaluate("scrollY"), scrolled);

      await page.getByLabel("Find").fill("bartholomew");
      await page.locator(".matches button").tap();
      await page.locator("#routes tr.chosen button").tap();
      const row = page.locator("#detail tr", { hasText: LONG });
      for (const cell of [
        row.locator(".name"),
        row.locator('[data-label="Arrives"]'),
        row.locator('[data-label="Leaves"]'),
      ]) {
        const box = await cell.first().boundingBox();
        assert.ok(
          box && box.x >= 0 && box.x + box.width <= 390 && box.y >= 0 && box.y + box.height <= 780,
          JSON.stringify(box),
        );
      }
      assert.equal(await row.locator('[data-label="Leaves"]').innerText(), "08:30");
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 390);
    },
    PHONE,
  ));

test("keys find a customer, bring it into view and move the map", () =>
  withPage(["rich"], day(), async (page) => {
    await page.keyboard.press("Tab");
    await page.keyboard.type("shop 13");
    await page.keyboard.press("Enter");
    assert.match(
      await page.getByRole("status").innerText(),
      /^Shop 13: Route \d+ Van "long", stop 2, arrives 08:\d\d$/,
    );
    const [box, found] = [await mapBox(page), await spot(page, "Shop 13")];
    assertNear(found.x, box.width / 2);
    assertNear(found.y, box.height / 2);
    await page.keyboard.press("Tab");
    await page.keyboard.press("ArrowDown");
    assertNear((await spot(page, "Shop 13")).y, found.y - 60);
    const size = await apart(page, "Shop 13", "Shop 12");
    await page.keyboard.press("-");
    assert.ok((await apart(page, "Shop 13", "Shop 12")) < size);

    // A route is brought into view as a whole.
    for (let step = 0; step < 6; step++) await page.keyboard.press("+");
    await page.locator("#routes tr.chosen button").press("Enter");
    assert.ok((await apart(page, "Yard", "Shop 13")) > 300);
  }));

test("names show as typed and leave room for the figures, and the objective is split", () =>
  withPage(["rich"], day(), async (page) => {
    await page.getByLabel("Find").fill(LONG);
    await page.keyboard.press("Enter");
    assert.ok((await page.locator("#routes tbody tr").first().innerText()).includes(VAN));
    assert.doesNotMatch(await page.locator("main").innerText(), /\\"/);
    assert.ok(await page.locator("#detail .scrolls").evaluate((own) => own.scrollWidth <= own.clientWidth));
    assert.match(await page.locator("#terms").innerText(), /fixed costs\s+100\s+penalties\s+1000/);
    assert.match(
      await page.locator("#unserved").innerText(),
      /Quarry\s+every path through it breaks a limit of `load`/,
    );
  }));

test("the customers that make a problem infeasible are marked", async () => {
  const marked = (/** @type {Page} */ page) => page.locator("#map .canvas g:has(> .fault) > title").allTextContents();
  await withPage(["rich", "--set", "penalty=inf"], day(), async (page) => {
    assert.deepEqual(await marked(page), ["Quarry (customer)"]);
  });
  await withPage(["cvrp", "--set", "vehicles=2"], example("cvrp"), async (page) => {
    const named = (await page.locator("#reason").innerText()).match(/(?<=serve\[)\w+/g) ?? [];
    assert.ok(named.length > 2);
    assert.deepEqual((await marked(page)).sort(), named.map((id) => `${id} (customer)`).sort());
  });
});

test("a lane has its machine's id, and no name is cut", () => {
  const tasks = Array.from({ length: 30 }, (_, at) => ({ id: 100 + at }));
  const machines = [1, 2].map((id) => ({ id, capacity: 999 }));
  const data = {
    machines,
    tasks,
    price: [9, 1].map((own) => tasks.map(() => own)),
    weight: machines.map(() => tasks.map(() => 1)),
  };
  return withPage(
    ["gap"],
    data,
    async (page) => {
      assert.deepEqual(await page.locator(".lane > button").allInnerTexts(), ["2"]);
      const isWhole = await page
        .locator(".lane li")
        .evaluateAll((all) => all.map((own) => own.scrollWidth <= own.clientWidth));
      assert.deepEqual(
        isWhole,
        tasks.map(() => true),
      );
    },
    PHONE,
  );
});

test("it prints every route, each on a page of its own", () =>
  withPage(["rich"], day(), async (page) => {
    const pages = (await page.pdf()).toString("latin1").match(/\/Type\s*\/Page\b/g)?.length ?? 0;
    assert.ok(pages > 20 && pages < 24, `${pages} pages`);
    await page.emulateMedia({ media: "print" });
    assert.equal(await page.locator("#sheets section:visible").count(), 20);
    const isCut = await page
      .locator(".scrolls:visible")
      .evaluateAll((all) => all.some((own) => own.scrollHeight > own.clientHeight + 1));
    assert.ok(!isCut);
  }));

for (const [name, device] of Object.entries({
  desk: {},
  phone: PHONE,
  dark: { colorScheme: /** @type {const} */ ("dark") },
})) {
  test(`the accessibility checker finds nothing: ${name}`, async () => {
    const check = async (/** @type {Page} */ page) => {
      await page.getByLabel("Find").fill("a");
      await page.evaluate(axe.source);
      const { violations } = /** @type {import("axe-core").AxeResults} */ (await page.evaluate("axe.run()"));
      assert.deepEqual(
        violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        [],
      );
    };
    await withPage(["rich", "--set", "vehicles=3"], day(), check, device);
    for (const model of ["bpp", "clarpif"]) await withPage([model], example(model), check, device);
  });
}

test("the library in the page is the published one", () => {
  const read = (/** @type {string} */ path) => readFileSync(new URL(path, import.meta.url), "utf8");
  assert.equal(
    read("../../src/report/html/vendor/panzoom.min.js"),
    read("node_modules/@panzoom/panzoom/dist/panzoom.min.js"),
  );
});
