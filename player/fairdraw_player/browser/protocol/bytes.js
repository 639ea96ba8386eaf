// Bytes, their spellings and their hash, as under "Conventions" in docs/protocol.md.

export const utf8 = (text) => new TextEncoder().encode(text);
export const tag = (name, format = 1) => utf8(`fairdraw/${format}/${name}\0`);
export const randomBytes = (count) => crypto.getRandomValues(new Uint8Array(count));

export const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
export const fromHex = (text) => Uint8Array.from(text.match(/../g), (pair) => parseInt(pair, 16));

/** URL-safe base64, with padding. */
export function base64(bytes) {
  // A call takes only so many arguments.
  const pieces = [];
  for (let at = 0; at < bytes.length; at += 8192)
    pieces.push(String.fromCharCode.apply(null, bytes.subarray(at, at + 8192)));
  return btoa(pieces.join("")).replaceAll("+", "-").replaceAll("/", "_");
}

export function fromBase64(text) {
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at += 1) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

const unsigned = (width) => (value) => fromHex(value.toString(16).padStart(2 * width, "0"));
export const [u8, u16, u32, u64] = [1, 2, 4, 8].map(unsigned);

export function concat(...parts) {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export async function sha256(...parts) {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", concat(...parts)));
}
