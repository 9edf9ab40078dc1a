// A stored plant: two days with two planners and an operator, and each screen at three sizes.

import assert from "node:assert/strict";
import { test } from "node:test";

import { api, bar, DEPUTY, follow, gone, newTab, open, page, press, READER, saved, see, server, TERMINAL, turnTo } from "./planner.js";
import { screenshot } from "./support.js";

const [HOUR, DAY] = [3_600_000, 86_400_000];
const MACHINES = "Machine,Capacity (kg)\nSQ1,800\nT1,1500\n";
const ROUTINGS = "Routing,Step,Duration (min),Family,Machines\nQT,harden,180,harden,SQ1\nQT,temper,120,temper,T1\n";

const choose = (field, name, content) => page.setInputFiles(`[name=${field}]`, { name, mimeType: "text/csv", buffer: Buffer.from(content) });
const dialog = () => page.getByRole("dialog");
const steps = async (id) => (await api(`/plants/-/orders?plant=&orderId=${id}`)).orders[0].steps;

function orderList(...orders) {
  const due = (hours) => new Date(Date.now() + hours * HOUR).toISOString().slice(0, 16).replace("T", " ");
  return ["Order,Routing,Quantity,Weight (kg),Due,Customer", ...orders.map(([id, hours]) => `${id},QT,40,15,${due(hours)},Gear works`)].join("\n");
}

async function planAndRelease(button) {
  await press(button);
  await page.getByLabel("Time to solve").selectOption("2s");
  await press("Plan");
  await press("Release…");
  await press("Release");
  await page.locator(".title").getByText("In force").waitFor();
}

/** The server's clock cannot be put forward, so the tab's calls state the later time. */
async function skipAhead(tab, ahead) {
  await tab.clock.setSystemTime(Date.now() + ahead);
  const nowTime = () => new Date(Date.now() + ahead).toISOString();
  await tab.route(/\/v1\/plants\/-\/(plan|orders)/, (route) => {
    const sent = route.request();
    if (sent.method() === "GET") return route.continue({ url: `${sent.url()}&nowTime=${nowTime()}` });
    const field = sent.url().endsWith("plan") ? "nowTime" : "asOfTime";
    return route.continue({ postData: JSON.stringify({ ...sent.postDataJSON(), [field]: nowTime() }) });
  });
}

test("two days with two planners and an operator lose no order and repeat no work", async () => {
  const [planner, deputy, terminal, wall] = [page, await newTab(), await newTab(800, 1100), await newTab()];
  await open("/");
  await screenshot(page, "welcome");
  await follow("Set the plant up");
  await page.getByText("More files").click();
  await choose("machines", "machines.csv", MACHINES);
  await choose("routings", "routings.csv", ROUTINGS);
  await page.getByLabel("Time zone").fill("UTC");
  await page.getByLabel("Time zone").blur();
  await see("Read 2 machines");
  await press("Store the plant");
  await follow("Bring in the orders");
  await choose("jobs", "monday.csv", orderList(["WO-1", 5.5], ["WO-2", 9], ["WO-3", 60]));
  await press("The size is for one piece");
  await see("3: WO-1, WO-2, WO-3");
  await screenshot(page, "import");
  await press("Accept");
  await planAndRelease("Make the first plan…");

  turnTo(wall);
  await open("/floor", READER);
  await page.getByRole("row", { name: /^SQ1.*WO-1.*WO-2.*WO-3/ }).waitFor();

  // A report that is made while the network is away arrives later, once.
  turnTo(terminal);
  await open("/", TERMINAL);
  await follow("SQ1");
  const first = () => page.getByRole("region", { name: /Load 1$/ });
  await first().getByRole("button", { name: "Start" }).click();
  await see("In the machine");
  await gone("not sent yet");
  await screenshot(page, "operator");
  await page.route(/\/reports$/, (route) => route.fetch().then(() => route.abort()));
  await press("Finish with scrap…");
  await page.getByLabel("Scrap of WO-1/harden").fill("4");
  await dialog().getByRole("button", { name: "Finish" }).click();
  await see("1 report not sent yet");
  await page.reload();
  await see("1 report not sent yet");
  await page.unroute(/\/reports$/);
  await gone("not sent yet");
  assert.equal((await api("/plants/-/reports?plant=&allVersions=true")).reports.length, 2);
  const [harden] = await steps("WO-1");
  assert.deepEqual([harden.done, harden.scrapped], [36, 4]);

  // The deputy pins a load in a plan that a breakdown then overtakes.
  turnTo(deputy);
  await open("/plan", DEPUTY);
  await page.getByLabel("Find a job").fill("WO-3/harden");
  await page.getByRole("button", { name: /^Load \d on SQ1/ }).click();
  await page.locator(".detail .actions").getByRole("button", { name: "Move…" }).click();
  const pinned = new Date(Date.now() + 40 * HOUR).toISOString().slice(0, 16);
  await page.getByLabel("Start").fill(pinned);
  await press("Move");
  await press("Re-plan with changes");
  await press("Plan");
  await see("Changes by hand · a re-plan");
  await bar(0).waitFor();

  turnTo(terminal);
  await press("Machine down…");
  await press("Report");
  turnTo(wall);
  await page.getByRole("row", { name: /^SQ1 Down until further notice/ }).waitFor();

  turnTo(planner);
  await follow("Plant");
  await see("The floor has reported a breakdown of SQ1");
  await screenshot(page, "plant");
  await press("Set its end…");
  await page.getByLabel("Back at").fill(new Date(Date.now() + 2 * HOUR).toISOString().slice(0, 16));
  await press("Save");
  await gone("further notice");
  await planAndRelease("Plan again…");

  turnTo(deputy);
  await see("Another plan has been released since");
  await press("Release…");
  await press("Release");
  await dialog().getByText("This plan is out of date").waitFor();
  await dialog().getByRole("button", { name: "Make it again" }).click();
  await press("Plan");
  await gone("out of date");
  await press("Release…");
  await see("It replaces");
  await screenshot(page, "release");
  await press("Release");
  await page.locator(".title").getByText("In force").waitFor();
  assert.equal((await steps("WO-3"))[0].startTime.slice(0, 16), pinned);

  // On the second day the ERP has closed one order, and has a new one.
  turnTo(planner);
  await skipAhead(planner, DAY);
  await follow("Orders");
  await follow("Take the ERP's export");
  await choose("jobs", "tuesday.csv", orderList(["WO-2", 9], ["WO-3", 60], ["WO-4", 36]));
  await see("1: WO-4");
  assert.match(await page.locator(".changes").innerText(), /Done\s+1: WO-1/);
  await press("Accept");
  await see("1 order: work that nobody has reported");
  await press("It ran as planned…");
  await press("Confirm");
  await gone("nobody has reported");
  await planAndRelease("Plan again…");
  await screenshot(page, "second day");
  const { orders } = await api("/plants/-/orders?plant=");
  const counts = orders.map(({ order, steps }) => `${order.id} ${steps.map((own) => `${own.done}+${own.planned}`).join(" ")}`);
  assert.deepEqual(counts, ["WO-1 36+0 36+0", "WO-2 40+0 40+0", "WO-3 0+40 0+40", "WO-4 0+40 0+40"]);

  // The wall's screen stays on its plant when another gets a plan.
  await storePlant("Hall 2", 3);
  turnTo(wall);
  await page.getByRole("link", { name: "Hall 2" }).waitFor();
  await page.getByRole("row", { name: /^SQ1.*WO-4/ }).waitFor();
});

/** With a plan in force. */
async function storePlant(plant, count) {
  const machines = [{ id: "SQ1", capacity: 800, groups: ["quench"] }, { id: "T1", capacity: 1500 }];
  const route = [{ id: "harden", family: "harden", processingTime: 180, eligibleMachineIds: ["quench"] }, { id: "temper", family: "temper", processingTime: 120, eligibleMachineIds: ["T1"] }];
  await api("/plants/-", { plant, definition: { timeUnit: "TIME_UNIT_MINUTES", sizeUnit: "kg", machines, routings: [{ id: "QT", steps: route }] } }, "PUT");
  const dueTime = new Date(Date.now() + 7 * HOUR).toISOString();
  await api("/plants/-/orders", { plant, orders: Array.from({ length: count }, (_, at) => ({ id: `WO-${at + 1}`, routingId: "QT", quantity: 40, size: 15, dueTime })) });
  const { id } = (await api("/plants/-/plan", { plant, options: { timeLimit: "1s" } })).schedule;
  await api(`/schedules/${id}?wait=60s`);
  await api(`/schedules/${id}/release`, {});
}

test("an order is found, held, quoted, cancelled and reworked", async () => {
  await storePlant("book", 10);
  const status = async (id) => (await api(`/plants/book/orders?orderId=${id}`)).orders[0];
  await open("/orders?plant=book");
  await page.getByLabel("Find an order").fill("wo-1");
  await see("2 orders");
  assert.deepEqual(await page.locator("tbody a").allTextContents(), ["WO-1", "WO-10"]);
  await follow("WO-10");
  await page.getByRole("cell", { name: "Running" }).first().waitFor();
  await screenshot(page, "order");
  for (const [buttons, state] of [[["Hold…", "Hold"], "Held"], [["Lift the hold"], /^(Open|Started)$/], [["Cancel…", "Cancel the order"], "Cancelled"], [["Reopen"], /^(Open|Started)$/]]) {
    for (const button of buttons) await press(button);
    await page.locator(".badge").getByText(state).waitFor();
  }

  await api("/plants/book/orders", { orders: [{ ...(await status("WO-9")).order, progress: [{ stepId: "temper" }] }] });
  await page.goto(`${server.url}/#/orders?plant=book&order=WO-9`);
  await press("Rework…");
  await page.getByLabel("Repeat from").selectOption("temper");
  await page.getByLabel("Quantity").fill("5");
  await press("Rework");
  await page.getByRole("row", { name: /^temper \(rework\) 5/ }).waitFor();

  await follow("Orders");
  await press("Quote…");
  await dialog().getByLabel("Order", { exact: true }).fill("WO-1");
  await page.getByLabel("Size of one (kg)").fill("100");
  await press("Quote");
  await see('the plant has "WO-1" already');
  await dialog().getByLabel("Order", { exact: true }).fill("RUSH");
  await press("Quote");
  await see("RUSH can end");
  await screenshot(page, "quote");
  await press("Accept and plan");
  await see("Quote for RUSH");
  await press("Release…");
  await press("Release");
  await see("In force for book");
  const { order, steps } = await status("RUSH");
  assert.ok(Date.parse(steps.at(-1).endTime) <= Date.parse(order.dueTime));
});

const tap = (role, button) => page.getByRole("region", { name: role }).first().getByRole("button", { name: button, exact: true }).click();
const hardened = async (plant) => (await api(`/plants/${plant}/orders`)).orders.map(({ steps }) => steps[0].done).sort();

async function replan(plant, request) {
  const { id } = (await api("/plants/-/plan", { plant, options: { timeLimit: "1s" }, ...request })).schedule;
  const { solution } = (await api(`/schedules/${id}?wait=60s`)).schedule;
  await api(`/schedules/${id}/release`, {});
  return solution.batches;
}

test("a load that was started with no network can be finished after a new plan has dropped it", async () => {
  await storePlant("offline", 1);
  await open("/operator?plant=offline&machine=SQ1", TERMINAL);
  await page.route(/\/reports$/, (route) => route.abort());
  await press("Start");
  const { release } = await api("/plants/offline");
  const [{ id }] = (await api(`/schedules/${release.scheduleId}`)).schedule.solution.batches;
  await api("/plants/offline/reports", { reports: [{ id: "idle", load: { batchId: id, notStarted: true } }] });
  await api("/plants/offline/orders", { orders: [{ id: "WO-9", routingId: "QT", quantity: 5, size: 15 }] });
  await replan("offline");
  await see("A load that the plan does not have");
  await page.unroute(/\/reports$/);
  await tap(/^In the machine/, "Finish");
  await see(/^Finished/);
  await gone("not sent yet");
  assert.deepEqual(await hardened("offline"), [0, 40]);
});

test("a double tap reports once, and a load that a breakdown spoils counts when it is run again", async () => {
  await storePlant("again", 3);
  await open("/operator?plant=again&machine=SQ1", TERMINAL);
  await tap(/Load 1$/, "Start");
  assert.ok(await page.getByRole("button", { name: "Finish", exact: true }).isDisabled());
  await tap(/^In the machine/, "Other contents…");
  await page.getByLabel(/^Quantity of/).fill("30");
  await press("Save");
  await press("Undo");
  await page.getByRole("region", { name: /^In the machine/ }).getByRole("cell", { name: "40" }).waitFor();
  await press("Machine down…");
  await page.getByLabel("must be done again").check();
  await press("Report");
  await press("It runs again");
  await press("Start again");
  await see("A load that the plan does not have");
  await tap(/^In the machine/, "Finish");
  await see(/^Finished/);
  await gone("not sent yet");
  assert.deepEqual(await hardened("again"), [0, 0, 40]);

  await api("/plants/again/reports", { reports: ["WO-1", "WO-2", "WO-3"].map((orderId) => ({ id: orderId, hold: { orderId } })) });
  await page.reload();
  await see(/WO-\d is held. Ask the planner/);
});

test("an assumed load that has not run is planned again", async () => {
  await storePlant("idle", 1);
  await open("/orders?plant=idle&order=WO-1");
  await press("It has not run…");
  await press("Report");
  await gone("It has not run…");
  assert.ok((await replan("idle")).every((own) => !own.assumed && own.start >= 0));
});

test("an unpin outlasts a second re-plan", async () => {
  await storePlant("pins", 2);
  const { release } = await api("/plants/pins");
  const { id, machineId, jobIds } = (await api(`/schedules/${release.scheduleId}`)).schedule.solution.batches[1];
  await replan("pins", { pins: [{ id, machineId, jobIds, startTime: new Date(Date.now() + 2 * DAY).toISOString() }] });
  await open("/plan?plant=pins");
  await bar(1).click();
  await press("Unpin");
  for (const button of ["Re-plan with changes", "Re-plan…"]) {
    const before = page.url();
    await press(button);
    await press("Plan");
    await page.waitForURL((url) => url.href !== before);
    await bar(0).waitFor();
  }
  const { batches } = (await api(new URL(page.url()).hash.slice(1))).schedule.solution;
  assert.ok(batches.every((own) => own.start < 1000));
});

test("frozen loads are told from pinned ones, and a terminal cannot report for another", async () => {
  await storePlant("frozen", 4);
  await open("/?plant=frozen");
  await press("Plan again…");
  await page.getByLabel("Loads that may not move").selectOption("The next 4 hours");
  await press("Plan");
  await page.locator(".legend").getByText("frozen").waitFor();
  await bar(3).click();
  await press("Pin");
  await page.locator(".legend").getByText("pinned").waitFor();
  const headers = { authorization: `Bearer ${TERMINAL}` };
  const body = JSON.stringify({ onBehalfOf: "planner", reports: [{ id: "a", retracted: true }] });
  assert.equal((await fetch(`${server.url}/v1/plants/frozen/reports`, { method: "POST", headers, body })).status, 403);
});

test("the set-up is changed by hand, and a trial shows what helps", async () => {
  await storePlant("works", 4);
  await open("/capacity?plant=works");
  await page.locator(".heat").first().waitFor();
  await press("Another machine…");
  await press("Try");
  await page.locator(".good-text").waitFor({ timeout: 90_000 });
  await see("How the week ran");
  await screenshot(page, "capacity");

  await follow("Set-up");
  const change = async (button, fields, shown) => {
    await press(button);
    for (const [label, text] of Object.entries(fields)) await dialog().getByLabel(label).first().fill(text);
    await press("Save");
    await see(shown);
  };
  await change("Copy SQ1", { Name: "SQ2" }, "SQ2");
  await change("Add a shift…", { Calendar: "crew" }, "06:00–14:00");
  await change("Add a holiday…", { Date: "2037-12-24" }, "2037-12-24");
  await change("Change temper of QT", { "Most wait": "90" }, "at most 1 h 30 min");
  await change("Change T1", { Capacity: "-1" }, "Machine T1, capacity:");
  await press("Cancel");
  const { machines, calendars, routings } = (await api("/plants/works")).definition;
  assert.deepEqual([machines[2].groups, calendars[0].closedDates, routings[0].steps[1].after[0].maxLag], [["quench"], ["2037-12-24"], 90]);
});

test("the heat treater's workbook sets a plant up, and no screen is wider than a tablet or a phone", async () => {
  await open("/setup/tables?plant=treater");
  const workbook = await saved("A heat treater's week");
  await choose("machines", "week.xlsx", workbook);
  await see(/Read \d+ machines/);
  await press("Store the plant");
  await follow("Bring in the orders");
  await choose("jobs", "week.xlsx", workbook);
  await press("Accept");
  await planAndRelease("Make the first plan…");
  const machine = (await api("/plants/treater")).definition.machines[0].id;
  const screens = { "": "Needs a decision", orders: "Slack", plan: "Use of the machines", capacity: "Orders on time", setup: "Routings", operator: "Other contents…", floor: "Now and next" };
  for (const [size, width, height] of [["desk", 1360, 900], ["tablet", 800, 1100], ["phone", 380, 760]]) {
    await page.setViewportSize({ width, height });
    for (const [path, sign] of Object.entries(screens)) {
      await page.goto(`${server.url}/#/${path}?${new URLSearchParams({ plant: "treater", machine })}`);
      await see(sign);
      await screenshot(page, `${size} ${path || "plant"}`);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${path} on a ${size}`);
    }
  }
});
