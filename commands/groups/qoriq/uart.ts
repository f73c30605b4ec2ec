import { UartDriver } from "../../../lib/chips/qoriq/quicc/driver/uart.ts";
import { SerialController } from "../../../lib/chips/qoriq/quicc/model/serial.ts";
import { formatTime, type Soc, SocError } from "../../library.ts";
import { command, one, option, optional, type Type } from "../../shell/command.ts";
import { counted, table } from "../../shell/style.ts";
import { oneOf, rate } from "../../shell/types.ts";
import { settle } from "../debug/time.ts";
import {
  bytesFlag,
  data,
  dataOf,
  deviceOf,
  partCalled,
  partName,
  partsOf,
  showBytes,
} from "./quicc_parts.ts";

const name = one(partName(SerialController));
const PARITIES = { N: "none", O: "odd", E: "even" } as const;
const FORMATS = [5, 6, 7, 8].flatMap((bits) =>
  Object.keys(PARITIES).flatMap((parity) => [`${bits}${parity}1`, `${bits}${parity}2`])
);

const format: Type<Parameters<UartDriver["configure"]>[0]> = {
  parse(word, session) {
    const [bits, parity, stop] = oneOf("format, such as 8N1,", FORMATS).parse(word, session);
    return {
      dataBits: Number(bits) as 8,
      parity: PARITIES[parity as keyof typeof PARITIES],
      stopBits: Number(stop) as 1,
    };
  },
  complete: () => FORMATS,
};

const modelOf = (soc: Soc, name: string): SerialController =>
  partCalled(soc, SerialController, name);

const driverOf = (soc: Soc, name: string): UartDriver =>
  soc.driver(UartDriver, deviceOf(soc, modelOf(soc, name)));

export const commands = [
  command({
    words: "uart show",
    isDefault: true,
    summary: "List the serial controllers with their modes, clocks and rates.",
    example: "uart show",
    board: "mpc885",
    run: ({ soc }) =>
      partsOf(soc, SerialController).map((it) => it.inspect())
        .sort((a, b) => a.hardware.localeCompare(b.hardware, "en")),
    show: (all, style) =>
      table(
        style,
        ["NAME", "UNIT", "MODE", "TRANSMITTER", "RECEIVER"],
        all.map(({ name, hardware, protocol, format, loopback, tx, rx }) => [
          style.name(name),
          hardware.toUpperCase(),
          protocol === "uart" ? `${format}${loopback ? " loop-back" : ""}` : protocol,
          ...[tx, rx].map(({ enabled, clock, baud }) =>
            !enabled ? style.dim("off") : protocol === "uart" ? `${baud} baud, ${clock}` : clock
          ),
        ]),
      ),
  }),
  command({
    words: "uart set",
    summary: "Set a UART's rate, format or loop-back, through the host's driver.",
    args: { name, baud: optional(rate), format: optional(format) },
    options: {
      loopback: option(
        "on|off",
        oneOf("setting", ["on", "off"] as const),
        "loop transmitted data back to the receiver",
      ),
    },
    example: "uart set smc1 9600 7E1 --loopback on",
    board: "mpc885",
    run({ soc }, { name, baud, format, loopback }) {
      driverOf(soc, name).configure({ baud, ...format, loopback: loopback && loopback === "on" });
      return modelOf(soc, name).inspect();
    },
    show: ({ tx, format, loopback }) =>
      `${tx.baud} baud, ${format}${loopback ? ", loop-back" : ""}`,
  }),
  command({
    words: "uart send",
    summary: "Have the host send data, and wait until they have left.",
    args: { name, data },
    options: { bytes: bytesFlag },
    example: "uart send smc1 hello",
    board: "mpc885",
    run(session, { name, data, bytes }) {
      const { soc } = session;
      const sent = dataOf(session, data, bytes);
      const start = soc.now;
      driverOf(soc, name).write(sent);
      return { length: sent.length, time: soc.now - start };
    },
    show: ({ length, time }) => `${counted(length, "byte")} in ${formatTime(time)}`,
  }),
  command({
    words: "uart recv",
    summary: "Wait until the line is idle, and take what the host has received.",
    args: { name },
    example: "uart set smc1 --loopback on; uart send smc1 hello; uart recv smc1",
    board: "mpc885",
    run({ soc }, { name }) {
      const driver = driverOf(soc, name);
      // An idle time-out is a few characters of up to 12 bits.
      settle(soc, Math.ceil(100e9 / driver.settings.baud));
      return { bytes: driver.take(), errors: driver.errors };
    },
    show: ({ bytes, errors }, style) => [
      showBytes(bytes),
      ...Object.entries(errors).filter(([, count]) => count > 0)
        .map(([kind, count]) => style.warn(`${kind}: ${count} so far`)),
    ],
  }),
  command({
    words: "uart inject",
    summary: "Act as the other end of the line: send data to a UART, and wait until they arrive.",
    args: { name, data },
    options: {
      bytes: bytesFlag,
      baud: option("RATE", rate, "send at this rate instead of the UART's own"),
    },
    example: "uart inject scc2 hello; uart recv scc2",
    board: "mpc885",
    run(session, { name, data, bytes, baud }) {
      const model = modelOf(session.soc, name);
      const sent = dataOf(session, data, bytes);
      const { loopback, rx } = model.inspect();
      if (loopback || !rx.enabled) {
        throw new SocError(`${name} does not hear its line`, {
          hint: loopback
            ? `\`uart set ${name} --loopback off\` ends its loop-back`
            : "its receiver is off, as `uart show` lists",
        });
      }
      model.inject(sent, { baud });
      session.soc.wait(session.soc.until(() => model.arriving === 0, { timeout: Infinity }));
      return { length: sent.length };
    },
    show: ({ length }) => `${counted(length, "byte")} arrived`,
  }),
  command({
    words: "uart output",
    summary: "Act as the other end of the line: take what a UART has sent.",
    args: { name },
    example: "uart send smc1 hello; uart output smc1",
    board: "mpc885",
    run: ({ soc }, { name }) => ({ bytes: modelOf(soc, name).takeOutput() }),
    show: ({ bytes }) => showBytes(bytes),
  }),
];
