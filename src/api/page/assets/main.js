// Shows the view that the address names. Leaving a view aborts its calls.

import { showComparison } from "./compare.js";
import { fill, loading, note, showTrouble } from "./dom.js";
import { showFloor } from "./floor.js";
import { showHistory } from "./history.js";
import { showLoadList } from "./load_list.js";
import { showSchedule } from "./schedule.js";
import { readSession, session } from "./session.js";
import { showUpload } from "./upload.js";

const signedIn = readSession();
let leaving = new AbortController();

function show(view, path, query, signal) {
  const [, section, id, more] = path.match(/^\/(\w+)(?:\/([\w-]+))?(?:\/([\w-]+))?$/) ?? [];
  if (section === "schedules" && more === "loads") return showLoadList(view, id, query, signal);
  if (section === "schedules" && id) return showSchedule(view, id, query, signal);
  if (section === "compare" && more) return showComparison(view, [id, more], signal);
  if (section === "floor") return showFloor(view, query, signal);
  if (section !== "new") return showHistory(view, query, signal);
  if (session.mayWrite) return showUpload(fill(view), signal);
  return fill(view, note("This token may only read", "Sign in with a write token to make a plan."));
}

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const view = fill(document.querySelector("main"), loading());
  const [path, query] = location.hash.slice(1).split("?");
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${path || "/"}` ? "page" : null;
  }
  showTrouble();
  scrollTo(0, 0);
  try {
    await signedIn;
    signal.throwIfAborted();
    await show(view, path, new URLSearchParams(query), signal);
  } catch (error) {
    if (!signal.aborted) for (const sign of view.querySelectorAll(".loading")) sign.remove();
    showTrouble(error);
  }
}

history.scrollRestoration = "manual";
addEventListener("hashchange", route);
route();
