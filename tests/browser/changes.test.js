// Changing a plan, comparing it, and releasing it.

import assert from "node:assert/strict";
import { test } from "node:test";

import { api, bar, example, gone, MONDAY, open, page, press, READER, see, server, solved, submit } from "./planner.js";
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
  await page.getByLabel("Time to solve").selectOption("2s");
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
  await see("No re-plan can mend this");
  await screenshot(page, "broken");
  await press("Undo");
  await gone("not yet saved");

  // Pressing a button may have scrolled the page.
  await page.evaluate(() => scrollTo(0, 0));
  await drag(second, { ...second, x: first.x });
  await see(/starts before the machine is free/);
  await gone("No re-plan can mend this");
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
  await page.getByRole("row", { name: /^D .*Now late, Moved Mon 5 Jan 09:20 small, ends Mon 5 Jan 09:00 big, ends/ }).waitFor();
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

test("a release comes first in the history, and does not undo another's", async () => {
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

/** Hardening runs from 06:00 to 07:00, and tempering must begin within an hour of it. */
function shop(name = "Harden and temper") {
  const order = (id) => [
    { id: `${id}/harden`, orderId: id, family: "carburise", machineTimes: { furnace: 60 } },
    { id: `${id}/temper`, orderId: id, family: "temper", machineTimes: { oven: 120 }, due: 600, after: [{ jobId: `${id}/harden`, maxLag: 60 }] },
  ];
  return { name, ...MONDAY, machines: ["washer", "furnace", "oven"].map((id) => ({ id, maxJobs: 1 })), jobs: [...order("WO-1"), ...order("WO-2")] };
}

async function moveFirst(machine, start) {
  await bar(0).click();
  await page.locator(".detail .actions").getByRole("button", { name: "Move…" }).click();
  await page.getByRole("dialog").getByLabel("Machine").selectOption(machine);
  await page.getByLabel("Start").fill(start);
  await press("Move");
  await see("not yet saved");
}

test("the forms that re-plan and release repeat what a move has broken for good", async () => {
  await open(await submit(shop()));
  await moveFirst("washer", "2037-01-05T06:00");
  await see("Load 1 on washer");
  await press("Re-plan with changes");
  await see("The new plan will still break these rules");
  await replanned();
  await press("Release…");
  assert.match(await page.locator("dialog .notice").innerText(), /^Load \d.*may not run/);
  assert.doesNotMatch(await page.locator("body").innerText(), /pinnedBatches/);
});

test("a rush order with no due date runs on its family's machines, keeps its end, and costs no order a step", async () => {
  await open(await submit(shop()));
  await moveFirst("furnace", "2037-01-05T06:20");
  for (const id of ["R1", "R2"]) {
    const before = path();
    await press("Rush order…");
    for (const [label, text] of [["Order", id], ["Family", "carburise"], ["Takes (minutes)", "30"]]) await page.getByLabel(label, { exact: true }).fill(text);
    await page.getByLabel("Time to solve").selectOption("2s");
    await press("Re-plan");
    await page.waitForURL((url) => !url.hash.includes(before));
    await page.locator("mark", { hasText: id }).waitFor();
  }
  const plan = await solved(path());
  assert.deepEqual([plan.unscheduledCount, plan.lateCount], [0, 0]);
  assert.deepEqual(loads(plan).filter((own) => own.startsWith("R")), ["R1 furnace 07:20", "R2 furnace 07:50"]);
});

test("a pinned load that a breakdown spoils is done again", async () => {
  await open(await submit(plant()));
  await bar(2).click();
  await press("Pin");
  await see("1 change");
  await press("Breakdown…");
  for (const [label, time] of [["Down from", "06:30"], ["Back at", "07:00"], ["Re-plan from", "06:30"]]) await page.getByLabel(label).fill(`2037-01-05T${time}`);
  await page.getByLabel("must be done again").check();
  assert.ok((await replanned()).batches.find((load) => load.jobIds.includes("D")).start >= 30);
});

test("a start after the plan's end is queried", async () => {
  await open(await submit(plant()));
  await press("Re-plan…");
  await page.getByLabel("Re-plan from").fill("2037-01-15T06:00");
  await press("Re-plan");
  await see("every load of this plan has ended");
});

test("a re-plan is released to its ancestor's plant, once, though the reply is lost", async () => {
  const [first, other] = [await submit(plant("Hall 1's")), await submit(plant("Hall 2's"))];
  for (const [at, own] of [first, other].entries()) await solved(own).then(() => api(`${own}/release`, { plant: `Hall ${at + 1}` }));
  let last = first;
  for (const _ of [1, 2]) {
    last = `/schedules/${(await api(`${last}/replan`, { now: 0 })).schedule.id}`;
    await solved(last);
  }
  await open(last);
  await page.route(/\/release$/, (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await press("Release…");
  assert.equal(await page.getByRole("dialog").getByLabel("Plant").inputValue(), "Hall 1");
  await press("Release");
  await see("The server cannot be reached");
  await press("Release");
  await see("In force for Hall 1");

  await page.goto(`${server.url}/#${first}`);
  await press("Compare…");
  await page.getByRole("option", { name: /^In force for Hall 1 · Hall 1's · .* by planner/ }).waitFor({ state: "attached" });
});
