// Numbers and certificates in words, as the command line prints them.

export function number(value, digits = 6) {
  if (value == null) return "–";
  const size = Math.abs(value);
  if (size >= 1e15 || (size && size < 1e-4)) return value.toExponential(2);
  const precision = size >= 1000 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: digits };
  return (value + 0).toLocaleString("en", precision);
}

export function counted(count, thing) {
  return `${number(count)} ${thing}${count === 1 ? "" : "s"}`;
}

/** Payouts are exact decimal text, which a float could change. */
export function money(text) {
  const [whole, fraction] = text.split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

/** Rounded so as to promise no more than the bound does. */
export function certificate(player, sense) {
  if (player.epsilon == null) return "none";
  const gain = sense === "gain";
  if (player.margin != null) {
    const step = 10 ** (Math.floor(Math.log10(player.margin || 1)) - 2);
    return `${gain ? "≥ fair share −" : "≤ fair share +"} ${number(Math.ceil(player.margin / step) * step)}`;
  }
  const loss = Math.ceil(1000 * player.epsilon) / 10;
  return gain ? `≥ ${(100 - loss).toFixed(1)}% of fair share` : `≤ ${(100 + loss).toFixed(1)}% of fair share`;
}

export function listed(names, most = 6) {
  const more = names.length > most ? ` and ${names.length - most} more` : "";
  return names.slice(0, most).join(", ") + more;
}

export function sentence(text) {
  return text[0].toUpperCase() + text.slice(1).replace(/\.?$/, ".");
}
