import { command, one, optional } from "../../shell/command.ts";
import { text } from "../../shell/types.ts";

export const commands = [
  command({
    words: "debugfs ls",
    isDefault: true,
    summary: "List a folder of the firmware's files.",
    args: { path: optional(text) },
    example: "debugfs ls clk/uarta",
    run: ({ soc }, { path }) => soc.bpmp.debugfs.list(path),
    show: (entries, style) =>
      entries.map(({ name, directory, writable }) =>
        directory ? style.name(`${name}/`) : writable ? `${name} ${style.dim("(writable)")}` : name
      ),
  }),
  command({
    words: "debugfs read",
    summary: "Print one of the firmware's files.",
    args: { path: one(text) },
    example: "debugfs read clk/uarta/rate",
    run: ({ soc }, { path }) => ({ path, text: soc.bpmp.debugfs.read(path) }),
    show: ({ text }) => text.replace(/\n$/, ""),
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
  }),
];
