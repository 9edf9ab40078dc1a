// Shows the view that the address names. Leaving a view aborts its calls.

import { fill, showTrouble } from "./dom.js";
import { showHistory } from "./history.js";
import { showSchedule } from "./schedule.js";
import { showUpload } from "./upload.js";

let leaving = new AbortController();

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const view = fill(document.querySelector("main"));
  const [path, query] = location.hash.slice(1).split("?");
  const id = path.match(/^\/schedules\/([\w-]+)$/)?.[1];
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${path || "/"}` ? "page" : null;
  }
  showTrouble();
  scrollTo(0, 0);
  try {
    if (id) await showSchedule(view, id, signal);
    else if (path === "/new") showUpload(view, signal);
    else await showHistory(view, new URLSearchParams(query), signal);
  } catch (error) {
    showTrouble(error);
  }
}

addEventListener("hashchange", route);
route();
