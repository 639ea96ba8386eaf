// Builds elements. Strings always become text nodes, so a player's name is never markup.

/** `tag` may carry classes, as in "p.note". `on…` attributes are listeners; `style` is an object. */
export function el(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  return furnish(document.createElement(name), classes, attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  return furnish(node, classes, attributes, children);
}

/** Replaces the children. Arrays are flattened, and null and false are left out. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return node;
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

/** Draws the first rows into `container`, and returns a button for the rest if there are many. */
export function firstRows(container, items, draw, noun) {
  const shown = items.length > 20 ? 15 : items.length;
  container.append(...items.slice(0, shown).map(draw));
  if (shown === items.length) return null;
  const showAll = ({ target }) => {
    container.append(...items.slice(shown).map(draw));
    target.remove();
  };
  return el("button.more", { onclick: showAll }, `Show all ${items.length} ${noun}`);
}

function furnish(node, classes, attributes, children) {
  node.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes)) {
    if (value == null || value === false) continue;
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(node.style, value);
    else node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, children);
}
