import { rule } from "../diagnostics/findings.ts";
import { hex } from "../support/format.ts";

/** A read or a write, by its physical address. */
export interface Access {
  readonly verb: "read" | "write";
  readonly address: number;
}

/** One beyond the last of a block's like parts, such as user 4 of a mailbox with four. */
export interface MissingUnit {
  readonly device: string;
  readonly unit: string;
  readonly index: number;
  readonly count: number;
}

/** A register that others of a block's kind have, and this one lacks. */
export interface MissingRegister {
  readonly device: string;
  readonly register: string;
  /** Which blocks have it, and what to do instead. */
  readonly advice: string;
}

const effect = ({ verb }: Access): string => verb === "read" ? "it reads as 0" : "it is dropped";
const the = ({ verb, address }: Access): string =>
  `the ${verb} ${verb === "read" ? "from" : "to"} ${hex(address)}`;

export const rules = {
  unmapped: rule<Access>({
    id: "bus/unmapped",
    rule: "An access must reach memory or a device.",
    message: (access) => `${the(access)} hits nothing; ${effect(access)}`,
    fix: "check the address against `map`",
  }),
  notModelled: rule<Access & { place: string }>({
    id: "bus/not-modelled",
    rule: "Only modelled registers answer as the silicon would.",
    message: (access) =>
      `${the(access)} is for ${access.place}, which socsh does not model; ${effect(access)}`,
    fix: "check the address against `regs`; if the address is right, " +
      "add a model of your own for the device",
  }),
  noSuchUnit: rule<Access & MissingUnit>({
    id: "bus/no-such-unit",
    rule:
      "A driver uses only the users, queues, locks and other numbered units that its block has.",
    message: ({ device, unit, index, count, ...access }) =>
      `${the(access)} would be for ${unit} ${index} of ${device}, which has only ${count}; ` +
      effect(access),
    fix: ({ unit, count }) =>
      `use only the ${unit}s 0 to ${count - 1}, and check the stride between their registers`,
  }),
  noSuchRegister: rule<Access & MissingRegister>({
    id: "bus/no-such-register",
    rule: "A driver uses only the registers that its variant of a block has.",
    message: ({ device, register, ...access }) =>
      `${the(access)} would be for ${register}, which ${device} does not have; ${effect(access)}`,
    fix: ({ advice }) => advice,
  }),
  badSize: rule<Access & { register: string; size: number; legal: readonly number[] }>({
    id: "bus/bad-size",
    rule: "A register takes aligned accesses of the sizes that its block allows.",
    message: (access) =>
      `${the(access)} (${access.register}) is ${8 * access.size} bits wide` +
      `${access.address % access.size ? " and misaligned" : ""}; ${effect(access)}`,
    fix: ({ legal }) => `use an aligned access of ${legal.map((n) => 8 * n).join(" or ")} bits`,
  }),
  readOnly: rule<{ register: string }>({
    id: "bus/read-only",
    rule: "A read-only register is not written.",
    message: ({ register }) => `${register} is read-only; the write is dropped`,
    fix: "check the offset against `regs`",
  }),
  writeOnly: rule<{ register: string }>({
    id: "bus/write-only",
    rule: "A write-only register is read only to flush the write just made to it.",
    message: ({ register }) => `${register} is write-only; it reads as 0`,
    fix: "check the offset against `regs`, and do not read-modify-write this register",
  }),
  interruptStorm: rule<{ line: string; count: number }>({
    id: "irq/storm",
    rule: "The handler of a level interrupt clears its cause.",
    message: ({ line, count }) =>
      `${line} stayed raised through ${count} calls of its handler, ` +
      "and is masked until the device lowers it",
    fix: "clear or disable the cause in the device before the handler returns",
  }),
};
