import type { RegisterSpecs } from "./layout.ts";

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

/** A bank's stored words, one array for each register of `layout`, as plain properties. */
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
