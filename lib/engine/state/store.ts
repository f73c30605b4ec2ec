import { SocError } from "../support/errors.ts";

type TypedArray = Uint8Array | Uint16Array | Uint32Array | Int32Array | Float64Array;
type Plain = Record<string, unknown>;

function isTypedArray(value: unknown): value is TypedArray {
  return ArrayBuffer.isView(value) && !(value instanceof DataView);
}

/** Deeper than this, data must be going round in a circle. */
const MAX_DEPTH = 64;

/** Carries the path to what is not plain, which is only worked out on the way back up. */
class NotPlain extends Error {
  path = "";
}

/** A deep copy. Anything but plain data is refused by its path, since it would not come back. */
export function clonePlain<T>(value: T, path: string): T {
  try {
    return copy(value, 0) as T;
  } catch (error) {
    throw error instanceof NotPlain ? notPlain(path + error.path.slice(0, 100)) : error;
  }
}

function copy(item: unknown, depth: number): unknown {
  if (typeof item === "function" || typeof item === "symbol") throw new NotPlain();
  if (typeof item !== "object" || item === null) return item;
  if (isTypedArray(item)) return item.slice();
  if (depth > MAX_DEPTH) throw new NotPlain();
  if (Array.isArray(item)) return item.map((element) => copy(element, depth + 1));
  if (item instanceof Set) return new Set(copy([...item], depth) as unknown[]);
  if (item instanceof Map) {
    const map = new Map();
    item.forEach((entry, key) => map.set(key, copy(entry, depth + 1)));
    return map;
  }
  if (Object.getPrototypeOf(item) !== Object.prototype) throw new NotPlain();
  const object: Plain = { ...item };
  for (const key in object) {
    try {
      object[key] = copy(object[key], depth + 1);
    } catch (error) {
      if (error instanceof NotPlain) error.path = `.${key}${error.path}`;
      throw error;
    }
  }
  return object;
}

function notPlain(path: string): SocError {
  return new SocError(`the state ${path} is not plain data`, {
    hint: "keep numbers, strings, arrays, typed arrays, maps, sets and object literals only",
  });
}

/** Everything that changes as a machine runs, by name, so that snapshots need no code per device. */
export class StateStore {
  readonly #kept = new Map<string, { live: Plain; initial: Plain }>();
  /** For each state that is still empty, the function that fills it. */
  readonly #unfilled = new Set<() => unknown>();

  /** Registers `state` and returns it. It and its own typed arrays keep their identity for ever. */
  keep<T extends object>(key: string, state: T): T {
    return this.#add(key, state, clonePlain(state, key));
  }

  /** `keep` without its copy, for plain state that is there before any snapshot can be taken. */
  keepFromBoot<T extends object>(key: string, state: T): T {
    return this.#add(key, state, state);
  }

  /**
   * `keep`, for state that takes long to fill and that many runs never use. The function that this
   * returns gives the state, and calls `fill` the first time. A snapshot or a restore fills it too,
   * so `fill` must depend on nothing that changes.
   */
  keepUnfilled<T extends object>(key: string, state: T, fill: (state: T) => void): () => T {
    this.#add(key, state, state);
    const filled = (): T => {
      if (!this.#unfilled.delete(filled)) return state;
      fill(state);
      this.#kept.get(key)!.initial = clonePlain(state, key) as Plain;
      return state;
    };
    this.#unfilled.add(filled);
    return filled;
  }

  has(key: string): boolean {
    return this.#kept.has(key);
  }

  save(): Map<string, Plain> {
    for (const fill of this.#unfilled) fill();
    return new Map([...this.#kept].map(([key, { live }]) => [key, clonePlain(live, key)]));
  }

  /** What was registered after `saved` was taken goes back to its initial value. */
  load(saved: ReadonlyMap<string, Plain>): void {
    for (const fill of this.#unfilled) fill();
    for (const [key, { live, initial }] of this.#kept) {
      const source = clonePlain(saved.get(key) ?? initial, key);
      for (const name of Object.keys(live)) if (!Object.hasOwn(source, name)) delete live[name];
      for (const [name, value] of Object.entries(source)) {
        const target = live[name];
        const sameShape = isTypedArray(target) && isTypedArray(value) &&
          target.constructor === value.constructor && target.length === value.length;
        if (sameShape) target.set(value);
        else live[name] = value;
      }
    }
  }

  #add<T extends object>(key: string, live: T, initial: T): T {
    if (this.#kept.has(key)) throw new SocError(`the state ${key} is declared twice`);
    this.#kept.set(key, { live: live as Plain, initial: initial as Plain });
    return live;
  }
}
