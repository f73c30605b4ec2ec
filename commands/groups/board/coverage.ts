import { type Coverage, type CoverageStatus, hex } from "../../library.ts";
import { command, flag, optional } from "../../shell/command.ts";
import { columns, type Style, table } from "../../shell/style.ts";
import { device } from "../../shell/types.ts";

const STATUSES: readonly CoverageStatus[] = ["modelled", "stand-in", "absent"];

function details({ device, kind, standIns, registers }: Coverage, style: Style): string[] {
  return [
    `${style.strong(device)}: ${kind ?? "absent"}`,
    ...standIns.map((what) => `  stand-in: ${what}`),
    ...columns(registers.map(({ name, address, count, status, standIn }) => [
      `  ${hex(address, 8)}`,
      style.name(count > 1 ? `${name}[${count}]` : name),
      status === "modelled" ? status : style.warn(standIn ? `${status}: ${standIn}` : status),
    ])),
  ];
}

export const commands = [
  command({
    words: "coverage",
    isDefault: true,
    summary: "Say what is modelled, what is a stand-in, and what is absent.",
    details: "A stand-in is a value or a behaviour that socsh chose because no public source " +
      "gives it. Without DEVICE, the command counts every device's registers, and an " +
      "array counts as one. An access to anything absent is reported as a finding.",
    args: { device: optional(device) },
    options: { all: flag("also list the devices that are not modelled") },
    example: "coverage hsp",
    run({ soc }, { device, all }) {
      const names = (device ? soc.devicesCalled(device) : soc.devices({ all })).map(({ name }) =>
        name
      );
      return soc.coverage().filter((it) => names.includes(it.device));
    },
    show: (devices, style) =>
      devices.length === 1 ? details(devices[0], style) : table(
        style,
        ["DEVICE", "MODEL", ...STATUSES.map((status) => status.toUpperCase()), "OTHER STAND-INS"],
        devices.map(({ device, kind, registers, standIns }) => [
          style.name(device),
          kind ?? "absent",
          ...STATUSES.map((wanted) => registers.filter(({ status }) => status === wanted).length)
            .concat(standIns.length).map((count) => `${count || ""}`),
        ]),
        [2, 3, 4, 5],
      ),
  }),
];
