import { hex, type RegisterInfo, type Soc, SocError, unknownName } from "../../library.ts";
import { command, flag, optional, type Type } from "../../shell/command.ts";
import type { Session } from "../../shell/session.ts";
import { type Style, table } from "../../shell/style.ts";
import { address, device, named, text } from "../../shell/types.ts";

const ACCESS: Readonly<Record<RegisterInfo["access"], string>> = {
  "read-write": "rw",
  "read-only": "ro",
  "write-only": "wo",
  "write-1-to-clear": "w1c",
  "write-1-to-set": "w1s",
  "not-modelled": "-",
};

function ofDevices(soc: Soc, devices: ReturnType<Soc["devices"]>, brief: boolean): RegisterInfo[] {
  const registers = devices.flatMap(({ name }) => soc.registers(name, { brief }));
  if (registers.length > 0) return registers;
  const [{ name, modelled }] = devices;
  const others = new Set(soc.registers(undefined, { brief: true }).map(({ device }) => device));
  throw new SocError(`${name} ${modelled ? "has no registers" : "is not modelled"}`, {
    hint: `these have registers: ${[...others].join(", ") || "none"}`,
  });
}

/** The register that an address lies in. */
function atAddress(soc: Soc, address: number): RegisterInfo {
  const register = [0, 1, 2, 3].map((back) => soc.registerAt(address - back)).find(Boolean);
  if (register && address < register.address + register.size) return register;
  const region = soc.addressMap({ all: true }).findLast((it) =>
    address >= it.address && address < it.address + it.size
  );
  const hints = {
    "ram": `it is in the memory ${region?.name}, which \`dump\` shows`,
    "registers": `\`regs ${region?.name}\` lists those around it`,
    "not-modelled": `it is in ${region?.name}, which is not modelled`,
  };
  throw new SocError(`no register is at ${hex(address)}`, {
    hint: region ? hints[region.type] : "`map` shows what is where",
  });
}

/** What `find` gives, or the error with which it refuses. */
function attempt<T>(find: () => T): T | SocError {
  try {
    return find();
  } catch (error) {
    if (error instanceof SocError) return error;
    throw error;
  }
}

/** The registers whose names begin with `typed`, with or without their device and their bank. */
function withPrefix(soc: Soc, typed: string, brief: boolean): RegisterInfo[] {
  const [head, ...tail] = typed.split(".");
  const devices = tail.length > 0 ? attempt(() => soc.devicesCalled(head)) : undefined;
  const [registers, prefix] = Array.isArray(devices)
    ? [ofDevices(soc, devices, brief), tail.join(".")]
    : [soc.registers(undefined, { brief }), typed];
  const beginningWith = (text: string) =>
    registers.filter(({ name }) => hasText(`.${name}`, `.${text}`));
  const ofBank = beginningWith(`${prefix}.`);
  return ofBank.length > 0 ? ofBank : beginningWith(prefix);
}

/** The registers that a word means: as an address, a device, a register, or else a prefix. */
function registersCalled(session: Session, word: string, brief: boolean): RegisterInfo[] {
  const { soc } = session;
  if (/^\d|\+\d\w*$/.test(word)) return [atAddress(soc, address.parse(word, session))];
  const devices = attempt(() => soc.devicesCalled(word));
  if (Array.isArray(devices)) return ofDevices(soc, devices, brief);
  const register = attempt(() => soc.register(word));
  if (!(register instanceof SocError)) return [register];
  const some = withPrefix(soc, word, brief && !endsInIndex(word));
  if (some.length > 0) return some;
  throw /[.A-Z]/.test(word) ? register : devices;
}

/** What is made up about registers is said once, in a numbered note. */
function showRegisters(registers: readonly RegisterInfo[], style: Style): string[] {
  const standIns = [...new Set(registers.flatMap(({ standIn }) => standIn ?? []))];
  const mark = (standIn: string): string => `*${standIns.indexOf(standIn) + 1}`;
  const rows = registers.map(({ device, name, address, size, access, value, summary, standIn }) => {
    const remark = access === "not-modelled" ? "(not modelled)" : standIn ? mark(standIn) : "";
    return [
      hex(address, 8),
      style.name(`${device}.${name}`),
      ACCESS[access],
      value === null ? "" : hex(value, 2 * size),
      [summary, style.dim(remark)].filter(Boolean).join(" "),
    ];
  });
  return [
    ...table(style, ["ADDRESS", "REGISTER", "", "VALUE", "FIELDS"], rows),
    ...standIns.map((what) => style.dim(`${mark(what)} stand-in: ${what}`)),
  ];
}

/** Whether `text` is in a name, however either writes an array's index. */
function hasText(name: string, text: string): boolean {
  const spellings = [name.replace(/[[\]]/g, ""), name.replace(/\d+$/, "[$&]")];
  return spellings.some((it) => it.toLowerCase().includes(text.toLowerCase()));
}

/** Whether a word may mean an element of an array, which a brief listing could leave out. */
const endsInIndex = (word: string): boolean => /[\d\]]$/.test(word);

const completePlace: Type<string>["complete"] = (session, prefix) =>
  (prefix.includes(".") ? address : device).complete!(session, prefix);

export const commands = [
  command({
    words: "regs",
    isDefault: true,
    summary: "Show registers and their fields, without side effects.",
    details: "DEVICE may also be a register, a prefix of register names, or an address. MATCH " +
      "keeps only the registers whose names contain that text. For an array of more than " +
      "64 registers, the command shows the first, and those whose value differs from the " +
      "last.",
    args: {
      device: optional({ ...text, complete: completePlace }),
      match: optional(
        named(({ soc }) => soc.registers(undefined, { brief: true }).map(({ name }) => name)),
      ),
    },
    options: { all: flag("show every register of a long array") },
    example: "regs hsp db.bpmp",
    run(session, { device, match = "", all: whole }) {
      const brief = !whole && !endsInIndex(match);
      const all = device === undefined
        ? session.soc.registers(undefined, { brief })
        : registersCalled(session, device, brief);
      const kept = all.filter(({ name }) => hasText(name, match));
      if (kept.length > 0 || match === "") return kept;
      throw unknownName(
        "register",
        match,
        all.map(({ name }) => name),
        `\`regs ${device}\` lists them`,
      );
    },
    show: showRegisters,
  }),
];
