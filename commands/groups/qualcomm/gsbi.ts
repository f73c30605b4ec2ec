import { GsbiDriver } from "../../../lib/chips/qualcomm/gsbi/driver.ts";
import {
  type GsbiProtocol,
  protocols as gsbiProtocols,
} from "../../../lib/chips/qualcomm/gsbi/layout.ts";
import { Gsbi, type GsbiInfo } from "../../../lib/chips/qualcomm/gsbi/model.ts";
import { GsbiUart } from "../../../lib/chips/qualcomm/serial/model.ts";
import { printable } from "../../library.ts";
import { command, one, option, optional } from "../../shell/command.ts";
import { type Style, table } from "../../shell/style.ts";
import { named, oneOf } from "../../shell/types.ts";

const board = "apq8064";
const gsbi = named(({ soc }) => soc.models(Gsbi).map(({ name }) => name));

function showAll(all: readonly GsbiInfo[], style: Style): string | string[] {
  if (all.length === 0) return "this board has no GSBI";
  return table(
    style,
    ["GSBI", "PROTOCOL", "CRCI", "REACHABLE", "CUT OFF"],
    all.map(({ name, protocol, crci, requesting, children }) => [
      style.name(name),
      protocol,
      requesting ? `${crci}, requesting` : crci,
      ...[true, false].map((is) =>
        children.filter(({ reachable }) => reachable === is).map((it) => it.name).join(" ") || "-"
      ),
    ]),
  );
}

export const commands = [
  command({
    words: "gsbi show",
    summary: "Show each GSBI's protocol, whose DMA requests reach the ADM, and its children.",
    args: { gsbi: optional(gsbi) },
    example: "gsbi show",
    board,
    run: ({ soc }, { gsbi }) =>
      (gsbi === undefined ? soc.models(Gsbi) : [soc.model(Gsbi, gsbi)]).map((it) => it.inspect()),
    show: showAll,
  }),
  command({
    words: "gsbi select",
    summary: "Select a GSBI's protocol, and route its DMA requests to match.",
    args: {
      gsbi: one(gsbi),
      protocol: one(oneOf("protocol", Object.keys(gsbiProtocols) as GsbiProtocol[])),
    },
    options: {
      crci: option(
        "SOURCE",
        oneOf("CRCI source", ["qup", "uart"] as const),
        "whose requests the QUP's CRCI ports carry: qup or uart",
      ),
    },
    example: "gsbi select gsbi5 uart-flow-control",
    board,
    run({ soc }, { gsbi, protocol, crci }) {
      soc.driver(GsbiDriver, gsbi).select(protocol, { crci });
      return soc.model(Gsbi, gsbi).inspect();
    },
    show: (info, style) => showAll([info], style),
  }),
  command({
    words: "gsbi output",
    summary: "Show what a GSBI's UART has sent.",
    args: { uart: optional(named(({ soc }) => soc.models(GsbiUart).map(({ name }) => name))) },
    example: "write 0x16640040 2; write 0x16640070 0x6968; gsbi output gsbi7_serial",
    board,
    run: ({ soc }, { uart }) => ({ output: soc.model(GsbiUart, uart).output }),
    show: ({ output }) => printable(output.replaceAll("\r\n", "\n").trimEnd()),
  }),
];
