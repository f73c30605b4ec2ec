import { boards, formatSize, hex } from "../../library.ts";
import { command, flag, option, optional } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { device, file } from "../../shell/types.ts";

export const commands = [
  command({
    words: "devices",
    isDefault: true,
    summary: "List the modelled devices.",
    details: "With DEVICE, the command also lists the model's stand-ins: " +
      "what socsh had to choose because no public source gives it.",
    args: { device: optional(device) },
    options: { all: flag("also list the devices that are not modelled") },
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
        (kind ?? "not modelled") + (standIns.length > 0 ? "*" : ""),
        driver ? "yes" : enabled ? "" : "disabled",
      ]);
      const notes = devices.length === 1
        ? devices[0].standIns.map((what) => `  stand-in: ${what}`)
        : devices.some(({ standIns }) => standIns.length > 0)
        ? ["* has stand-ins, which `devices NAME` lists"]
        : [];
      return [
        ...table(style, ["NAME", "ADDRESS", "COMPATIBLE", "MODEL", "DRIVER"], rows),
        ...notes.map(style.dim),
      ];
    },
  }),
  command({
    words: "map",
    isDefault: true,
    summary: "Show the address map.",
    options: { all: flag("also list the devices that are not modelled") },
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
    words: "irq",
    isDefault: true,
    summary: "Show the interrupt lines to the host.",
    options: { all: flag("also list the lines to other processors") },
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
    details: "The reset discards memory, time, findings, faults, tasks and scripts' handlers. " +
      "To reset a single module through its reset line, see `resets`.",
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
