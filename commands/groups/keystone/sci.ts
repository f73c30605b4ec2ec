import type {
  SciClockStatus,
  SciDeviceStatus,
} from "../../../lib/chips/ti/keystone/sci/driver/calls.ts";
import { SciDriver } from "../../../lib/chips/ti/keystone/sci/driver/driver.ts";
import { SciFirmware } from "../../../lib/chips/ti/keystone/sci/firmware/firmware.ts";
import type { SciId } from "../../../lib/chips/ti/keystone/sci/layout/chip.ts";
import { formatRate, hex, printable, type Soc, unknownName } from "../../library.ts";
import { command, flag, many, one, option, optional } from "../../shell/command.ts";
import { type Style, table } from "../../shell/style.ts";
import { nameOrId, oneOf, rate, upTo, word32 } from "../../shell/types.ts";
import { bytesOf, bytesOption, showMessage, timeoutOption } from "../interfaces/message.ts";

const firmware = (soc: Soc): SciFirmware => soc.model(SciFirmware);
const driver = (soc: Soc): SciDriver => soc.driver(SciDriver);

const deviceType = nameOrId(({ soc }) => firmware(soc).devices().map(({ name }) => name));
const device = one(deviceType);
const clock = one(nameOrId(({ soc }) => firmware(soc).clocks().map(({ name }) => name)));
const range = {
  min: option("RATE", rate, "the lowest rate that will do"),
  max: option("RATE", rate, "the highest rate that will do"),
};

function showDevice({ programmed, current, resets, contextLosses }: SciDeviceStatus): string {
  return `${current}, programmed ${programmed}, resets ${hex(resets)}, ` +
    `context losses ${contextLosses}`;
}

interface ClockReport extends SciClockStatus {
  readonly rate: number;
  /** The id of a multiplexer's input. */
  readonly parent: number | null;
}

function askClock(soc: Soc, device: SciId, clock: SciId): ClockReport {
  const { clocks } = driver(soc);
  return {
    ...clocks.status(device, clock),
    rate: clocks.rate(device, clock),
    parent: clocks.parentCount(device, clock) > 1 ? clocks.parent(device, clock) : null,
  };
}

function showClock({ ready, programmed, rate, parent }: ClockReport): string {
  return `${formatRate(rate)}, ${ready ? "running" : "stopped"}, programmed ${programmed}` +
    (parent === null ? "" : `, parent ${parent}`);
}

function deviceTable(devices: ReturnType<SciFirmware["devices"]>, style: Style): string[] {
  return table(
    style,
    ["ID", "DEVICE", "STATE", "HOSTS", "RESETS", "LOSSES"],
    devices.map(({ id, name, state, hosts, exclusive, resets, contextLosses }) => [
      hex(id, 2),
      style.name(name),
      state,
      hosts.join(" ") + (exclusive ? " (exclusive)" : "") || "-",
      hex(resets),
      `${contextLosses}`,
    ]),
    [5],
  );
}

const deviceCommands = [
  command({
    words: "sci devices",
    also: ["sci list"],
    summary: "List the firmware's state of the devices, without sending a request.",
    options: { all: flag("list those that are off too") },
    example: "sci devices",
    run: ({ soc }, { all }) =>
      firmware(soc).devices().filter(({ state }) => all || state !== "off"),
    show: deviceTable,
  }),
  command({
    words: "sci show",
    summary: "Show the firmware's state of a device, or of all devices that are not off.",
    args: { device: optional(deviceType) },
    example: "sci show uart1",
    run({ soc }, { device }) {
      const all = firmware(soc).devices();
      if (device === undefined) return all.filter(({ state }) => state !== "off");
      const kept = all.filter(({ id, name }) =>
        id === device || name === `${device}`.toLowerCase()
      );
      if (kept.length > 0) return kept;
      throw unknownName("device", `${device}`, all.map(({ name }) => name), "see `sci list --all`");
    },
    show: deviceTable,
  }),
  command({
    words: "sci device",
    summary: "Ask for a device's state, after optionally setting it to on, retention or off.",
    args: { device, state: optional(oneOf("state", ["on", "retention", "off"] as const)) },
    options: { exclusive: flag("keep other hosts from using the device") },
    example: "sci device uart1 on",
    run({ soc }, { device, state, exclusive }) {
      if (state) driver(soc).devices.setState(device, state, { exclusive });
      return driver(soc).devices.status(device);
    },
    show: showDevice,
  }),
  command({
    words: "sci set-resets",
    summary: "Assert a device's resets whose bits are set in BITS, and release the others.",
    args: { device, bits: one(word32) },
    example: "sci set-resets cgem0 1",
    run({ soc }, { device, bits }) {
      driver(soc).devices.setResets(device, bits);
      return driver(soc).devices.status(device);
    },
    show: showDevice,
  }),
];

const clockCommands = [
  command({
    words: "sci clocks",
    summary: "List the clocks of one device or of all, without sending a request.",
    args: { device: optional(deviceType) },
    example: "sci clocks mcasp2",
    run: ({ soc }, { device }) => firmware(soc).clocks(device),
    show: (clocks, style) =>
      table(
        style,
        ["DEVICE", "ID", "CLOCK", "STATE", "RUNS", "RATE", "PARENT"],
        clocks.map(({ device, id, name, state, running, rate, parent }) => [
          device,
          `${id}`,
          style.name(name),
          state,
          running ? "yes" : "no",
          formatRate(rate),
          parent ?? "",
        ]),
        [1, 5],
      ),
  }),
  command({
    words: "sci clock",
    summary: "Ask for a clock's state and rate, after optionally setting it to on, auto or off.",
    details: "CLOCK is the clock's name or id within DEVICE. In the state `auto`, " +
      "a clock is on whenever its device is.",
    args: { device, clock, state: optional(oneOf("state", ["on", "auto", "off"] as const)) },
    options: { "allow-rate-change": flag("let the rate change although the clock is on") },
    example: "sci clock uart1 0 on",
    run({ soc }, { device, clock, state, "allow-rate-change": allow }) {
      const options = { allowRateChange: allow || undefined };
      if (state) driver(soc).clocks.setState(device, clock, state, options);
      return askClock(soc, device, clock);
    },
    show: showClock,
  }),
  command({
    words: "sci set-parent",
    summary: "Choose a multiplexer's input, which is another clock of the same device.",
    args: { device, clock, parent: clock },
    example: "sci set-parent mcasp2 aux sys_osc",
    run({ soc }, { device, clock, parent }) {
      driver(soc).clocks.setParent(device, clock, parent);
      return askClock(soc, device, clock);
    },
    show: showClock,
  }),
  command({
    words: "sci set-rate",
    summary: "Set a clock to the nearest rate, by default within 10% of RATE.",
    args: { device, clock, rate: one(rate) },
    options: range,
    example: "sci set-rate dss0 vp 148.5MHz",
    run({ soc }, { device, clock, rate, min, max }) {
      driver(soc).clocks.setRate(device, clock, rate, { min, max });
      return askClock(soc, device, clock);
    },
    show: showClock,
  }),
  command({
    words: "sci round-rate",
    summary: "Ask for the nearest rate that a clock could have.",
    args: { device, clock, rate: one(rate) },
    options: range,
    example: "sci round-rate tetris0 core 870MHz",
    run: ({ soc }, { device, clock, rate, min, max }) => (
      { rate: driver(soc).clocks.roundRate(device, clock, rate, { min, max }) }
    ),
    show: ({ rate }) => formatRate(rate),
  }),
];

export const commands = [
  command({
    words: "sci version",
    isDefault: true,
    summary: "Ask the system controller for its firmware's version.",
    options: { timeout: timeoutOption },
    example: "sci version",
    run: ({ soc }, { timeout }) => driver(soc).version({ timeout }),
    show: ({ description, revision, major, minor }) =>
      `ABI ${major}.${minor}, firmware ${hex(revision, 4)} "${description}"`,
  }),
  ...deviceCommands,
  ...clockCommands,
  command({
    words: "sci reset",
    summary: "Send SYS_RESET, which puts devices and clocks back as at boot.",
    example: "sci reset",
    run({ soc }) {
      driver(soc).resetSystem();
      return { ack: true };
    },
    show: () => "the devices and clocks are as at boot",
  }),
  command({
    words: "sci raw",
    summary: "Send any TI-SCI message, by its type.",
    details: "The values are the payload after the header. A NACK is shown, " +
      "but does not fail the command.",
    args: { type: one(upTo(0xffff)), value: many(word32) },
    options: {
      bytes: bytesOption,
      flags: option("BITS", word32, "the header's flags besides ACK_ON_PROCESSED"),
      timeout: timeoutOption,
    },
    example: "sci raw 0x10e 0x2c 0",
    run: ({ soc }, { type, value, bytes, flags, timeout }) =>
      driver(soc).transfer(type, bytesOf(value, bytes), { flags, timeout }),
    show: ({ ack, data }, style) =>
      !ack ? style.bad("NACK") : data.some(Boolean) ? `ACK ${showMessage(data)}` : "ACK",
  }),
  command({
    words: "sci log",
    summary: "Show the firmware's log, which has the reason for each NACK.",
    example: "sci raw 0x201 7; sci log",
    run: ({ soc }) => driver(soc).log(),
    show: (lines) => lines.map(printable),
  }),
];
