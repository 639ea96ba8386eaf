// Exact fractions, and logarithms that are rounded as docs/protocol.md asks.

const abs = (whole) => (whole < 0n ? -whole : whole);
const gcd = (a, b) => (b ? gcd(b, a % b) : abs(a));

/** `top` over `bottom`, which is positive. Methods take a fraction, a whole number, or text. */
export class Fraction {
  constructor(top, bottom = 1n) {
    [this.top, this.bottom] = bottom < 0n ? [-top, -bottom] : [top, bottom];
  }

  /** From a whole number, or from text such as "-3/2" or "10.50". */
  static of(value) {
    if (value instanceof Fraction) return value;
    const [top, bottom = "1"] = String(value).split("/");
    const [whole, decimals = ""] = top.split(".");
    return new Fraction(BigInt(whole + decimals), BigInt(bottom) * 10n ** BigInt(decimals.length));
  }

  get isInLowestTerms() {
    return gcd(this.top, this.bottom) === 1n;
  }

  plus(other) {
    const { top, bottom } = Fraction.of(other);
    return new Fraction(this.top * bottom + top * this.bottom, this.bottom * bottom);
  }

  minus(other) {
    return this.plus(Fraction.of(other).times(-1));
  }

  times(other) {
    const { top, bottom } = Fraction.of(other);
    return new Fraction(this.top * top, this.bottom * bottom);
  }

  over(other) {
    const { top, bottom } = Fraction.of(other);
    return this.times(new Fraction(bottom, top));
  }

  /** Below 0 if this is the smaller, 0 if they are equal, and otherwise above 0. */
  compare(other) {
    return Math.sign(Number(this.minus(other).top));
  }

  /** The nearest double, or very nearly. */
  toNumber() {
    const exponent = String(abs(this.top)).length - String(this.bottom).length - 20;
    return Number(`${this.over(powerOfTen(exponent)).ceil()}e${exponent}`);
  }

  ceil() {
    return this.top / this.bottom + BigInt(this.top % this.bottom > 0n);
  }

  /** To so many significant decimal digits, with ties to even. */
  rounded(digits) {
    const size = new Fraction(abs(this.top), this.bottom);
    let exponent = String(size.top).length - String(size.bottom).length;
    if (size.compare(powerOfTen(exponent)) < 0) exponent -= 1;
    const unit = powerOfTen(exponent + 1 - digits);
    const { top, bottom } = size.over(unit);
    const [units, twiceTheRest] = [top / bottom, 2n * (top % bottom)];
    const up = twiceTheRest > bottom || (twiceTheRest === bottom && units % 2n === 1n);
    return unit.times(units + BigInt(up)).times(this.compare(0));
  }
}

export function powerOfTen(exponent) {
  const power = 10n ** BigInt(Math.abs(exponent));
  return exponent < 0 ? new Fraction(1n, power) : new Fraction(power);
}

/** The natural logarithm, with its argument and then its result correctly rounded. */
export function ln(value, digits = 60) {
  const x = value.rounded(digits);
  if (x.compare(1) === 0) return Fraction.of(0);
  // x is 2^halvings times a number from 1/2 to 2, for which the series converges quickly.
  const halvings = BigInt(x.top.toString(2).length - x.bottom.toString(2).length);
  const [top, bottom] = halvings < 0n ? [x.top << -halvings, x.bottom] : [x.top, x.bottom << halvings];
  // The logarithm is irrational, so enough bits always put both ends on one side of a tie.
  for (let bits = BigInt(4 * digits); ; bits *= 2n) {
    const near = scaledLn(top, bottom, bits) + halvings * scaledLn(2n, 1n, bits);
    const error = 4n * bits * (abs(halvings) + 1n);
    const [low, high] = [near - error, near + error].map((end) => new Fraction(end, 1n << bits).rounded(digits));
    if (low.compare(high) === 0) return low;
  }
}

/** 2^bits·ln(top/bottom), as 2·artanh z. With |z| ≤ 1/3 it has under bits/3 + 1 terms, each off by under 3. */
function scaledLn(top, bottom, bits) {
  const [above, below] = [top - bottom, top + bottom];
  let sum = 0n;
  for (let power = (above << bits) / below, odd = 1n; power; odd += 2n) {
    sum += power / odd;
    power = (power * above * above) / (below * below);
  }
  return 2n * sum;
}
