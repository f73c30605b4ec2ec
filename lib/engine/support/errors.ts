/** A mistake of the user's, or a refusal by the machine: shown as a message, never as a stack. */
export class SocError extends Error {
  override name = "SocError";
  /** What to try next. */
  readonly hint: string | undefined;

  constructor(message: string, options: { hint?: string; cause?: unknown } = {}) {
    super(message, "cause" in options ? { cause: options.cause } : undefined);
    this.hint = options.hint;
  }
}

/** A file or a device tree that cannot be used. */
export class InputError extends SocError {
  override name = "InputError";
}

/** Returns `value` if it is a whole number from `min` to `max`. Else it throws, and hints at `why`. */
export function checkRange(
  what: string,
  value: number,
  min: number,
  max: number,
  why?: string,
): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const shown = typeof value === "number" ? value : `the ${typeof value} ${String(value)}`;
  throw new SocError(`${what} must be a whole number from ${min} to ${max}, not ${shown}`, {
    hint: why,
  });
}

/** Returns `value` as an unsigned word. It may be negative, as JavaScript's bit operators make it. */
export function checkWord(what: string, value: number): number {
  if (typeof value === "number" && (value | 0) === value) return value >>> 0;
  return checkRange(what, value, 0, 0xffff_ffff);
}
