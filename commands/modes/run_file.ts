import { SocError } from "../library.ts";
import { parseSharedOptions } from "../arguments.ts";
import { optionsIn, readCommandFile } from "../shell/command_file.ts";
import { inScript, Located } from "../shell/failure.ts";
import type { Output } from "../shell/output.ts";
import { isScript, loadScript, runScenario, type Script } from "../shell/scenario.ts";
import { besideFile } from "../shell/file_stack.ts";
import { Session } from "../shell/session.ts";
import { type Settings, settingsOf } from "../shell/settings.ts";
import { guarded } from "../shell/stray.ts";

/** A scenario or a command file, read and ready to run any number of times. */
export interface Runnable {
  /** False for a module that has no default export, and is only there to be imported. */
  readonly isScenario: boolean;
  /** Runs it on a fresh machine. `settings` win over the file's own. */
  run(settings: Settings, output: Output, onBoot: (session: Session) => void): Promise<void>;
}

export async function openRunnable(file: string): Promise<Runnable> {
  const script = isScript(file) ? await loadScript(file) : undefined;
  const own = script ? settingsOfScript(file, script) : await settingsOfCommands(file);
  const blame = (error: unknown): Promise<never> =>
    Promise.reject(script ? inScript(error, file) : new Located(file, error));
  return {
    isScenario: !script || "default" in script,
    async run(settings, output, onBoot) {
      const session = await Session.start(output, {
        ...own,
        ...settings,
        devices: [settings.devices ?? [], own.devices ?? []].flat(),
        silence: [settings.silence ?? [], own.silence ?? []].flat(),
      }).catch(blame);
      onBoot(session);
      await guarded(() =>
        script
          ? session.verdict.showingFindings(() => runScenario(script, file, session.soc))
          : session.interpreter.runFile(file)
      )
        .catch((error) =>
          Promise.reject(
            error instanceof SocError && !error.message.startsWith(file)
              ? new Located(file, error)
              : error,
          )
        );
      await session.finish().catch(blame);
      if (script) output.result({ file, now: session.soc.now, findings: session.soc.findings });
    },
  };
}

function settingsOfScript(file: string, { board, bare, devices, silence }: Script): Settings {
  return {
    board: typeof board === "string" ? besideFile(file, board) : board,
    bare,
    devices,
    silence,
  };
}

async function settingsOfCommands(file: string): Promise<Settings> {
  const header = optionsIn(await readCommandFile(file));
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
