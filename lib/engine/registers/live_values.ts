import type { RegisterSpec, RegisterSpecs } from "./layout.ts";

const WORDS = Symbol("words");

interface Values {
  readonly [WORDS]: readonly Uint32Array[];
}

/** By a register's place in its layout. Banks that share accessors keep a model's code fast. */
const scalars: PropertyDescriptor[] = [];

function scalarAt(place: number): PropertyDescriptor {
  return scalars[place] ??= {
    get(this: Values): number {
      return this[WORDS][place][0];
    },
    set(this: Values, value: number): void {
      this[WORDS][place][0] = value;
    },
  };
}

const wordsOf = ({ stored, count = 1 }: RegisterSpec): number => stored === false ? 0 : count;

/** A bank's stored words: an array for each register of `layout`, which holds its reset value. */
export function storageOf(layout: RegisterSpecs): Record<string, Uint32Array> {
  const all = new Uint32Array(Object.values(layout).reduce((sum, spec) => sum + wordsOf(spec), 0));
  const stored: Record<string, Uint32Array> = {};
  let used = 0;
  for (const key in layout) {
    const spec = layout[key];
    stored[key] = all.subarray(used, used += wordsOf(spec));
    if (spec.reset) stored[key].fill(spec.reset);
  }
  return stored;
}

/** A bank's stored words as plain properties. */
export function valuesOf(layout: RegisterSpecs, words: readonly Uint32Array[]): object {
  const values: Values = { [WORDS]: words };
  Object.entries(layout).forEach(([key, { count }], place) => {
    Object.defineProperty(
      values,
      key,
      count === undefined ? scalarAt(place) : { value: words[place] },
    );
  });
  return values;
}
