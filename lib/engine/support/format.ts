/** `0x` and lower-case digits, padded with zeros to `digits`. */
export function hex(value: number | bigint, digits = 0): string {
  return `0x${value.toString(16).padStart(digits, "0")}`;
}

/** Two hexadecimal digits for each byte. */
export function hexBytes(bytes: Iterable<number>, separator = " "): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(separator);
}

/** Scales by moving the decimal point, so that no digit is rounded away. */
function scaled(value: number, units: readonly string[]): string {
  const digits = String(value);
  const step = Math.min(Math.floor((digits.length - 1) / 3), units.length - 1);
  const point = digits.length - 3 * step;
  const fraction = digits.slice(point).replace(/0+$/, "");
  return `${digits.slice(0, point)}${fraction && "."}${fraction} ${units[step]}`;
}

/** Nanoseconds in the largest unit that fits, exactly: `1.5 ms`. */
export function formatTime(nanoseconds: number): string {
  return scaled(nanoseconds, ["ns", "µs", "ms", "s"]);
}

/** Hertz in the largest unit that fits, exactly: `115.2 MHz`. */
export function formatRate(hertz: number): string {
  return scaled(hertz, ["Hz", "kHz", "MHz", "GHz"]);
}

/** Bytes in the largest binary unit that divides them: `640 KiB`. */
export function formatSize(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const step = units.findLastIndex((_, i) => i === 0 || (bytes > 0 && bytes % 1024 ** i === 0));
  return `${bytes / 1024 ** step} ${units[step]}`;
}

/** A key of a declaration as a datasheet would print it: `fullIntIe` is `FULL_INT_IE`. */
export function datasheetName(key: string): string {
  return key.replace(/(?<=[a-z0-9])(?=[A-Z])/g, "_").toUpperCase();
}

/** The name under which a table lists `value`. */
export function nameOf(table: Readonly<Record<string, number>>, value: number): string | undefined {
  return Object.keys(table).find((name) => table[name] === value);
}

/** Writes control codes as escapes, so that a user's text cannot drive a terminal. */
export function printable(text: string): string {
  return text.replace(
    /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (code) => `\\u${code.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** `1 frame`, `2 frames`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
