// Numbers, dates and lists in words.

/** A number to five digits, or two decimals if it is large. With `padded`, its trailing zeros stay, so that it lines up with others like it. */
export function number(value, padded = false) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size && size < 1e-4)) return value.toExponential(2);
  const digits = size >= 1000
    ? { minimumFractionDigits: padded ? 2 : 0, maximumFractionDigits: 2 }
    : { minimumSignificantDigits: padded ? 5 : 1, maximumSignificantDigits: 5 };
  return (value + 0).toLocaleString("en", digits);
}

export function counted(count, thing) {
  return `${number(count)} ${thing}${count === 1 ? "" : "s"}`;
}

/** A pot with its thousands parted. It stays decimal text, which a float could change. */
export function money(text, currency) {
  const [whole, fraction] = text.split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "") + (currency ? ` ${currency}` : "");
}

export function date(iso) {
  const parts = { day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit", timeZoneName: "short" };
  return new Date(iso).toLocaleString("en-GB", parts);
}

export function listed(names, most = 6) {
  const more = names.length > most ? ` and ${names.length - most} more` : "";
  return names.slice(0, most).join(", ") + more;
}

export function capital(text) {
  return text[0].toUpperCase() + text.slice(1);
}

export function sentence(text) {
  return capital(text).replace(/\.?$/, ".");
}
