import { bitsOf, type Master } from "./layout.ts";

/** For each of an arbitrated semaphore's 32 bits: its holder, then those who wait for it. */
export type Claims = Master[][];

export function noClaims(): Claims {
  return Array.from({ length: 32 }, () => []);
}

export function claim(claims: Claims, master: Master, bits: number): void {
  for (const bit of bitsOf(bits)) if (!claims[bit].includes(master)) claims[bit].push(master);
}

/** Gives bits up, or stops waiting for them. Returns those on which `master` had no claim. */
export function release(claims: Claims, master: Master, bits: number): number {
  const stray = bits & ~bitsWhere(claims, (line) => line.includes(master));
  for (const bit of bitsOf(bits)) claims[bit] = claims[bit].filter((other) => other !== master);
  return stray >>> 0;
}

export function held(claims: Claims, master: Master): number {
  return bitsWhere(claims, (line) => line[0] === master);
}

export function awaited(claims: Claims, master: Master): number {
  return bitsWhere(claims, (line) => line.indexOf(master) > 0);
}

function bitsWhere(claims: Claims, test: (line: Master[]) => boolean): number {
  return claims.reduce((bits, line, bit) => test(line) ? bits + 2 ** bit : bits, 0);
}
