// Numbers, dates and lists in words.

const formatOf = (digits) => new Intl.NumberFormat("en", digits);
// Made once, since playback writes hundreds of numbers a frame. Each pair is plain, then padded.
const LARGE = [0, 2].map((least) => formatOf({ minimumFractionDigits: least, maximumFractionDigits: 2 }));
const SMALL = [1, 5].map((least) => formatOf({ minimumSignificantDigits: least, maximumSignificantDigits: 5 }));

/**
 * A number to five digits, or two decimals if it is large. With `padded`, its trailing zeros stay, so that it
 * lines up with others like it.
 */
export function number(value, padded = false) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size && size < 1e-4)) return value.toExponential(2);
  const [plain, withZeros] = size >= 1000 ? LARGE : SMALL;
  return (padded ? withZeros : plain).format(value + 0);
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

/** Names with commas between. Of many, only the first `most`. */
export function listed(names, most = 6) {
  if (names.length <= most + 1) return names.join(", ");
  return `${names.slice(0, most).join(", ")} and ${names.length - most} more`;
}

export function capital(text) {
  return text[0].toUpperCase() + text.slice(1);
}

export function sentence(text) {
  return capital(text).replace(/\.?$/, ".");
}
