import { BpmpFirmware } from "../../../lib/chips/tegra/bpmp/firmware/firmware.ts";
import { command, one, optional } from "../../shell/command.ts";
import { type Style, table } from "../../shell/style.ts";
import { text } from "../../shell/types.ts";
import { domain, resetLine } from "./bpmp_types.ts";

const level = (asserted: boolean): string => asserted ? "asserted" : "released";

function resetTable(lines: ReturnType<BpmpFirmware["resets"]["list"]>, style: Style): string[] {
  const rows = lines.map((
    it,
  ) => [`${it.id}`, style.name(it.name), level(it.asserted), `${it.count}`]);
  return table(style, ["ID", "RESET", "STATE", "TIMES"], rows, [0, 3]);
}

export const commands = [
  command({
    words: "resets list",
    summary: "List the reset lines, or those with some text in their names.",
    details: "No MRQ reads the state of a reset line, " +
      "so the command looks directly into the firmware's model.",
    args: { match: optional(text) },
    example: "resets list uart",
    run: ({ soc }, { match = "" }) =>
      soc.model(BpmpFirmware).resets.list().filter(({ name }) =>
        name.includes(match.toLowerCase())
      ),
    show: resetTable,
  }),
  command({
    words: "resets show",
    summary: "Show one reset line, or all.",
    args: { line: optional(resetLine) },
    example: "resets show uarta",
    run({ soc }, { line }) {
      const { resets } = soc.model(BpmpFirmware);
      return line === undefined ? resets.list() : [resets.inspect(line)];
    },
    show: resetTable,
  }),
  ...([
    ["assert", "Hold a module in reset."],
    ["deassert", "Let a module out of reset."],
    ["pulse", "Reset a module and let it out again."],
  ] as const).map(([verb, summary]) =>
    command({
      words: `resets ${verb}`,
      summary,
      args: { line: one(resetLine) },
      example: `resets ${verb} uarta`,
      run({ soc }, { line }) {
        soc.bpmp.resets[verb](line);
        return soc.model(BpmpFirmware).resets.inspect(line);
      },
      show: ({ name, asserted }) => `${name}: ${level(asserted)}`,
    })
  ),
  command({
    words: "power list",
    names: domain.complete,
    summary: "List the power domains.",
    example: "power list",
    run: ({ soc }) => soc.bpmp.power.list(),
    show: (domains, style) =>
      table(
        style,
        ["ID", "DOMAIN", "STATE"],
        domains.map((
          { id, name, on },
        ) => [`${id}`, style.name(name), on ? style.good("on") : "off"]),
        [0],
      ),
  }),
  ...(["on", "off"] as const).map((verb) =>
    command({
      words: `power ${verb}`,
      summary: `Turn a power domain ${verb}.`,
      args: { domain: one(domain) },
      example: `power ${verb} vic`,
      run({ soc }, { domain }) {
        soc.bpmp.power[verb](domain);
        return soc.bpmp.power.info(domain);
      },
      show: ({ name, on }) => `${name}: ${on ? "on" : "off"}`,
    })
  ),
];
