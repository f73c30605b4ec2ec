import { QmcDriver } from "../../../lib/chips/qoriq/quicc/driver/qmc.ts";
import type { QmcChannelDriver } from "../../../lib/chips/qoriq/quicc/driver/qmc_channel.ts";
import { TsaDriver } from "../../../lib/chips/qoriq/quicc/driver/tsa.ts";
import { type SlotRoute, TimeSlotAssigner } from "../../../lib/chips/qoriq/quicc/model/tsa.ts";
import { formatRate, type Soc } from "../../library.ts";
import { command, one, option, optional } from "../../shell/command.ts";
import { columns, counted, table } from "../../shell/style.ts";
import { device, oneOf, upTo } from "../../shell/types.ts";
import { bytesFlag, data, dataOf, partsOf, showBytes } from "./quicc_parts.ts";

const channel = one(upTo(63, "a QMC has 64 channels"));
const qmc = option("NAME", device, "the controller, if there are several");

const channelOf = (soc: Soc, name: string | undefined, id: number): QmcChannelDriver =>
  soc.driver(QmcDriver, name).channel(id);

function showRoutes(routes: readonly SlotRoute[]): string {
  return routes.filter(({ controller }) => controller).map(({ first, count, controller }) =>
    `${first}${count > 1 ? `-${first + count - 1}` : ""} ${controller!.toUpperCase()}`
  ).join(", ") || "no slots";
}

export const commands = [
  command({
    words: "tsa show",
    isDefault: true,
    summary: "Show the TDMs, and the controller to which SI RAM routes each slot.",
    example: "tsa show",
    board: "mpc885",
    run: ({ soc }) => partsOf(soc, TimeSlotAssigner).flatMap((it) => it.inspect()),
    show: (tdms, style) =>
      tdms.flatMap(({ name, enabled, loopback, frameRate, tx, rx }) =>
        !enabled ? `${style.strong(name)}: off` : [
          `${style.strong(name)}: ${formatRate(frameRate)}${loopback ? ", loop-back" : ""}`,
          ...columns([["  out", showRoutes(tx)], ["  in", showRoutes(rx)]]),
        ]
      ),
  }),
  command({
    words: "tsa loopback",
    summary: "Turn a TDM's loop-back from output to input on or off. TDMa is 0.",
    args: { tdm: one(upTo(3)), state: one(oneOf("setting", ["on", "off"] as const)) },
    example: "tsa loopback 0 on",
    board: "mpc885",
    run({ soc }, { tdm, state }) {
      soc.driver(TsaDriver).setLoopback(tdm, state === "on");
      return { tdm, loopback: state === "on" };
    },
    show: ({ tdm, loopback }) => `the loop-back of TDM ${tdm} is ${loopback ? "on" : "off"}`,
  }),
  command({
    words: "qmc list",
    isDefault: true,
    summary: "List the channels of a multichannel controller.",
    options: { qmc },
    example: "qmc list",
    board: "mpc885",
    run: ({ soc }, { qmc }) =>
      soc.driver(QmcDriver, qmc).channels.map(({ id, mode, slots, dropped }) => (
        { id, mode, slots, dropped }
      )),
    show: (channels, style) =>
      table(
        style,
        ["CHANNEL", "MODE", "DROPPED", "ITS CONTROLLER'S SLOTS"],
        channels.map(({ id, mode, slots: { tx, rx }, dropped }) => [
          `${id}`,
          mode,
          `${dropped}`,
          `${tx}` === `${rx}` ? tx.join(" ") : `out ${tx.join(" ")}, in ${rx.join(" ")}`,
        ]),
        [0, 2],
      ),
  }),
  command({
    words: "qmc send",
    summary: "Send an HDLC frame, or a buffer on a transparent channel.",
    args: { channel, data },
    options: { bytes: bytesFlag, qmc },
    example: "qmc send 2 hello",
    board: "mpc885",
    run(session, { channel, data, bytes, qmc }) {
      const sent = dataOf(session, data, bytes);
      channelOf(session.soc, qmc, channel).send(sent);
      return { channel, length: sent.length };
    },
    show: ({ channel, length }) => `sent ${counted(length, "byte")} on channel ${channel}`,
  }),
  command({
    words: "qmc recv",
    summary: "Wait for an HDLC frame, or for LENGTH octets of a transparent channel.",
    args: { channel, length: optional(upTo(0xffff)) },
    options: { qmc },
    example: "tsa loopback 0 on; qmc send 2 hello; qmc recv 2",
    board: "mpc885",
    run: ({ soc }, { channel, length, qmc }) => (
      { channel, bytes: channelOf(soc, qmc, channel).receive(length) }
    ),
    show: ({ bytes }) => showBytes(bytes),
  }),
  command({
    words: "qmc exchange",
    summary: "Send and receive, starting in the same TDM frame; in loop-back the data come back.",
    args: { channel, data },
    options: { bytes: bytesFlag, qmc },
    example: "tsa loopback 0 on; qmc exchange 1 --bytes 1 2 3 4",
    board: "mpc885",
    run: (session, { channel, data, bytes, qmc }) => (
      {
        channel,
        bytes: channelOf(session.soc, qmc, channel).exchange(dataOf(session, data, bytes)),
      }
    ),
    show: ({ bytes }) => showBytes(bytes),
  }),
];
