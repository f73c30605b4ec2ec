import { boards, boot } from "../../library.ts";
import { command } from "../../shell/command.ts";
import { appliesTo } from "../../shell/command_table.ts";
import { table } from "../../shell/style.ts";
import { lazyGroups } from "../index.ts";

const deviceFiles = lazyGroups.flatMap(({ files }) => files).filter(({ needs }) => needs);

async function describe(name: string): Promise<{ name: string; groups: string[] }> {
  const applies = appliesTo(await boot(name, { bare: true }));
  return { name, groups: [...new Set(deviceFiles.filter(applies).flatMap(({ words }) => words))] };
}

export const commands = [
  command({
    words: "boards",
    isDefault: true,
    summary: "List the built-in boards, and the groups of commands that each has.",
    example: "boards",
    effect: "setting",
    run: ({ soc }) =>
      Promise.all(
        boards.map(async (name) => ({ ...await describe(name), current: name === soc.board })),
      ),
    show: (all, style) => [
      ...table(
        style,
        ["", "BOARD", "COMMANDS"],
        all.map((
          { name, groups, current },
        ) => [current ? "*" : "", style.name(name), groups.join(" ")]),
      ),
      "`reset --board NAME` changes to one, or to a .dtb or .dts file.",
    ],
  }),
];
