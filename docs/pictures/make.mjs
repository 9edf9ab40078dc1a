// Follows the tutorial on the page, and saves its pictures beside this file.
// It needs the packages of tests/browser, and takes the binary from KILNPLAN.

import { readFileSync } from "node:fs";

import { fromRoot, openTab, startBrowser, startServer } from "../../tests/browser/support.js";

const [server, browser] = await Promise.all([startServer(), startBrowser()]);
const page = await openTab(browser, { viewport: { width: 1280, height: 860 } });

/** @param {string} name */
const press = (name) => page.getByRole("button", { name, exact: true }).first().click();
/** @param {string} name */
const follow = (name) => page.getByRole("link", { name, exact: true }).first().click();
/** @param {string | RegExp} text */
const see = (text) => page.getByText(text).filter({ visible: true }).first().waitFor();
/** @param {string} field @param {string} name @param {Buffer} buffer */
const drop = (field, name, buffer) => page.setInputFiles(`[name=${field}]`, { name, mimeType: "text/csv", buffer });

/** @param {string} name @param {number} [height] */
function picture(name, height = 860) {
  return page.screenshot({ path: fromRoot(`docs/pictures/${name}.png`), caret: "initial", clip: { x: 0, y: 0, width: 1280, height } });
}

async function release() {
  await press("Release…");
  await press("Release");
  await see("In force for Works");
}

try {
  await page.goto(`${server.url}/#/setup/new`);
  const [download] = await Promise.all([page.waitForEvent("download"), press("A heat treater's week")]);
  const workbook = readFileSync(await download.path());
  await drop("machines", "week.xlsx", workbook);
  await page.getByLabel("The plant's name").fill("Works");
  await page.getByLabel("The plant's name").blur();
  await see("Read 7 machines");
  await press("Store the plant");
  await follow("Bring in the orders");
  await drop("jobs", "week.xlsx", workbook);
  await see("10: WO-101");
  await picture("orders");
  await press("Accept");

  await press("Make the first plan…");
  await press("Plan");
  await release();
  await page.locator(".gantt rect.batch").nth(7).click();
  await picture("plan");
  await follow("Load list");
  await page.getByLabel("Machine").selectOption("quench-1");
  await picture("loads", 640);

  await follow("Operator");
  await follow("washer");
  await press("Start");
  await see("In the machine");
  await page.locator("fieldset:enabled").waitFor();
  await page.getByText("not sent yet").waitFor({ state: "detached" });
  await picture("operator", 640);
  await press("Finish");

  await follow("Plant");
  await press("Breakdown…");
  await page.getByRole("dialog").getByLabel("Machine").selectOption("quench-2");
  await page.getByLabel("Back at").fill(new Date(Date.now() + 6 * 3_600_000).toISOString().slice(0, 16));
  await press("Report");
  await see("out of date");
  await see("Down until");
  await picture("plant", 560);
  await press("Plan again…");
  await press("Plan");
  await follow("see what changed");
  await follow("Open the second plan");
  await release();

  await follow("Orders");
  await press("Quote…");
  await page.getByLabel("Routing").selectOption("belt harden");
  const order = { id: "RUSH-1", quantity: "2000", size: "0.1", "size baskets": "0", "min temper": "420", "max temper": "440" };
  for (const [name, text] of Object.entries(order)) await page.locator(`dialog [name="${name}"]`).fill(text);
  await press("Quote");
  await see("RUSH-1 can end");
  await picture("quote", 640);
  await press("Accept and plan");
  await release();

  await follow("Orders");
  await follow("Take the ERP's export");
  await drop("jobs", "tuesday.csv", Buffer.from(readFileSync(fromRoot("docs/tutorial.md"), "utf8").match(/```csv\n([^`]*)/)[1]));
  await page.getByLabel("It lists all open orders").uncheck();
  await see("1: WO-111");
  await press("Accept");
  await press("Plan again…");
  await press("Plan");
  await release();
} finally {
  await Promise.all([browser.close(), server.stop()]);
}
