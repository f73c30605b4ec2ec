// Other programs, and the temporary folders that they work in, under Deno and Node.js alike.
import { dirname, join } from "node:path";
import { attempt, nodeFs, realPath } from "./files.ts";

/** Runs `action` on a new folder, and removes it when the action, or its promise, has ended. */
export function withTemporaryFolder<T>(action: (folder: string) => T): T {
  const folder = makeTemporaryFolder();
  const remove = (): void => {
    if ("Deno" in globalThis) Deno.removeSync(folder, { recursive: true });
    else nodeFs().rmSync(folder, { recursive: true });
  };
  let result: T | undefined;
  try {
    result = action(folder);
    return result instanceof Promise ? result.finally(remove) as T : result;
  } finally {
    if (!(result instanceof Promise)) remove();
  }
}

function makeTemporaryFolder(): string {
  const prefix = "socsh-";
  return attempt("the temporary folder", () => {
    if (!("Deno" in globalThis)) {
      return nodeFs().mkdtempSync(join(process.getBuiltinModule("node:os").tmpdir(), prefix));
    }
    // Deno would make a folder in a TMPDIR under /dev, and then refuse every use of it.
    const isClosed = Deno.permissions.querySync({ name: "env" }).state === "granted" &&
      /^\/dev\//.test(realPath(Deno.env.get("TMPDIR") ?? ""));
    return Deno.makeTempDirSync({ prefix, dir: isClosed ? "/tmp" : undefined });
  });
}

/** Writes texts, given by their paths in `folder`. */
export function fillFolder(folder: string, files: ReadonlyMap<string, string>): void {
  for (const [path, text] of files) {
    nodeFs().mkdirSync(dirname(join(folder, path)), { recursive: true });
    nodeFs().writeFileSync(join(folder, path), text);
  }
}

/** How a program's run went. */
export interface Run {
  readonly outcome: "ok" | "failed" | "missing" | "too-slow" | "too-much";
  readonly output: Uint8Array;
  readonly messages: string;
}

/** Runs a program on `input`, without a shell, and stops it at either limit. */
export async function runProgram(
  [program, ...args]: readonly string[],
  options: { input: string; folder: string; maxBytes: number; seconds: number },
): Promise<Run> {
  const { execFile } = await import("node:child_process");
  const { input, folder: cwd, maxBytes: maxBuffer, seconds } = options;
  const env = { ...process.env, LC_ALL: "C" };
  const settings = { cwd, env, maxBuffer, timeout: 1000 * seconds, encoding: "buffer" } as const;
  return await new Promise((resolve) => {
    const child = execFile(program, args, settings, (error, output, messages) => {
      const outcome = !error
        ? "ok"
        : error.code === "ENOENT"
        ? "missing"
        : error.code === "ERR_CHILD_PROCESS_STDIO_MAXBUFFER"
        ? "too-much"
        : error.killed
        ? "too-slow"
        : "failed";
      resolve({ outcome, output: new Uint8Array(output), messages: String(messages) });
    });
    // A program that fails early does not read its input.
    child.stdin?.on("error", () => {}).end(input);
  });
}
