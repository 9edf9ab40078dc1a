// Changing a plan, comparing it, and releasing it.

import assert from "node:assert/strict";
import { test } from "node:test";

import { api, bar, example, gone, MONDAY, open, page, press, READER, see, solved, submit } from "./planner.js";
import { screenshot } from "./support.js";

/** Its one best plan has A and B on `big` from 06:00, then C there, and D on `small` from 06:00. */
function plant(name = "Two ovens") {
  const job = (id, family, processingTime, weight, more) => ({ id, family, processingTime, weight, size: 4, ...more });
  const big = { eligibleMachineIds: ["big"] };
  const jobs = [job("A", "hot", 60, 5), job("B", "hot", 60, 5), job("C", "cold", 120, 1, big), job("D", "cold", 180, 1, { due: 200 })];
  return { name, ...MONDAY, machines: [{ id: "big", capacity: 8 }, { id: "small", capacity: 4 }], jobs };
}

const path = () => new URL(page.url()).hash.slice(1).split("?")[0];
const loads = ({ batches }) => batches.map((own) => `${own.jobIds.sort().join("")} ${own.machineId} ${own.startTime.slice(11, 16)}${own.pinned ? " pinned" : ""}`);

/** Sends the open form, and returns the new plan. */
async function replanned() {
  await page.getByLabel("Time to solve").selectOption("2");
  await press("Re-plan");
  await see("see what changed");
  return solved(path());
}

async function drag(from, to) {
  const middle = ({ x, y, width, height }) => [x + width / 2, y + height / 2];
  await page.mouse.move(...middle(from));
  await page.mouse.down();
  await page.mouse.move(...middle(to), { steps: 5 });
  await page.mouse.up();
}

async function box(index) {
  for (let found; ; ) if ((found = await bar(index).boundingBox())) return found;
}

test("a dragged load names the rule that it breaks, and Re-plan keeps it", async () => {
  await open(await submit(plant()));
  await see("Proven optimal");
  const [first, second, other] = [await box(0), await box(1), await box(2)];
  await drag(first, { ...first, y: other.y });
  await see("holds 8, over the capacity of 4");
  await see("Re-plan cannot mend this");
  await screenshot(page, "broken");
  await press("Undo");
  await gone("not yet saved");

  // Pressing a button may have scrolled the page.
  await page.evaluate(() => scrollTo(0, 0));
  await drag(second, { ...second, x: first.x });
  await see(/starts before the machine is free/);
  await gone("Re-plan cannot mend this");
  await press("Re-plan with changes");
  assert.ok(loads(await replanned()).includes("C big 06:00 pinned"));
});

test("keys move, pin and unpin a load, and the changes outlast a reload", async () => {
  await open(await submit(plant()));
  await bar(1).click();
  for (let times = 0; times < 3; times += 1) await page.keyboard.press("Shift+ArrowRight");
  await see("Mon 5 Jan 07:03, pinned");
  await see("No rule is broken");
  await page.keyboard.press("Shift+ArrowDown");
  await see(/job "C", which may not run there/);
  await page.keyboard.press("Shift+ArrowUp");
  await see("No rule is broken");
  await page.reload();
  await press("Re-plan with changes");
  assert.ok(loads(await replanned()).includes("C big 07:03 pinned"));

  await bar(1).click();
  await page.keyboard.press("p");
  await see("1 change");
  await press("Re-plan with changes");
  const before = path();
  await press("Re-plan");
  await page.waitForURL((url) => !url.hash.includes(before));
  assert.ok((await solved(path())).batches.every((load) => !load.pinned));
});

test("a job moves to another load, by form or by dragging", async () => {
  await open(await submit(plant()));
  await bar(2).click();
  await page.locator(".job[draggable] small").dragTo(bar(0));
  await see("mixes families");
  await see("over the capacity of 8");
  await press("Discard");
  await gone("not yet saved");
  await bar(2).click();
  await press("Move D");
  await press("Move");
  await see("No rule is broken");
  await see("Changed by hand");
  await press("Re-plan with changes");
  assert.ok(loads(await replanned()).includes("CD big 07:00 pinned"));
});

test("a breakdown moves what it hits, and the comparison marks it", async () => {
  await open(await submit(plant()));
  await press("Breakdown…");
  await page.getByLabel("Machine").selectOption("small");
  await page.getByLabel("Down from").fill("2037-01-05T06:30");
  await page.getByLabel("Back at").fill("2037-01-05T06:10");
  await page.getByLabel("Re-plan from").fill("2037-01-05T06:30");
  await page.getByLabel("must be done again").check();
  await press("Re-plan");
  await see("Back at: must be after Down from");
  await page.getByLabel("Back at").fill("2037-01-05T20:00");
  await screenshot(page, "breakdown");
  const { batches } = await replanned();
  assert.equal(batches.find((load) => load.jobIds.includes("D")).machineId, "big");

  await page.getByRole("link", { name: "see what changed" }).click();
  await page.getByRole("row", { name: /^D .*Now late Mon 5 Jan 09:20 small, ends Mon 5 Jan 09:00 big, ends/ }).waitFor();
  assert.equal(await page.locator(".sides .gantt").count(), 2);
  await screenshot(page, "compare");
});

test("a whole shop shows orders and equipment, and takes a rush order like another", async () => {
  const shop = example("heat-treatment-shop");
  const { orderId } = shop.jobs[0];
  const steps = shop.jobs.filter((job) => job.orderId === orderId);
  const parent = await submit(shop);
  await open(parent);
  await bar(0).waitFor();
  assert.ok((await page.locator(".gantt").textContent()).includes(shop.resources[0].id));
  await screenshot(page, "page");
  await press(orderId);
  await page.locator(".dimmed rect").first().waitFor();
  const holders = (await solved(parent)).batches.filter((load) => steps.some(({ id }) => load.jobIds.includes(id)));
  const lit = await page.locator(".gantt svg > rect.batch").evaluateAll((bars) => bars.map((own) => Number(own.dataset.index)));
  assert.deepEqual(lit, holders.map((load) => load.index));
  await screenshot(page, "order");

  await press("Rush order…");
  await page.getByLabel("Order", { exact: true }).fill(orderId);
  await page.getByLabel("Made like").fill(orderId);
  await press("Re-plan");
  await see(/the plan has .* already/);
  await page.getByLabel("Order", { exact: true }).fill("RUSH");
  await screenshot(page, "rush");
  await replanned();
  const { assignments } = await api(`${path()}/assignments?orderId=RUSH`);
  assert.equal(assignments.filter((own) => own.machineId).length, steps.length);
  await page.locator(".dimmed rect").first().waitFor();
});

test("a release comes first on the home page, and does not undo another's", async () => {
  const [first, second, third] = [await submit(plant("First")), await submit(plant("Second")), await submit(plant("Third"))];
  await open(first);
  await press("Release…");
  await press("Release");
  await page.locator(".title").getByText("In force").waitFor();
  await gone("Delete");
  await page.getByRole("link", { name: "History" }).click();
  await page.locator(".in-force", { hasText: /First.*by planner/ }).waitFor();
  await screenshot(page, "home");

  await page.getByRole("link", { name: "Second" }).click();
  await press("Release…");
  await see("It replaces “First”");
  await solved(third);
  await api(`${third}/release`, { replacesId: first.split("/").pop() });
  await press("Release");
  await see("Another plan was released a moment ago");
  assert.notEqual(`/schedules/${(await api("/release")).release.scheduleId}`, second);
});

test("the floor's screen follows each release", async () => {
  await open("/floor?plant=north", READER);
  await see("No plan is in force");
  const startTime = new Date(Date.now() - 600_000).toISOString();
  for (const name of ["Morning", "Noon"]) {
    const schedule = await submit({ ...plant(name), startTime });
    await solved(schedule);
    await api(`${schedule}/release`, { plant: "north" });
    await page.getByRole("heading", { name }).waitFor();
  }
  await page.getByRole("row", { name: /^big Load 1 · hot .* Load 2 · cold/ }).waitFor();
  await screenshot(page, "floor");
});
