// A real server on a private PostgreSQL, and a real browser.

import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

import { chromium, firefox } from "playwright-core";

export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export async function startServer(tokens) {
  const folder = mkdtempSync(join(tmpdir(), "kilnplan-page-"));
  // As root, Postgres runs as another user, who must be able to enter.
  chmodSync(folder, 0o755);
  const binary = process.env.KILNPLAN ?? fromRoot("target/debug/kilnplan");
  const server = spawn(binary, ["serve", "--listen", "127.0.0.1:0", "--data-dir", folder], {
    env: { ...process.env, DATABASE_URL: "", RUST_LOG: "warn", KILNPLAN_TOKENS: tokens },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(server, "exit");
  const stop = async () => {
    server.kill();
    await ended;
    rmSync(folder, { recursive: true });
  };
  for await (const line of createInterface(server.stdout)) {
    return { url: line.replace("listening on ", "http://"), stop, signal: (name) => server.kill(name) };
  }
  throw new Error("the server did not start");
}

export function startBrowser() {
  if (process.env.FIREFOX) return firefox.launch({ channel: "moz-firefox", executablePath: process.env.FIREFOX });
  const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
  return chromium.launch({ executablePath, args: ["--disable-background-networking"] });
}

export async function screenshot(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), caret: "initial" });
}

/** With WORKING_FILES, the page's bundle comes from the source tree and not from the binary. */
export async function openTab(browser, options) {
  const page = await browser.newPage(options);
  const fromTree = (route) => route.fulfill({ path: fromRoot(`web/dist/${route.request().url().split("/").at(-1)}`) });
  if (process.env.WORKING_FILES) await page.route(/\/page\/app\.(js|css)$/, fromTree);
  return page;
}
