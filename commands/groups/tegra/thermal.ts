import { BpmpFirmware } from "../../../lib/chips/tegra/bpmp/firmware/firmware.ts";
import { MILLISECOND } from "../../library.ts";
import { command, one } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { temperature } from "../../shell/types.ts";
import { zone } from "./bpmp_types.ts";
import { settle } from "../debug/time.ts";

const degrees = (millicelsius: number): string => `${millicelsius / 1000} °C`;

export const commands = [
  command({
    words: "thermal list",
    names: zone.complete,
    summary: "List the thermal zones.",
    example: "thermal list",
    run: ({ soc }) =>
      soc.bpmp.thermal.list().map((it) => ({
        ...it,
        trip: soc.model(BpmpFirmware).thermal.inspect(it.id).trip,
      })),
    show: (zones, style) =>
      table(
        style,
        ["ID", "ZONE", "TEMPERATURE", "TRIP"],
        zones.map(({ id, name, temperature, trip }) => [
          `${id}`,
          style.name(name),
          degrees(temperature),
          trip ? `${degrees(trip.low)} to ${degrees(trip.high)}` : "",
        ]),
        [0, 2],
      ),
  }),
  command({
    words: "thermal get",
    summary: "Ask for a zone's temperature.",
    args: { zone: one(zone) },
    example: "thermal get cpu",
    run: ({ soc }, { zone }) => soc.bpmp.thermal.info(zone),
    show: ({ name, temperature }) => `${name}: ${degrees(temperature)}`,
  }),
  command({
    words: "thermal trip",
    summary: "Have the BPMP notify the CPU, once, when a zone reaches LOW or HIGH.",
    args: { zone: one(zone), low: one(temperature), high: one(temperature) },
    example: "thermal trip cpu 0C 90C",
    run({ soc }, { zone, low, high }) {
      soc.bpmp.thermal.setTrip(zone, low, high);
      return soc.model(BpmpFirmware).thermal.inspect(zone);
    },
    show: ({ name, temperature, trip }) =>
      trip ? `${name}: armed` : `${name}: tripped at once, at ${degrees(temperature)}`,
  }),
  command({
    words: "thermal untrip",
    summary: "Disarm a zone's trip.",
    args: { zone: one(zone) },
    example: "thermal untrip cpu",
    run({ soc }, { zone }) {
      soc.bpmp.thermal.clearTrip(zone);
      return soc.model(BpmpFirmware).thermal.inspect(zone);
    },
    show: ({ name }) => `${name}: disarmed`,
  }),
  command({
    words: "thermal heat",
    summary: "Heat or cool a zone to a temperature.",
    details: "If the temperature reaches the zone's trip point, " +
      "time advances while the BPMP notifies the CPU.",
    args: { zone: one(zone), temperature: one(temperature) },
    example: "thermal trip cpu 0C 90C; thermal heat cpu 95C",
    run({ soc }, { zone, temperature }) {
      const { thermal } = soc.model(BpmpFirmware);
      const tripped = thermal.setTemperature(zone, temperature);
      if (tripped) settle(soc, MILLISECOND);
      return { ...thermal.inspect(zone), tripped };
    },
    show: ({ name, temperature, tripped }, style) =>
      `${name}: ${degrees(temperature)}${
        tripped ? `; ${style.warn("trip reached")}, HOST_TRIP_REACHED goes to the CPU` : ""
      }`,
  }),
];
