import { checkRange } from "../../../lib/engine/support/errors.ts";
import { HwlockBank } from "../../../lib/interfaces/hwlock/model.ts";
import { formatTime, only, type Soc, SocError, unknownName } from "../../library.ts";
import { command, flag, one, option, optional } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { duration, named, nameOrId } from "../../shell/types.ts";
import { asOption } from "../board/bus.ts";

const namesIn = (bank: HwlockBank): { name: string; index: number }[] =>
  bank.locks().flatMap(({ index, users }) =>
    users.flatMap(({ name }) => name ? { name, index } : [])
  );

const lockName = nameOrId(({ soc }) =>
  soc.models(HwlockBank).flatMap(namesIn).map((it) => it.name)
);
const lock = one(lockName);
const bankOption = option(
  "BANK",
  named(({ soc }) => soc.models(HwlockBank).map(({ name }) => name)),
  "which bank of locks, if the board has several",
);

function find(soc: Soc, name: string | undefined, lock: string | number): [HwlockBank, number] {
  const bank = soc.model(HwlockBank, name);
  if (typeof lock === "number") return [bank, lock];
  const all = namesIn(bank);
  const matches = all.filter(({ name }) => name === lock);
  if (matches.length === 0) {
    throw unknownName("lock", lock, all.map(({ name }) => name), "give its number");
  }
  const numbered = matches.map(({ index }) => ({ name: `${index}`, index }));
  return [bank, only(numbered, `"${lock}"`).index];
}

type Lock = ReturnType<HwlockBank["locks"]>[number];

function report(bank: HwlockBank, isShown: (lock: Lock) => boolean) {
  const locks = bank.locks();
  const taken = locks.filter(({ owner }) => owner).length;
  return { name: bank.name, count: bank.count, taken, locks: locks.filter(isShown) };
}

export const commands = [
  command({
    words: "lock show",
    summary: "Show who holds the hardware locks and who waits, without taking any lock.",
    args: { lock: optional(lockName) },
    options: {
      all: flag("also list the free locks that the tree does not name"),
      bank: bankOption,
    },
    example: "lock take 3 --as ipu1; lock try 3; lock show",
    run({ soc }, { lock, all, bank }) {
      const banks = soc.models(HwlockBank);
      const bankNamed = banks.find(({ name }) => name === lock);
      if (lock !== undefined && !bankNamed) {
        const [own, index] = find(soc, bank, lock);
        checkRange("a lock", index, 0, own.count - 1, `${own.name} has ${own.count} locks`);
        return [report(own, (it) => it.index === index)];
      }
      bank ??= bankNamed?.name;
      return (bank === undefined && banks.length > 0 ? banks : [soc.model(HwlockBank, bank)])
        .map((it) => report(it, ({ owner, users }) => all || owner !== null || users.length > 0));
    },
    show: (banks, style) =>
      banks.flatMap(({ name, count, taken, locks }) => [
        `${style.strong(name)}: ${taken} of ${count} taken`,
        ...locks.length === 0 ? [] : table(
          style,
          ["LOCK", "OWNER", "SINCE", "WAITING", "USED BY"],
          locks.map(({ index, owner, since, waiters, users }) => [
            `${index}`,
            owner ? style.name(owner) : "free",
            since === null ? "" : formatTime(since),
            style.warn(waiters.join(", ")),
            users.map(({ path, name }) => name ? `${path} (${name})` : path).join(", "),
          ]),
          [0],
        ),
      ]),
  }),
  command({
    words: "lock take",
    summary: "Spin until a lock is taken.",
    details: "LOCK is a number, or a name from hwlock-names.",
    args: { lock },
    options: {
      timeout: option("DURATION", duration, "give up after this time"),
      as: asOption,
      bank: bankOption,
    },
    example: "lock take 3 --timeout 1ms",
    run({ soc }, { lock, timeout, as = soc.bus, bank: name }) {
      const [bank, index] = find(soc, name, lock);
      bank.lockFor(as, index).lock({ timeout });
      const { owner } = bank.locks()[index];
      if (owner === as.initiator.name) return { bank: bank.name, index, owner };
      throw new SocError(`the read did not reach ${bank.name}; it only looks like a lock taken`);
    },
    show: ({ index, owner }) => `${owner} holds lock ${index}`,
  }),
  command({
    words: "lock try",
    summary: "Try once to take a lock.",
    args: { lock },
    options: { as: asOption, bank: bankOption },
    example: "lock try 3 --as ipu1; lock try 3",
    run({ soc }, { lock, as = soc.bus, bank: name }) {
      const [bank, index] = find(soc, name, lock);
      const taken = bank.lockFor(as, index).tryLock();
      return { bank: bank.name, index, taken, owner: bank.locks()[index].owner };
    },
    show: ({ index, taken, owner }) =>
      `${taken ? "taken" : "busy"}: ${owner ?? "nobody"} holds lock ${index}`,
  }),
  command({
    words: "lock release",
    summary: "Release a lock, whoever holds it.",
    args: { lock },
    options: { as: asOption, bank: bankOption },
    example: "lock take 3; lock release 3",
    run({ soc }, { lock, as = soc.bus, bank: name }) {
      const [bank, index] = find(soc, name, lock);
      bank.lockFor(as, index).unlock();
      return { bank: bank.name, index };
    },
    show: ({ index }) => `released lock ${index}`,
  }),
];
