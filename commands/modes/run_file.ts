import { parseSharedOptions } from "../arguments.ts";
import { optionsIn, readCommandFile } from "../shell/command_file.ts";
import { explain, inScript, Located } from "../shell/failure.ts";
import type { Output } from "../shell/output.ts";
import { isScript, loadScript, runScenario, type Script } from "../shell/scenario.ts";
import { besideFile } from "../shell/file_stack.ts";
import { Session } from "../shell/session.ts";
import { type Settings, settingsOf } from "../shell/settings.ts";
import { guarded } from "../shell/stray.ts";

/** A scenario or a command file, read and ready to run any number of times. */
export interface Runnable {
  /** False for a module whose default export is not a function of a machine alone. */
  readonly isScenario: boolean;
  /** Runs it on a fresh machine. `settings` win over the file's own. `settle` precedes the verdict. */
  run(
    settings: Settings,
    output: Output,
    onBoot: (session: Session) => void,
    settle?: () => Promise<void>,
  ): Promise<void>;
}

export async function openRunnable(file: string): Promise<Runnable> {
  const script = isScript(file) ? await loadScript(file) : undefined;
  // It may be a pipe, which can be read only once.
  const lines = script ? [] : await readCommandFile(file);
  const own = script ? settingsOfScript(file, script) : await settingsOfCommands(file, lines);
  const blame = (error: unknown): Promise<never> =>
    Promise.reject(script ? inScript(error, file) : new Located(file, error));
  return {
    isScenario: !script || takesMachine(script.default),
    async run(settings, output, onBoot, settle) {
      const session = await Session.start(output, {
        ...own,
        ...settings,
        devices: [settings.devices ?? [], own.devices ?? []].flat(),
        silence: [settings.silence ?? [], own.silence ?? []].flat(),
      }).catch(blame);
      onBoot(session);
      session.past.keepOnlyFor(lines);
      const run = async (): Promise<void> => {
        if (script) await runScenario(script, file, session.soc);
        else await session.interpreter.runFile(file, lines);
        await settle?.();
      };
      try {
        await session.verdict.showingFindings(() => guarded(run))
          .catch((error) => Promise.reject(inFile(error, file)));
        await session.finish().catch(blame);
      } finally {
        session.soc.internals.discardListeners.call();
      }
      if (script) output.result({ file, now: session.soc.now, findings: session.soc.findings });
    },
  };
}

/** An error that says which file has failed, if it does not yet name a line or that file. */
export function inFile(error: unknown, file: string): unknown {
  const hasLine = error instanceof Located && /:\d+$/.test(error.message);
  return hasLine || explain(error).message.startsWith(file) ? error : new Located(file, error);
}

function takesMachine(value: unknown): boolean {
  return typeof value === "function" && value.length <= 1 && !/^class\b/.test(String(value));
}

function settingsOfScript(file: string, { board, bare, devices, silence }: Script): Settings {
  return {
    board: typeof board === "string" ? besideFile(file, board) : board,
    bare,
    devices,
    silence,
  };
}

async function settingsOfCommands(file: string, lines: readonly string[]): Promise<Settings> {
  const header = optionsIn(lines);
  if (!header) return {};
  const beside = (path: string): string => besideFile(file, path);
  try {
    const { board, include, overlay, devices, ...options } = parseSharedOptions(header.words);
    return await settingsOf({
      ...options,
      board: board && beside(board),
      include: include?.map(beside),
      overlay: overlay?.map(beside),
      devices: devices?.map(beside),
    });
  } catch (error) {
    throw new Located(`${file}:${header.line}`, error);
  }
}
