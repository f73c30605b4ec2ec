import type { BpmpDriver } from "../../../lib/chips/tegra/bpmp/driver/driver.ts";
import { BpmpFirmware } from "../../../lib/chips/tegra/bpmp/firmware/firmware.ts";
import { hex, MILLISECOND, type Soc } from "../../library.ts";
import { command, one, optional } from "../../shell/command.ts";
import { word32 } from "../../shell/types.ts";
import { settle } from "../debug/time.ts";

function driverOf(soc: Soc): BpmpDriver | undefined {
  return soc.devices().some(({ kind, driver }) => kind === "bpmp" && driver) ? soc.bpmp : undefined;
}

export const commands = [
  command({
    words: "bpmp show",
    summary: "Show the state of the firmware and of its channels.",
    example: "bpmp show",
    run({ soc }) {
      const { name, suspended } = soc.model(BpmpFirmware);
      const channels = soc.rings().filter((ring) => ring.name === name)
        .map(({ index, status }) => ({ index, status }));
      return { name, suspended, driver: driverOf(soc) !== undefined, channels };
    },
    show: ({ name, suspended, driver, channels }, style) => [
      `${style.strong(name)}: ${suspended ? "suspended" : "running"}, ` +
      `with ${driver ? "a" : "no"} host driver`,
      ...[...Map.groupBy(channels, ({ status }) => status)].map(([status, some]) =>
        `  channels ${some.map(({ index }) => index).join(", ")}: ${status}`
      ),
    ],
  }),
  command({
    words: "bpmp ping",
    summary: "Have the BPMP ping the CPU.",
    args: { challenge: optional(word32) },
    example: "bpmp ping 21",
    run: ({ soc }, { challenge = 1 }) => (
      { reply: soc.wait(soc.model(BpmpFirmware).ping(challenge)), challenge }
    ),
    show: ({ reply }) => `reply ${hex(reply, 8)}`,
  }),
  command({
    words: "bpmp restart",
    summary: "Restart the firmware, which asks for a new handshake.",
    details: "The firmware loses its enable counts, thermal trips, " +
      "loaded modules and pending requests.",
    example: "bpmp restart; mrq ping 1",
    run({ soc }) {
      soc.model(BpmpFirmware).restart();
      if (driverOf(soc)) settle(soc, MILLISECOND);
      return { suspended: false };
    },
    show: () => "the firmware has restarted",
  }),
  command({
    words: "bpmp suspend",
    summary: "Suspend the host's driver, if there is one, and the firmware.",
    example: "bpmp suspend",
    run({ soc }) {
      soc.model(BpmpFirmware).suspend();
      driverOf(soc)?.suspend();
      return { suspended: true };
    },
    show: () => "the firmware is suspended",
  }),
  command({
    words: "bpmp resume",
    summary: "Resume the firmware and the host's driver, which redoes the channels' handshake.",
    example: "bpmp suspend; bpmp resume; mrq ping 1",
    run({ soc }) {
      soc.model(BpmpFirmware).resume();
      driverOf(soc)?.resume();
      return { suspended: false };
    },
    show: () => "the firmware runs again",
  }),
  command({
    words: "bpmp warm-start",
    summary: "Set a channel's counters as if an earlier boot stage had sent EXCHANGES requests.",
    args: { channel: one(word32), exchanges: one(word32) },
    example: "bpmp warm-start 3 70400; ring show bpmp 3",
    run({ soc }, { channel, exchanges }) {
      soc.model(BpmpFirmware).warmStart(channel, exchanges);
      return { channel, exchanges };
    },
    show: ({ channel, exchanges }) => `channel ${channel} has counted ${exchanges} exchanges`,
  }),
];
