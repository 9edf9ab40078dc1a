// How long each screen takes to become usable with 2,000 open orders of five steps.
// It needs the packages of tests/browser, and takes the binary from KILNPLAN.

import { openTab, screenshot, startBrowser, startServer } from "../../tests/browser/support.js";

const ORDERS = 2000;
const STEPS = ["wash", "harden", "rinse", "temper", "blast"];
const SCREENS = {
  "/": ".decisions, .padded:text('Nothing does')",
  "/orders": ".book tbody tr:has-text(' h')",
  "/orders?order=WO-7": "td:text('Running')",
  "/plan": ".gantt rect.batch",
  "/capacity": ".heat",
  "/setup": "td:text('harden-1')",
  "/operator?machine=harden-1": ".load",
  "/floor": ".gantt rect.batch",
};

const [server, browser] = await Promise.all([startServer(), startBrowser()]);

/** @param {string} path @param {object} [body] @param {string} [method] */
async function api(path, body, method = body ? "POST" : "GET") {
  const response = await fetch(`${server.url}/v1${path}`, { method, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

try {
  const machines = STEPS.flatMap((group) => [1, 2, 3, 4].map((at) => ({ id: `${group}-${at}`, capacity: 800, groups: [group] })));
  const routings = [0, 1, 2, 3, 4, 5].map((kind) => ({
    id: `route ${kind}`,
    steps: STEPS.map((id, at) => ({ id, family: `${id} ${kind}`, processingTime: 40 + 20 * ((kind + at) % 4), eligibleMachineIds: [id] })),
  }));
  await api("/plants/-", { definition: { timeUnit: "TIME_UNIT_MINUTES", sizeUnit: "kg", machines, routings } }, "PUT");
  const orders = Array.from({ length: ORDERS }, (_, at) => ({
    id: `WO-${at}`,
    routingId: `route ${at % 6}`,
    quantity: 10 + ((at * 13) % 50),
    size: 12,
    dueTime: new Date(Date.now() + ((at * 7919) % 400) * 3_600_000).toISOString(),
    labels: { customer: `Customer ${at % 40}` },
  }));
  await api("/plants/-/orders", { orders });
  const { id } = (await api("/plants/-/plan", { options: { timeLimit: "3s" } })).schedule;
  await api(`/schedules/${id}?wait=120s&view=SCHEDULE_VIEW_SUMMARY`);
  await api(`/schedules/${id}/release`, {});

  for (const [path, sign] of Object.entries(SCREENS)) {
    const seconds = [];
    for (let run = 0; run < 3; run += 1) {
      const page = await openTab(browser, { viewport: { width: 1360, height: 900 } });
      const start = performance.now();
      await page.goto(`${server.url}/#${path}`);
      await page.locator(sign).first().waitFor();
      seconds.push((performance.now() - start) / 1000);
      await screenshot(page, `large ${path.slice(1)}`);
      await page.close();
    }
    console.log(path.padEnd(28), seconds.sort((a, b) => a - b)[1].toFixed(2), "s");
  }
} finally {
  await Promise.all([browser.close(), server.stop()]);
}
