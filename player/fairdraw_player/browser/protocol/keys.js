// Ed25519, from WebCrypto. Public keys are in hex, and signatures in base64.

import { base64, fromBase64, fromHex, hex, utf8 } from "party/protocol/bytes.js";

const ED25519 = "Ed25519";
const P = 2n ** 255n - 19n;
const ORDER_8 = 0x05fc536d880238b13933c6d305acdfd5f098eff289f4c345b027b2c28f95e826n;

/** A private key that can sign. */
export class SigningKey {
  #secret;

  constructor(secret, publicKey) {
    this.#secret = secret;
    this.public = publicKey;
  }

  /** A new key as a JSON Web Key, which is how it is stored. */
  static async generate() {
    const { privateKey } = await crypto.subtle.generateKey(ED25519, true, ["sign", "verify"]);
    const { kty, crv, d, x } = await crypto.subtle.exportKey("jwk", privateKey);
    return { kty, crv, d, x };
  }

  static async load(stored) {
    const secret = await crypto.subtle.importKey("jwk", stored, ED25519, false, ["sign"]);
    return new SigningKey(secret, hex(fromBase64(stored.x)));
  }

  async sign(message) {
    return base64(new Uint8Array(await crypto.subtle.sign(ED25519, this.#secret, message)));
  }
}

export async function isSigned(publicKey, message, signature) {
  const key = await crypto.subtle.importKey("raw", fromHex(publicKey), ED25519, false, ["verify"]);
  return crypto.subtle.verify(ED25519, key, fromBase64(signature), message);
}

/** Whether anyone can sign for this key, or it has a second spelling. */
export function isWeak(publicKey) {
  const y = BigInt.asUintN(255, BigInt(`0x${hex(fromHex(publicKey).reverse())}`));
  return y >= P || [0n, 1n, P - 1n, ORDER_8, P - ORDER_8].includes(y);
}

export async function canSign() {
  try {
    const [key, message] = [await SigningKey.load(await SigningKey.generate()), utf8("trial")];
    return await isSigned(key.public, message, await key.sign(message));
  } catch {
    return false;
  }
}
