import { GpioDriver } from "../../../lib/chips/qoriq/quicc/driver/gpio.ts";
import { GpioPort, type PinInfo } from "../../../lib/chips/qoriq/quicc/model/port.ts";
import type { Soc } from "../../library.ts";
import { command, one, optional } from "../../shell/command.ts";
import { columns } from "../../shell/style.ts";
import { oneOf, upTo } from "../../shell/types.ts";
import { deviceOf, partCalled, partName, partsOf } from "./quicc_parts.ts";

const port = partName(GpioPort);
const pin = one(upTo(31, "a port has at most 32 pins"));
const MODE_LETTERS = { input: "i", output: "o", "open-drain": "d", peripheral: "p" };

/** What the board can do to a pin. */
export const drivenLevel = oneOf("level", ["0", "1", "free"]);
export const levelOf = (word: string): 0 | 1 | null =>
  word === "free" ? null : word === "1" ? 1 : 0;

const driverOf = (soc: Soc, name: string): GpioDriver =>
  soc.driver(GpioDriver, deviceOf(soc, partCalled(soc, GpioPort, name)));

/** A character for each pin, in groups of eight. */
function row(pins: readonly PinInfo[], mark: (pin: PinInfo) => string | number): string {
  return pins.map((it) => `${it.pin % 8 === 0 && it.pin > 0 ? " " : ""}${mark(it)}`).join("");
}

export const commands = [
  command({
    words: "gpio show",
    isDefault: true,
    summary: "Show the pins of the parallel ports, pin 0 first.",
    details: "A pin's mode is i for input, o for output, d for open drain, " +
      "or p if a peripheral has the pin.",
    args: { port: optional(port) },
    example: "gpio show portc",
    board: "mpc885",
    run: ({ soc }, { port }) =>
      (port === undefined ? partsOf(soc, GpioPort) : [partCalled(soc, GpioPort, port)])
        .map((it) => ({ name: it.label, pins: it.pins() }))
        .sort((a, b) => a.name.localeCompare(b.name, "en")),
    show: (ports, style) =>
      columns(ports.flatMap(({ name, pins }) => [
        [style.name(name), "mode", row(pins, ({ mode }) => MODE_LETTERS[mode])],
        ["", "level", row(pins, ({ level }) => level)],
        ...pins.some(({ driven }) => driven !== null)
          ? [["", "board", row(pins, ({ driven }) => driven ?? "-")]]
          : [],
      ])),
  }),
  command({
    words: "gpio set",
    summary: "Have the host drive a pin, or make it an input or an open drain.",
    args: {
      port: one(port),
      pin,
      state: one(oneOf("state", ["0", "1", "input", "open-drain"] as const)),
    },
    example: "gpio set porta 3 0",
    board: "mpc885",
    run({ soc }, { port, pin, state }) {
      const driver = driverOf(soc, port);
      if (state === "0" || state === "1") {
        driver.set(pin, levelOf(state)!);
        const { mode } = partCalled(soc, GpioPort, port).pins()[pin];
        if (mode !== "open-drain") driver.configure(pin, "output");
      } else driver.configure(pin, state);
      return { pin, level: driver.get(pin) };
    },
    show: ({ pin, level }) => `pin ${pin} is at ${level}`,
  }),
  command({
    words: "gpio get",
    summary: "Have the host read a pin.",
    args: { port: one(port), pin },
    example: "gpio get porta 3",
    board: "mpc885",
    run: ({ soc }, { port, pin }) => ({ pin, level: driverOf(soc, port).get(pin) }),
    show: ({ level }) => `${level}`,
  }),
  command({
    words: "gpio drive",
    summary: "Drive a pin to 0 or 1 from outside the chip, or stop driving it.",
    args: { port: one(port), pin, level: one(drivenLevel) },
    example: "gpio drive portc 15 0; gpio get portc 15",
    board: "mpc885",
    run({ soc }, { port, pin, level }) {
      const model = partCalled(soc, GpioPort, port);
      model.drive(pin, levelOf(level));
      return model.pins()[pin];
    },
    show: ({ pin, level }) => `pin ${pin} is at ${level}`,
  }),
];
