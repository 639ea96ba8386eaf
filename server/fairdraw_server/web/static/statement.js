// A run's statement, which the evaluator writes as report.html, and the controls that the page adds.

import { text } from "fairdraw/api.js";
import { el, field, fold, playerSelect } from "fairdraw/dom.js";

export async function fetchStatement(path, options) {
  const template = el("template");
  template.innerHTML = await text(path, options);
  return template.content.querySelector("article");
}

export function withControls(statement) {
  addSearch(statement.querySelector(".figures"));
  const [convergence, withheld] = [".convergence", ".withholding table"].map((part) => statement.querySelector(part));
  if (convergence) addHighlight(convergence);
  withheld?.after(fold(withheld, "withholders") ?? "");
  return statement;
}

function besideHeading(section, control) {
  section.prepend(el("div.bar-of", {}, section.querySelector("h2"), control));
}

function addSearch(section) {
  const shares = section.querySelector("table");
  const more = fold(shares, "players");
  if (!more) return;
  const none = el("p", { role: "status", hidden: true }, "No player has such a name.");
  const plain = (name) => name.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();

  function search({ target }) {
    const [rows, wanted] = [[...shares.tBodies[0].rows], plain(target.value)];
    for (const row of rows) row.classList.toggle("unmatched", !plain(row.querySelector("bdi").textContent).includes(wanted));
    shares.classList.toggle("folded", !wanted && more.isConnected);
    more.hidden = Boolean(wanted);
    none.hidden = !rows.every((row) => row.matches(".unmatched"));
  }

  besideHeading(section, el("input", { type: "search", placeholder: "Find a player", "aria-label": "Find a player", oninput: search }));
  shares.parentNode.after(none, more);
}

function addHighlight(section) {
  const lines = [...section.querySelectorAll("g")].reverse();
  const names = lines.map((line) => line.dataset.name);

  function follow(name) {
    for (const line of lines) line.classList.toggle("followed", line.dataset.name === name);
    lines[0].parentNode.append(lines[names.indexOf(name)]);
  }

  besideHeading(section, field("Highlight", playerSelect(names, names[0], follow)));
}
