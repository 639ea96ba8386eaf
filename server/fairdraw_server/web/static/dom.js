// Builds elements. Strings always become text nodes, so a player's name is never markup.

const MOST_ROWS = 20;

/** Makes an element. `tag` may carry classes, as in "p.note". `on…` attributes are listeners. */
export function el(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  node.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(attributes)) {
    if (value == null || value === false) continue;
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else node.setAttribute(key, value === true ? "" : value);
  }
  return fill(node, children);
}

/** Replaces the children. Arrays are flattened, and null and false are left out. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return node;
}

/** As `fill`, but nodes stay in place if they can, with their selection and focus. Listeners are not copied. */
export function update(node, ...children) {
  const fresh = [...el("div", {}, children).childNodes];
  for (const [at, next] of fresh.entries()) {
    const old = node.childNodes[at];
    if (!old) node.append(next);
    else if (old.id !== next.id) old.before(next);
    else if (old.tagName && old.tagName === next.tagName) {
      for (const name of old.getAttributeNames()) if (!next.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of next.attributes) old.setAttribute(name, value);
      update(old, [...next.childNodes]);
    } else if (!old.isEqualNode(next)) old.replaceWith(next);
  }
  while (node.childNodes.length > fresh.length) node.lastChild.remove();
}

export function setTitle(text) {
  document.title = `${text} · fairdraw`;
}

export function card(title, ...children) {
  return el("section.card", { "aria-label": title }, el("h2", {}, title), children);
}

export function banner(tone, title, ...children) {
  const role = tone === "bad" ? "alert" : "status";
  return el(`div.banner.${tone}`, { role }, el("strong", {}, title), " ", children);
}

export function loading(what) {
  return el("p.loading", { role: "status" }, what);
}

export function field(label, input) {
  return el("label.field", {}, el("span", {}, label), input);
}

export function playerSelect(names, chosen, onChoice) {
  const options = names.map((name, at) => el("option", { value: at, selected: name === chosen }, name));
  return el("select", { onchange: (event) => onChoice(names[event.target.value]) }, options);
}

/** A table of this class. A heading is a name, or a cell of its own. */
export function table(kind, headings, rows) {
  const cells = headings.map((name) => (name instanceof Node ? name : el("th", { scope: "col" }, name)));
  return el(`table.${kind}`, {}, el("thead", {}, el("tr", {}, cells)), el("tbody", {}, rows));
}

/** Hides most of a long table from the screen, and returns the button that shows it. */
export function fold(long, noun) {
  const rows = long.tBodies[0].rows.length;
  if (rows <= MOST_ROWS) return null;
  long.classList.add("folded");
  function showAll({ target }) {
    long.classList.remove("folded");
    target.remove();
  }
  return el("button.more", { onclick: showAll }, `Show all ${rows} ${noun}`);
}
