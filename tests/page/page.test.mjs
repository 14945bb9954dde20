// What the page shows, with a mouse.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { example, folder, root, settle, vrpmc, withPage } from "./browser.mjs";

for (const line of spawnSync(vrpmc, ["models"]).stdout.toString().trim().split("\n")) {
  const [model] = line.split(" ");
  test(`${model} shows each of its routes`, () =>
    withPage([model], example(model), async (page, { paths }) => {
      assert.equal(await page.locator(".status").innerText(), "optimal");
      const rows = await page.locator("#routes tbody tr").all();
      assert.equal(rows.length, paths.length);
      for (const [position, row] of rows.entries()) {
        await row.click();
        await settle(page);
        assert.match(await page.locator("#detail h2").innerText(), new RegExp(`^\\w+ ${position + 1}( |$)`));
        assert.doesNotMatch(await page.locator("#detail").innerHTML(), /NaN|undefined|Infinity/);
      }
    }));
}

test("the map tells roles apart, and a click on a route shows its refills as a sawtooth", () =>
  withPage(["gvrp"], example("gvrp"), async (page, { paths }) => {
    const counts = ["depot", "customer", "stop"].map((role) => page.locator(`#map .canvas .marker.${role}`).count());
    assert.deepEqual(await Promise.all(counts), [1, 10, 5]);
    const route = paths.findLastIndex((path) => JSON.stringify(path).includes("refills"));
    await page.keyboard.press("Escape");
    assert.equal(await page.locator("#detail figure").count(), 0);
    await page.locator(`#map g[data-route="${route}"] > .marker`).first().click();
    await settle(page);
    assert.equal(await page.locator("#detail tbody tr").count(), paths[route].stops.length);

    const fuel = page.locator("#detail figure", { hasText: "fuel stock, 0 to 22" });
    const points = ((await fuel.locator("polyline").getAttribute("points")) ?? "")
      .split(" ")
      .map((point) => point.split(","));
    const full = await fuel.locator(".limit").last().getAttribute("y1");
    const edges = points.filter(
      ([x, y], at) => at > 0 && points[at - 1][0] === x && points[at - 1][1] !== y && y === full,
    );
    assert.equal(edges.length, JSON.stringify(paths[route]).match(/refills/g)?.length);
    assert.equal(await page.locator("#progress .canvas path").count(), 2);
  }));

test("time windows are drawn, and listed with the stops", () =>
  withPage(["cmtvrptw"], example("cmtvrptw"), async (page) => {
    const customers = await page.locator("#detail tbody .customer").count();
    assert.ok(customers > 0);
    assert.equal(await page.locator("#detail figure .window").count(), customers);
    assert.equal(await page.locator("#detail td", { hasText: /^\d+ to \d+$/ }).count(), customers);
  }));

test("with no coordinates, lanes name the streets and the items", async () => {
  await withPage(["clarpif"], example("clarpif"), async (page) => {
    assert.match((await page.locator("#lanes").textContent()) ?? "", /High-Street.*landfill/);
  });
  await withPage(["bpp"], example("bpp"), async (page) => {
    assert.equal(await page.locator("#lanes .contents > span").count(), 9);
    assert.match((await page.locator('[title="anvil: 51"]').getAttribute("style")) ?? "", /width: 51%/);
  });
});

test("markup in an id stays text", async () => {
  const id = '</script><script>alert(1)</script><img src=x onerror="alert(2)"><!--';
  for (const [model, table] of [
    ["cvrp", "sites"],
    ["bpp", "items"],
    ["clarpif", "edges"],
  ]) {
    const data = example(model);
    data[table][1].id = id;
    await withPage([model], data, async (page) => {
      let text = "";
      for (const row of await page.locator("#routes tbody tr").all()) {
        await row.click();
        text += await page.locator("#detail table").innerText();
      }
      assert.ok(text.includes(id), text);
      assert.deepEqual([await page.locator("script").count(), await page.locator("img").count()], [3, 0]);
    });
  }
});

test("a thousand customers are all drawn, and zooming in names them", () => {
  const site = (/** @type {number} */ id) => ({ id, x: (id * 37) % 1009, y: (id * id) % 997, demand: Math.sign(id) });
  const sites = Array.from({ length: 1001 }, (_, id) => site(id));
  // With only the arcs of fifty given routes, the problem is large and yet easy.
  const cvrp = readFileSync(join(root, "models/cvrp.vrpm"), "utf8");
  const given = "v.at.id == u.at.id + 1 and u.at.id mod 20 != 0 or u == home and v.at.id mod 20 == 1";
  writeFileSync(
    join(folder, "given.vrpm"),
    cvrp.replace("u != v", `${given} or v == home and u != v and u.at.id mod 20 == 0`),
  );
  return withPage(["given.vrpm"], { depot: 0, capacity: 20, sites }, async (page) => {
    assert.equal(await page.locator("#map .canvas .customer").count(), 1000);
    assert.ok((await page.locator("#map .label").count()) <= 1);
    for (let step = 0; step < 4; step++) await page.getByLabel("Zoom in").click();
    await settle(page);
    assert.ok((await page.locator("#map .label").count()) > 5);
    await page.locator("#routes tbody tr").last().click();
    assert.equal(await page.locator("#detail figure").count(), 1);
  });
});

test("a run with no solution says why", async () => {
  await withPage(["cvrp", "--set", "capacity=5"], example("cvrp"), async (page) => {
    assert.match(
      await page.locator("#reason").innerText(),
      /customer\[hotel\]: .*`load`\s+nearest miss: `load` would be 6/,
    );
  });
  await withPage(["cvrp", "--time-limit", "0"], example("cvrp"), async (page) => {
    assert.match(await page.locator("header").innerText(), /the time limit was reached/);
  });
});
