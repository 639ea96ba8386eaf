// Shows the view that the address names.

import { failure } from "fairdraw/api.js";
import { banner, el, fill } from "fairdraw/dom.js";
import { showRun } from "fairdraw/run.js";
import { showRuns } from "fairdraw/runs.js";
import { acceptDrops, showVerify } from "fairdraw/verify.js";

const ROUTES = [
  [/^(?:#\/?)?(?:from\/(\d{1,9}))?$/, showRuns],
  [/^#\/runs\/([0-9a-f]{64})$/, showRun],
  [/^#\/verify$/, showVerify],
  [/^/, (view) => fill(view, banner("bad", "There is no such page.", el("a", { href: "#/" }, "See the runs.")))],
];
const main = document.querySelector("main");
let leaving = new AbortController();

async function route() {
  leaving.abort();
  leaving = new AbortController();
  // Each view has a node of its own, so a late answer cannot draw over the next view.
  const view = el("div");
  fill(main, view);
  const [pattern, show] = ROUTES.find(([each]) => each.test(location.hash));
  try {
    await show(view, leaving.signal, ...pattern.exec(location.hash).slice(1));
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
