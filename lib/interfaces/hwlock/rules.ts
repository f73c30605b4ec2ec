import { rule } from "../../engine/diagnostics/findings.ts";
import { formatTime, hex } from "../../engine/support/format.ts";

/** One master's wait for a lock that another holds. */
export interface Wait {
  readonly waiter: string;
  readonly bank: string;
  readonly index: number;
  readonly owner: string;
}

function describeCycle(cycle: readonly Wait[]): string {
  const [first] = cycle;
  if (cycle.length === 1) {
    return `${first.waiter} waits for lock ${first.index}, which it holds itself`;
  }
  const inOneBank = cycle.every(({ bank }) => bank === first.bank);
  return cycle.map(({ waiter, bank, index, owner }) =>
    `${waiter} waits for ${inOneBank ? "" : `${bank}'s `}lock ${index} of ${owner}`
  ).join(", and ");
}

export const rules = {
  foreignUnlock: rule<{ index: number; owner: string; by: string }>({
    id: "hwlock/foreign-unlock",
    rule: "A lock is released by the core that took it.",
    message: ({ index, owner, by }) =>
      `${by} released lock ${index}, which ${owner} holds; ${owner} is no longer protected`,
    fix: "unlock only after a lock attempt that succeeded, and give each use a lock of its own",
  }),
  doubleUnlock: rule<{ index: number; by: string }>({
    id: "hwlock/double-unlock",
    rule: "A lock is released once for each time that it is taken.",
    message: ({ by, index }) =>
      `${by} released lock ${index} a second time; ` +
      "if another core had taken the lock in between, that core would have lost it",
    fix: "look for a path that unlocks twice",
  }),
  writeToLock: rule<{ index: number; value: number }>({
    id: "hwlock/write-to-lock",
    rule: "A lock is taken by reading its register, and released by writing 0.",
    message: ({ index, value }) =>
      `writing ${hex(value)} to lock ${index} neither takes nor releases it`,
    fix: "read the register to take the lock, and write 0 to release it",
  }),
  resetWhileHeld: rule<{ index: number; owner: string }>({
    id: "hwlock/reset-while-held",
    rule: "A bank of locks is reset only when no other core holds one.",
    message: ({ index, owner }) => `the reset freed lock ${index}, which ${owner} holds`,
    fix: "reset the bank once, before the other cores start",
  }),
  deadlock: rule<{ cycle: readonly Wait[] }>({
    id: "hwlock/deadlock",
    rule: "Cores take locks in one agreed order, and none twice.",
    message: ({ cycle }) => describeCycle(cycle),
    fix: ({ cycle }) =>
      cycle.length === 1
        ? "the lock is not recursive, and every read of its register is an attempt to take it"
        : "take the locks in the same order on every core",
  }),
  stillHeld: rule<Wait & { since: number; fate: string | undefined }>({
    id: "hwlock/still-held",
    rule: "A lock is held only briefly.",
    message: ({ waiter, index, owner, since, fate }) =>
      `${waiter} tried to take lock ${index}, which ${owner} has held since ${formatTime(since)}` +
      (fate ? `; its holder ${fate}, and will never release it` : ""),
    fix: ({ owner, fate }) =>
      fate
        ? `a lock stays held when its owner is reset: write 0 to the lock while ${owner} is ` +
          "stopped, as Linux's hwspin_lock_bust does"
        : `find the path on which ${owner} does not unlock; ` +
          "a stray read of the register also takes the lock",
  }),
};
