import type { Soc } from "../../library.ts";
import { command, one, optional } from "../../shell/command.ts";
import type { Style } from "../../shell/style.ts";
import { text } from "../../shell/types.ts";

type Folder = ReturnType<Soc["bpmp"]["debugfs"]["list"]>;

function showFolder(entries: Folder, style: Style): string[] {
  return entries.map(({ name, directory, writable }) =>
    directory ? style.name(`${name}/`) : writable ? `${name} ${style.dim("(writable)")}` : name
  );
}

const showFile = ({ text }: { text: string }): string => text.replace(/\n$/, "");

export const commands = [
  command({
    words: "debugfs list",
    also: ["debugfs ls"],
    summary: "List a folder of the firmware's files.",
    args: { path: optional(text) },
    example: "debugfs list clk/uarta",
    run: ({ soc }, { path }) => soc.bpmp.debugfs.list(path),
    show: showFolder,
  }),
  command({
    words: "debugfs show",
    summary: "Print a file of the firmware's, or list a folder.",
    args: { path: optional(text) },
    example: "debugfs show clk/uarta/rate",
    run({ soc: { bpmp: { debugfs } } }, { path = "" }) {
      const slash = path.lastIndexOf("/");
      const isFile = debugfs.list(path.slice(0, slash + 1))
        .some(({ name, directory }) => name === path.slice(slash + 1) && !directory);
      return isFile ? { path, text: debugfs.read(path) } : debugfs.list(path);
    },
    show: (result, style) => Array.isArray(result) ? showFolder(result, style) : showFile(result),
  }),
  command({
    words: "debugfs read",
    summary: "Print one of the firmware's files.",
    args: { path: one(text) },
    example: "debugfs read clk/uarta/rate",
    run: ({ soc }, { path }) => ({ path, text: soc.bpmp.debugfs.read(path) }),
    show: showFile,
  }),
  command({
    words: "debugfs write",
    summary: "Write to one of the firmware's files.",
    args: { path: one(text), text: one(text) },
    example: "debugfs write clk/uarta/rate 51000000",
    run({ soc }, { path, text }) {
      soc.bpmp.debugfs.write(path, text);
      return { path, text };
    },
    show: ({ path, text }) => `wrote "${text}" to ${path}`,
  }),
];
