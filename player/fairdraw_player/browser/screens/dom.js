// Draws screens. Strings only ever become text, so nothing from elsewhere is markup.

import { Fault } from "party/protocol/faults.js";
import { sentence } from "party/screens/words.js";

/**
 * Makes an element, as in `h("p.note", {id}, …children)`. The properties may be left out, and so are children that
 * are not text or nodes.
 */
export function h(selector, ...content) {
  const [name, className] = selector.split(".");
  const { aria = {}, ...properties } = content[0]?.constructor === Object ? content.shift() : {};
  const node = Object.assign(document.createElement(name), className && { className }, properties);
  for (const [what, value] of Object.entries(aria)) node.setAttribute(what === "role" ? what : `aria-${what}`, value);
  node.append(...content.flat(Infinity).filter((child) => child instanceof Node || typeof child === "string"));
  return node;
}

export const p = (...content) => h("p", ...content);
export const note = (...content) => h("p.note", ...content);
export const strong = (...content) => h("strong", ...content);
export const section = (title, ...content) => h("section", h("h2", title), content);
export const bullets = (...items) =>
  h(
    "ul.bullets",
    items.filter(Boolean).map((item) => h("li", item)),
  );
/** Content that is folded away under a title. */
export const more = (title, ...content) =>
  h("details", { id: idOf(title) }, h("summary", { id: `${idOf(title)}-title` }, title), content);

/** A table of two columns, the second of figures. Each row is a pair. */
export function table([what, figure], rows) {
  return h(
    "table",
    h("thead", h("tr", h("th", { scope: "col" }, what), h("th.figure", { scope: "col" }, figure))),
    h(
      "tbody",
      rows.map(([name, value]) => h("tr", h("th", { scope: "row" }, name), h("td.figure", value))),
    ),
  );
}

/** A list of labelled facts. Each is a pair, or false. */
export const facts = (...pairs) =>
  h(
    "dl.facts",
    pairs.filter(Boolean).map(([label, fact]) => [h("dt", label), h("dd", fact)]),
  );

/** A name or label, which must not change the direction of the words around it. */
export const quoted = (name) => h("bdi", name);

/** A box with a title. `tone` is good, warn, bad or quiet. */
export const notice = (tone, title, ...content) => h(`div.notice ${tone}`, h("p.title", title), content);

/** What `show` draws. `news` is read out when it changes while the title stays. */
export function screen({ title, above, news = "" }, ...content) {
  return { title, news, body: h("div", above && h("p.above", above), h("h1", { tabIndex: -1 }, title), content) };
}

const buttonOf = (look) => (label, onclick) => h(`button.${look}`, { type: "button", id: idOf(label), onclick }, label);
export const button = { main: buttonOf("main"), plain: buttonOf("plain"), link: buttonOf("link") };

export function field(label, hint, properties) {
  const { tag = "input", ...rest } = properties;
  const id = idOf(label);
  const control = h(tag, {
    id,
    required: true,
    spellcheck: false,
    aria: hint ? { describedby: `${id}-hint` } : {},
    ...rest,
  });
  return h("div.field", h("label", { htmlFor: id }, label), hint && note({ id: `${id}-hint` }, hint), control);
}

/** A box that must be ticked before its form is taken. */
export const tick = (label) =>
  h("label.tick", h("input", { type: "checkbox", required: true, id: idOf(label) }), label);

/** A form with one button. `act` gets the fields by name. What it throws is shown above the button. */
export function form({ label, act, look = "main" }, ...fields) {
  const problem = h("p.problem", { aria: { role: "alert" } });
  const submit = h(`button.${look}`, { id: idOf(label) }, label);
  const onsubmit = async (event) => {
    event.preventDefault();
    if (submit.getAttribute("aria-disabled")) return;
    problem.textContent = "";
    submit.setAttribute("aria-disabled", "true");
    try {
      await act(Object.fromEntries(new FormData(event.target)));
    } catch (fault) {
      problem.textContent = sentence(fault.message);
      if (!(fault instanceof Fault)) throw fault;
    } finally {
      submit.removeAttribute("aria-disabled");
    }
  };
  return h("form", { onsubmit }, fields, problem, submit);
}

/** A button that saves the text or blob that `make` gives. */
export function saver(label, name, make, { look = "plain", type = "application/octet-stream" } = {}) {
  const act = async () => {
    const href = URL.createObjectURL(new Blob([await make()], { type }));
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  return form({ label, act, look });
}

/** Has a screen reader say this. */
export function announce(news) {
  document.getElementById("news").textContent = news;
}

export function setNavigation(...buttons) {
  document.querySelector("nav").replaceChildren(...buttons);
}

let drawn = null;

/** Draws a screen. A new title takes the focus. Otherwise the person keeps their place, and what they have typed. */
export function show({ title, news, body }) {
  if (drawn && (drawn.body === body || drawn.pristine.isEqualNode(body))) return;
  const [before, focused] = [drawn, document.activeElement];
  drawn = { title, news, body, pristine: body.cloneNode(true) };
  document.querySelector("main").replaceChildren(body);
  document.title = `${title} · fairdraw`;
  if (before?.title !== title) {
    announce("");
    scrollTo(0, 0);
    body.querySelector("h1").focus({ preventScroll: true });
    return;
  }
  for (const old of before.body.querySelectorAll("details, input, textarea")) {
    // A script cannot set a file input's value, so the input itself moves over.
    if (old.type === "file") {
      document.getElementById(old.id)?.replaceWith(old);
      continue;
    }
    const typed = old.value !== old.defaultValue && { value: old.value };
    Object.assign(document.getElementById(old.id) ?? {}, { open: old.open, checked: old.checked }, typed);
  }
  if (!focused.isConnected)
    (document.getElementById(focused.id) ?? body.querySelector("h1")).focus({ preventScroll: true });
  if (news !== before.news) announce(news);
}

function idOf(label) {
  return label.toLowerCase().replace(/\W+/g, "-");
}
