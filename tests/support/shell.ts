import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Output } from "../../commands/shell/output.ts";
import { Session } from "../../commands/shell/session.ts";
import { ROOT } from "./boards.ts";

/**
 * The shell in this process, which is much quicker than `socsh`. A failing command throws.
 * With `columns` it writes as to a terminal of that width.
 */
export async function shell({ columns, ...settings } = {}) {
  const written = { out: "", err: "", both: "" };
  const stream = (name) => ({
    colour: false,
    columns,
    write(text) {
      written[name] += text;
      written.both += text;
    },
  });
  const output = new Output(stream("out"), stream("err"), false);
  const session = await Session.start(output, settings);
  const run = async (line, json = false) => {
    Object.assign(output, { json });
    written.out = written.err = written.both = "";
    await session.runLine(line);
    return written.out;
  };
  return {
    session,
    get soc() {
      return session.soc;
    },
    /** What the last line wrote to standard error. */
    get messages() {
      return written.err;
    },
    /** What a line prints. */
    run: (line) => run(line),
    /** All that a terminal would show for a line, failure or not. */
    transcribe: (line) =>
      run(line).catch((error) => output.failure(error)).then(() => written.both),
    /** The JSON value of a line's last command. */
    json: async (line) => JSON.parse((await run(line, true)).trimEnd().split("\n").at(-1)),
  };
}

/** The command line that runs socsh, with the permissions of its task. */
export const SOCSH = [
  Deno.execPath(),
  ..."run -q -RWES --allow-run --allow-ffi --no-prompt".split(" "),
  `${ROOT}commands/main.ts`,
];

/** Runs socsh as a process of its own. */
export function socsh(args, { input = "", cwd = ROOT, env = {} } = {}) {
  const { status, stdout, stderr } = spawnSync(SOCSH[0], [...SOCSH.slice(1), ...args], {
    input,
    cwd,
    encoding: "utf8",
    env: { ...Deno.env.toObject(), NO_COLOR: "1", ...env },
    maxBuffer: 1 << 28,
  });
  return { status, stdout, stderr };
}

/** Runs `action(folder)` in a temporary folder that holds `files`, given by path. */
export async function inFolder(files, action) {
  const folder = mkdtempSync(join(tmpdir(), "socsh-"));
  try {
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), content);
    }
    return await action(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
