// Computes a token's id. Browsers offer their own SHA-256 only over HTTPS, and this page is often served without it.
// The steps and their names are those of FIPS 180-4, section 6.2.

/** @type {number[]} */
const primes = [];
for (let n = 2; primes.length < 64; n++) if (primes.every((prime) => n % prime)) primes.push(n);

/** The first 32 bits after the point. @param {number} root */
const fraction = (root) => ((root % 1) * 2 ** 32) >>> 0;
const INITIAL_HASH = primes.slice(0, 8).map(Math.sqrt).map(fraction);
const ROUND_CONSTANTS = primes.map(Math.cbrt).map(fraction);

/** @param {number} word @param {number} bits */
const rotate = (word, bits) => (word >>> bits) | (word << (32 - bits));

/** @param {number[]} hash @param {DataView} block */
function compress(hash, block) {
  const schedule = Array.from({ length: 16 }, (_, i) => block.getUint32(4 * i));
  for (let i = 16; i < 64; i++) {
    const [early, late] = [schedule[i - 15], schedule[i - 2]];
    const sigma0 = rotate(early, 7) ^ rotate(early, 18) ^ (early >>> 3);
    const sigma1 = rotate(late, 17) ^ rotate(late, 19) ^ (late >>> 10);
    schedule[i] = (schedule[i - 16] + sigma0 + schedule[i - 7] + sigma1) >>> 0;
  }

  let state = hash;
  for (const [i, word] of schedule.entries()) {
    const [a, b, c, d, e, f, g, h] = state;
    const choice = (e & f) ^ (~e & g);
    const majority = (a & b) ^ (a & c) ^ (b & c);
    const t1 = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + ROUND_CONSTANTS[i] + word;
    const t2 = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + majority;
    state = [(t1 + t2) >>> 0, a, b, c, (d + t1) >>> 0, e, f, g];
  }
  return hash.map((word, i) => (word + state[i]) >>> 0);
}

/** The first 12 hex digits of a token's SHA-256. @param {string} secret */
export function idOf(secret) {
  const bytes = new TextEncoder().encode(secret);
  const padded = new Uint8Array(64 * Math.ceil((bytes.length + 9) / 64));
  padded.set([...bytes, 0x80]);
  new DataView(padded.buffer).setUint32(padded.length - 4, 8 * bytes.length);

  let hash = INITIAL_HASH;
  for (let at = 0; at < padded.length; at += 64) hash = compress(hash, new DataView(padded.buffer, at));
  const digits = hash.map((word) => word.toString(16).padStart(8, "0")).join("");
  return digits.slice(0, 12);
}
