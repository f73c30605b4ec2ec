// The body of `socsh boot`.
import { bootGuest, type Guest } from "../../lib/bridge/qemu/api.ts";
import { MemoryFile } from "../../lib/bridge/qemu/memory.ts";
import { writeFile } from "../../lib/bridge/write_file.ts";
import { consoles } from "../../lib/interfaces/console/directory.ts";
import { SocError, WaitError } from "../library.ts";
import { exitStatusOf } from "../shell/failure.ts";
import { Session } from "../shell/session.ts";
import { HOW_TO_LEAVE, type Keys } from "../terminal/keys.ts";
import { standardInput } from "../terminal/standard_input.ts";
import { Terminal } from "../terminal/terminal.ts";
import type { BootModeOptions } from "./boot.ts";
import type { ModeContext } from "./mode.ts";

export async function bootAndRun(context: ModeContext<BootModeOptions>): Promise<number> {
  const { operands: [image], settings, output } = context;
  const { before = [], after = [], saveTree, timeout, ...options } = context.options;
  const session = await Session.start(output, { ...settings, bare: true });
  session.past.keepOnlyFor(before);
  // A remote core that one of these commands starts keeps its pages, so RAM cannot move later.
  if (before.length > 0) MemoryFile.of(session.soc);
  for (const line of before) await session.runLine(line);
  const { soc } = session;
  const guest = await bootGuest(soc, image, options);
  if (saveTree !== undefined) writeFile(saveTree, guest.dtb);

  // While GDB holds the CPU, socsh reads no keys, so Ctrl-C must stay a signal.
  const raw = options.gdb === undefined;
  if (!raw) output.note(`waiting for GDB: target remote ${options.gdb}`);
  else if (Deno.stdin.isTerminal()) output.note(`${guest.image} on ${soc.board}; ${HOW_TO_LEAVE}`);
  let status = 0;
  try {
    await standardInput({ raw })((keys) => runToTheEnd(session, guest, keys, timeout));
    await session.finish();
    const printed = consoles(soc)[0]?.output ?? "";
    output.result({ file: image, now: soc.now, console: printed, findings: soc.findings });
  } catch (error) {
    output.failure(error);
    status = exitStatusOf(error);
  }
  try {
    for (const line of after) await session.runLine(line);
  } finally {
    guest.stop();
  }
  return status;
}

async function runToTheEnd(
  session: Session,
  guest: Guest,
  keys: Keys,
  timeout: number | undefined,
): Promise<void> {
  const { soc } = session;
  const powerOff = guest.start.wait({ timeout: timeout ?? (keys.areLive ? Infinity : undefined) });
  powerOff.observed = true;
  try {
    await new Terminal(session, consoles(soc)[0], keys).run(() => powerOff.done);
    if (keys.wantsToLeave) return powerOff.resolve();
    await session.verdict.showingFindings(() => soc.wait(powerOff));
  } catch (error) {
    if (!(error instanceof WaitError) || error.hint) throw error;
    const limit = error.reason === "timeout" ? "; --timeout sets the limit" : "";
    throw new SocError(error.message, { hint: `\`--after trace\` shows what led here${limit}` });
  }
}
