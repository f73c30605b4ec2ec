import type { Bus } from "../../../../engine/bus/bus.ts";
import type { Cursor } from "../layout/descriptor.ts";

/** One of the words in which the walk round a ring keeps its place. */
export type Word = keyof Cursor;

/** Where those words are kept: in parameter RAM for most channels, in registers for the FEC. */
export interface Place {
  read(word: Word): number;
  write(word: Word, value: number): void;
}

/** A place in parameter RAM. With `wide`, the base and the pointer are addresses of 32 bits. */
export function placeInMemory(memory: Bus, addressOf: (word: Word) => number, wide = false): Place {
  const isLong = (word: Word): boolean =>
    word === "state" || word === "data" || (wide && word !== "count");
  return {
    read: (word) => isLong(word) ? memory.read32(addressOf(word)) : memory.read16(addressOf(word)),
    write(word, value) {
      if (isLong(word)) memory.write32(addressOf(word), value >>> 0);
      else memory.write16(addressOf(word), value & 0xffff);
    },
  };
}

/** The words that a controller keeps where the host cannot see them. */
export function hiddenWords(): Record<Exclude<Word, "base">, number> {
  return { state: 0, data: 0, pointer: 0, count: 0 };
}

/** A place of which the host knows only the base. */
export function hiddenPlace(
  base: () => number,
  words: () => ReturnType<typeof hiddenWords>,
): Place {
  return {
    read: (word) => word === "base" ? base() : words()[word],
    write(word, value) {
      if (word !== "base") words()[word] = value >>> 0;
    },
  };
}
