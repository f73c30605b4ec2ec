import {
  boards,
  formatSize,
  hex,
  type RegisterInfo,
  type Soc,
  SocError,
  unknownName,
} from "../../library.ts";
import { command, flag, option, optional } from "../../shell/command.ts";
import { type Style, table } from "../../shell/style.ts";
import { device, file, named } from "../../shell/types.ts";

const ACCESS: Readonly<Record<RegisterInfo["access"], string>> = {
  "read-write": "rw",
  "read-only": "ro",
  "write-only": "wo",
  "write-1-to-clear": "w1c",
  "write-1-to-set": "w1s",
  "not-modelled": "-",
};

function registersOf(soc: Soc, name: string | undefined, brief: boolean): RegisterInfo[] {
  if (name === undefined) return soc.registers(undefined, { brief });
  const devices = soc.devicesCalled(name);
  const registers = devices.flatMap(({ name }) => soc.registers(name, { brief }));
  if (registers.length > 0) return registers;
  throw new SocError(
    `${devices[0].name} ${devices[0].modelled ? "has no registers" : "is not modelled"}`,
    {
      hint: `these have registers: ${
        [...new Set(soc.registers(undefined, { brief: true }).map(({ device }) => device))].join(
          ", ",
        ) || "none"
      }`,
    },
  );
}

function registerRow(register: RegisterInfo, style: Style): string[] {
  const { device, name, address, size, access, value, summary, standIn } = register;
  const remark = access === "not-modelled" ? "not modelled" : standIn ? `stand-in: ${standIn}` : "";
  return [
    hex(address, 8),
    style.name(`${device}.${name}`),
    ACCESS[access],
    value === null ? "" : hex(value, 2 * size),
    [summary, style.dim(remark && `(${remark})`)].filter(Boolean).join(" "),
  ];
}

export const commands = [
  command({
    words: "devices",
    isDefault: true,
    summary: "List the modelled devices.",
    details: "With a name, also what its model makes up for lack of a public source.",
    args: { device: optional(device) },
    options: { all: flag("the devices that are not modelled too") },
    example: "devices bpmp",
    run: ({ soc }, { device, all }) => device ? soc.devicesCalled(device) : soc.devices({ all }),
    show(devices, style) {
      if (devices.length === 0) {
        return "nothing on this board is modelled; `devices --all` lists its tree";
      }
      const rows = devices.map((
        { name, address, compatible, kind, modelled, enabled, driver, standIns },
      ) => [
        modelled ? style.name(name) : name,
        address === null ? "" : hex(address, 8),
        compatible[0] ?? "",
        [
          kind ?? "not modelled",
          !enabled && "disabled",
          driver && "driver",
          standIns.length && "stand-ins",
        ]
          .filter(Boolean).join(", "),
      ]);
      const standIns = devices.length === 1 ? devices[0].standIns : [];
      return [
        ...table(style, ["NAME", "ADDRESS", "COMPATIBLE", "MODEL"], rows),
        ...standIns.map((what) => style.dim(`  stand-in: ${what}`)),
      ];
    },
  }),
  command({
    words: "map",
    isDefault: true,
    summary: "Show the address map.",
    options: { all: flag("the devices that are not modelled too") },
    example: "map",
    run: ({ soc }, { all }) => soc.addressMap({ all }),
    show: (entries, style) =>
      table(
        style,
        ["START", "END", "SIZE", "NAME", "TYPE"],
        entries.map(({ name, address, size, type }) => [
          hex(address, 8),
          hex(address + Math.max(size, 1) - 1, 8),
          formatSize(size),
          style.name(name),
          type,
        ]),
        [0, 1, 2],
      ),
  }),
  command({
    words: "regs",
    isDefault: true,
    summary: "Show registers and their fields, without side effects.",
    details: "MATCH keeps the registers with that text in their names. Of an array of more " +
      "than 64 it shows the first, and those that differ from the last.",
    args: {
      device: optional(device),
      match: optional(
        named(({ soc }) => soc.registers(undefined, { brief: true }).map(({ name }) => name)),
      ),
    },
    options: { all: flag("every register of a long array") },
    example: "regs hsp db.bpmp",
    run({ soc }, { device, match = "", all: whole }) {
      const all = registersOf(soc, device, !whole && !/\d$/.test(match));
      const kept = all.filter(({ name }) => name.toLowerCase().includes(match.toLowerCase()));
      if (kept.length > 0 || match === "") return kept;
      throw unknownName(
        "register",
        match,
        all.map(({ name }) => name),
        `\`regs ${device}\` lists them`,
      );
    },
    show: (registers, style) =>
      table(
        style,
        ["ADDRESS", "REGISTER", "", "VALUE", "FIELDS"],
        registers.map((it) => registerRow(it, style)),
      ),
  }),
  command({
    words: "irq",
    isDefault: true,
    summary: "Show the interrupt lines to the host.",
    options: { all: flag("the lines to other processors too") },
    example: "irq",
    run: ({ soc }, { all }) =>
      soc.interrupts.filter(({ number }) => all || number !== undefined)
        .map(({ number = null, device, name, raised, count }) => ({
          number,
          device,
          name,
          raised,
          count,
        })),
    show: (lines, style) =>
      table(
        style,
        ["IRQ", "DEVICE", "LINE", "LEVEL", "RISES"],
        lines.map(({ number, device, name, raised, count }) => [
          `${number ?? "-"}`,
          style.name(device),
          name,
          raised ? style.warn("raised") : "low",
          `${count}`,
        ]),
        [0, 4],
      ),
  }),
  command({
    words: "reset",
    summary: "Boot the machine afresh.",
    details: "Memory, time, findings, faults, tasks and scripts' handlers are gone. " +
      "For a module's reset line see `resets`.",
    options: {
      board: option(
        "BOARD",
        { ...file, complete: (session, prefix) => [...boards, ...file.complete!(session, prefix)] },
        "change to another board",
      ),
    },
    example: "reset --board tegra234",
    async run(session, { board }) {
      await session.target.reboot(board);
      return { board: session.soc.board, now: session.soc.now };
    },
    show: ({ board }) => `${board} is as its boot loader left it`,
  }),
];
