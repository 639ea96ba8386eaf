// Strict and canonical JSON, and the shapes that a document from elsewhere must have.

import { base64, fromBase64, hex, sha256, utf8 } from "party/protocol/bytes.js";
import { Malformed, demand } from "party/protocol/faults.js";

const STRINGS = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

/** A value in canonical JSON: RFC 8785, for documents whose keys are ASCII and whose numbers are integers. */
export function canonical(value) {
  if (Array.isArray(value)) return `[${value.map(canonical).join(",")}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const fields = Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonical(value[key])}`);
  return `{${fields.join(",")}}`;
}

/** The SHA-256 of a value in canonical JSON, in hex. */
export const digest = async (value) => hex(await sha256(utf8(canonical(value))));

/** Reads JSON, and refuses a repeated field or a number that is not a plain integer. */
export function parse(source) {
  let value, again;
  try {
    value = JSON.parse(source);
    again = canonical(value);
  } catch {
    throw new Malformed("it is not JSON");
  }
  const [given, kept] = [source, again].map((json) => json.replace(STRINGS, ""));
  demand(!/\d[.eE]/.test(given), "a number has a point or an exponent");
  demand(given.split(":").length === kept.split(":").length, "a field is repeated");
  return value;
}

/** Compares two names by code point. JavaScript's own order is by UTF-16 unit, which differs beyond U+FFFF. */
export function byCodePoint(first, second) {
  const [a, b] = [first, second].map((name) => hex(utf8(name)));
  return a < b ? -1 : Number(a > b);
}

// A shape is a function of a value and its place, which throws unless the value has that shape.

export const where = (test) => (value, place) => demand(test(value), `${place} is not valid`);
export const oneOf = (...allowed) => where((value) => allowed.includes(value));
export const integer = (low, high) => where((value) => Number.isInteger(value) && low <= value && value <= high);
export const matching = (pattern) => where((value) => typeof value === "string" && pattern.test(value));
export const orNull = (shape) => (value, place) => value === null || shape(value, place);
export const optional = (shape) => (value, place) => value === undefined || shape(value, place);
export const text = where((value) => typeof value === "string");
export const flag = oneOf(true, false);
export const hex32 = matching(/^[0-9a-f]{64}$/);

/** Base64 of so many bytes, or of any number. Each run of bytes has one spelling, so equal bytes are equal text. */
export const bytes = (length = null) =>
  where((value) => {
    try {
      const decoded = fromBase64(value);
      return decoded.length === (length ?? decoded.length) && base64(decoded) === value;
    } catch {
      return false;
    }
  });

export const list = (shape, least, most) => (value, place) => {
  demand(Array.isArray(value) && least <= value.length && value.length <= most, `${place} is not valid`);
  value.forEach((item, index) => shape(item, `${place}[${index}]`));
};

/** An object with at least these fields. */
export const having = (fields) => (value, place) => {
  demand(isObject(value), `${place} is not valid`);
  for (const [name, shape] of Object.entries(fields)) shape(value[name], `${place}.${name}`);
};

/** An object with these fields and no other. */
export const exactly = (fields) => (value, place) => {
  having(fields)(value, place);
  demand(
    Object.keys(value).every((name) => Object.hasOwn(fields, name)),
    `${place} has a field that this page does not know`,
  );
};

/** Whether a value has a shape. */
export function fits(shape, value) {
  try {
    shape(value, "it");
    return true;
  } catch (fault) {
    if (fault instanceof Malformed) return false;
    throw fault;
  }
}

function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
