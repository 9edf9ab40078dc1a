// The history, and a server that is slow or away.

import assert from "node:assert/strict";
import { test } from "node:test";

import { api, crowded, example, gone, open, page, press, see, server, solved, submit } from "./planner.js";
import { screenshot } from "./support.js";

const small = (name, labels) => ({ name, labels, machines: [{ id: "oven" }], jobs: [{ id: "A", processingTime: 1 }] });
const refreshed = () => page.waitForResponse(/v1\/schedules\?/);

test("a lot is found in capitals and with a space after it, and then in its plan", async () => {
  await submit(example("ceramics-kiln"));
  await submit(example("burn-in-ovens"));
  await open("/history");
  await see("Studio kilns, week 2");
  await page.getByLabel("Has job").fill("MCU-4411 ");
  await press("Filter");
  await gone("Studio kilns, week 2");
  await page.getByRole("link", { name: "Burn-in, night shift" }).click();
  assert.equal(await page.locator("mark").textContent(), "mcu-4411");
});

test("labels are sorted, and a refresh keeps the focus", async () => {
  await solved(await submit(small("labelled", { d: "4", b: "2", a: "1", c: "3" })));
  await open("/history");
  const link = page.getByRole("link", { name: "labelled" });
  await link.focus();
  await submit(small("newer"));
  await see("newer");
  await refreshed();
  assert.equal(await page.evaluate(() => document.activeElement.textContent), "labelled");
  assert.deepEqual(await link.locator("..").locator(".tag").allTextContents(), ["a=1", "b=2", "c=3", "d=4"]);
  await screenshot(page, "history");
});

test("older schedules go on changing, and Back returns to them", async () => {
  const running = await submit({ ...crowded(3000), name: "the oldest" }, "600s");
  for (let at = 0; at < 55; at += 1) await submit(small(`plan ${at}`));
  await open("/history");
  await press("Show older");
  const row = page.getByRole("row", { name: "the oldest" });
  await row.getByText("Solving").waitFor();
  await api(`${running}/cancel`, {});
  await row.getByText("Cancelled").waitFor();
  await row.getByRole("link").scrollIntoViewIfNeeded();
  const top = await page.evaluate(() => scrollY);
  await row.getByRole("link").click();
  await see("Download");
  await page.evaluate(() => history.back());
  await row.waitFor();
  assert.ok(top > 0);
  assert.equal(await page.evaluate(() => scrollY), top);
});

test("a frozen server shows a loading sign and then a message, which clears", async () => {
  await submit(small("thawed"));
  await open("/history");
  await see("thawed");
  server.signal("SIGSTOP");
  try {
    await page.getByLabel("Name").fill("thawed");
    await press("Filter");
    await see("Loading…");
    await see("The server has not answered yet");
  } finally {
    server.signal("SIGCONT");
  }
  await page.getByRole("link", { name: "thawed" }).waitFor();
  await page.locator("#trouble").waitFor({ state: "hidden" });
});

test("a reply that is cut short is asked for again", async () => {
  const cut = (route) => route.fulfill({ contentType: "application/json", body: '{"timeline":{' });
  await page.route(/\/timeline$/, cut, { times: 1 });
  await open(await submit(small("cut")));
  await see("Trying again…");
  await see("Proven optimal");
  await page.locator("#trouble").waitFor({ state: "hidden" });
});
