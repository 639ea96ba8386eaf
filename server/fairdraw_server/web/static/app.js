// Shows the view that the address names.

import { failure } from "fairdraw/api.js";
import { banner, el, fill, setTitle } from "fairdraw/dom.js";
import { showRun } from "fairdraw/run.js";
import { findRun, showRuns } from "fairdraw/runs.js";
import { acceptDrops, showVerify } from "fairdraw/verify.js";

const ROUTES = [
  [/^(?:runs|from\/(\d{1,9}))?$/, showRuns],
  [/^runs\/([0-9a-f]{64})(?:\/samples\/(\d{1,10})|\/parties\/(\d{1,4}))?$/, showRun],
  [/^runs\/([0-9a-f]{4,63})(\/(?:samples|parties)\/\d+)?$/, findRun],
  [/^verify$/, showVerify],
  [/^/, showNothing],
];
const main = document.querySelector("main");
let leaving = new AbortController();

function showNothing(view) {
  setTitle("No such page");
  fill(view, banner("bad", "There is no such page.", el("a", { href: "#/" }, "See the runs.")));
}

async function route() {
  leaving.abort();
  leaving = new AbortController();
  // Each view has a node of its own, so a late answer cannot draw over the next view.
  const view = el("div");
  fill(main, view);
  const path = location.hash.toLowerCase().replace(/^#\/?|\/+$/g, "");
  const [pattern, show] = ROUTES.find(([each]) => each.test(path));
  try {
    await show(view, leaving.signal, ...pattern.exec(path).slice(1));
  } catch (error) {
    fill(view, failure(error, route));
  }
}

addEventListener("hashchange", () => {
  route();
  main.focus();
});
acceptDrops();
route();
