import { runCommands, runStandardInput } from "../shell/batch.ts";
import { Session } from "../shell/session.ts";
import { mode } from "./mode.ts";

export const shellMode = mode<{ command: string[] }>({
  name: "socsh",
  summary: "Emulates, at register level, the hardware through which an SoC's processors talk.",
  options: [{ flags: "-c, --command <commands>", help: "run commands and exit", repeats: true }],
  async run({ options, settings, output }) {
    const session = await Session.start(output, settings);
    if (options.command) return await runCommands(session, options.command);
    if (!Deno.stdin.isTerminal()) return await runStandardInput(session);
    const { runRepl } = await import("../repl/repl.ts");
    await runRepl(session);
    session.verdict.judge();
    return 0;
  },
});
