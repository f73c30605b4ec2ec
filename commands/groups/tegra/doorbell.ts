import { doorbells, masters } from "../../../lib/chips/tegra/hsp/layout.ts";
import { describeFields, hex } from "../../library.ts";
import { command, one } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { oneOf } from "../../shell/types.ts";
import { hspOption, hspWithDoorbells, portOf, portOptions } from "./hsp_port.ts";

const owner = one(oneOf("doorbell", Object.keys(doorbells)));
const master = one(oneOf("master", Object.keys(masters)));

function who(bits: number): string {
  const known = Object.values(masters).reduce((all, { mask }) => all | mask, 0);
  const others = (bits & ~known) >>> 0;
  return [describeFields(masters, bits), others && hex(others)].filter(Boolean).join(" ") || "-";
}

export const commands = [
  command({
    words: "doorbell list",
    names: owner.type.complete,
    summary: "Show each doorbell: who may ring it, and who has.",
    options: { hsp: hspOption },
    example: "doorbell list",
    run: ({ soc }, { hsp }) => hspWithDoorbells(soc, hsp).doorbells(),
    show: (bells, style) =>
      table(
        style,
        ["DOORBELL", "ADDRESS", "ENABLE", "RAW", "PENDING"],
        bells.map(({ name, address, enable, raw, pending }) => [
          style.name(name),
          hex(address, 8),
          ...[enable, raw, pending].map(who),
        ]),
      ),
  }),
  command({
    words: "doorbell ring",
    summary: "Ring a processor's doorbell.",
    details: "Ringing takes no virtual time, so use `run` to let the owner react.",
    args: { owner },
    options: portOptions,
    example: "doorbell ring bpmp",
    run({ soc }, { owner, hsp, as }) {
      const model = hspWithDoorbells(soc, hsp);
      portOf(soc, model, as).ring(owner);
      return model.doorbells().find(({ name }) => name === owner)!;
    },
    show: ({ name, address, pending }) =>
      `rang ${name} at ${hex(address)}; pending: ${who(pending)}`,
  }),
  ...["enable", "disable"].map((verb) =>
    command({
      words: `doorbell ${verb}`,
      summary: verb === "enable"
        ? "Let a master interrupt a doorbell's owner."
        : "Stop a master from interrupting a doorbell's owner.",
      args: { owner, master },
      options: portOptions,
      example: `doorbell ${verb} ccplex spe`,
      run({ soc }, { owner, master, hsp, as }) {
        portOf(soc, hspWithDoorbells(soc, hsp), as).setEnabled(owner, master, verb === "enable");
        return { owner, master, enabled: verb === "enable" };
      },
      show: ({ owner, master, enabled }) =>
        `${master} ${enabled ? "may" : "may not"} interrupt ${owner}`,
    })
  ),
  command({
    words: "doorbell ack",
    summary: "Clear a doorbell's pending rings, as its owner's handler would.",
    args: { owner },
    options: portOptions,
    example: "doorbell ack ccplex",
    run: ({ soc }, { owner, hsp, as }) => (
      { owner, cleared: portOf(soc, hspWithDoorbells(soc, hsp), as).acknowledge(owner) }
    ),
    show: ({ cleared }) => `cleared: ${who(cleared)}`,
  }),
];
