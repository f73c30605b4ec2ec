// Deno opens nothing under /dev for a program that lacks any permission, and the shell has none for
// the network. Users' ordinary files in /dev/shm are therefore reached through the system's tools.

const STANDARD_STREAMS: Readonly<Record<string, number>> = {
  "/dev/stdin": 0,
  "/dev/stdout": 1,
  "/dev/stderr": 2,
};

/** The descriptor of the standard stream that a path names, if it names one. */
export function standardStreamAt(path: string): number | undefined {
  const [, descriptor] = /^\/(?:dev|proc\/self)\/fd\/([012])$/.exec(path) ?? [];
  if (descriptor !== undefined) return Number(descriptor);
  return Object.hasOwn(STANDARD_STREAMS, path) ? STANDARD_STREAMS[path] : undefined;
}

/** Whether Deno has refused a path for being under /dev, /proc or /sys. */
export function isSystemPathError(error: unknown): boolean {
  return error instanceof Error && error.message.startsWith("Requires all access");
}

/** A file or folder in /dev/shm. What fails throws an error with the system's own words. */
export class SharedMemoryFile {
  /** Without symbolic links. */
  readonly path: string;

  private constructor(path: string) {
    this.path = path;
  }

  /** The file at `path`, if `error` is Deno's refusal of it and it lies in /dev/shm. */
  static behind(path: string, error: unknown): SharedMemoryFile | undefined {
    if (!isSystemPathError(error)) return undefined;
    try {
      const real = String(shell('readlink -m -- "$1"', [path])).slice(0, -1);
      return /^\/dev\/shm(\/|$)/.test(real) ? new SharedMemoryFile(real) : undefined;
    } catch {
      return undefined;
    }
  }

  kind(): "file" | "folder" | "other" | undefined {
    const script = 'if [ -f "$1" ]; then printf file; elif [ -d "$1" ]; then printf folder; ' +
      'elif [ -e "$1" ]; then printf other; fi';
    return String(shell(script, [this.path])) as "file" | "folder" | "other" || undefined;
  }

  read(most: number): Uint8Array {
    return new Uint8Array(shell('head -c "$2" "$1"', [this.path, String(most)]));
  }

  list(): { files: string[]; folders: string[] } {
    const names = (test: string): string[] =>
      String(shell(`cd "$1" && find . -mindepth 1 -maxdepth 1 ${test} -print0`, [this.path]))
        .split("\0").slice(0, -1).map((path) => path.slice("./".length));
    return { files: names("! -type d"), folders: names("-type d") };
  }

  /** Tells whether the folder is there now. */
  makeFolder(): boolean {
    shell('mkdir -p "$1" || true', [this.path]);
    return this.kind() === "folder";
  }

  /** Replaces the file, unless fewer bytes arrive than were sent. */
  write(bytes: Uint8Array): void {
    const script = `[ -e "$1" ] && [ ! -f "$1" ] && exec cat > "$1"
      new="$1.$$.tmp"; trap 'rm -f "$new"' EXIT; trap 'exit 1' INT TERM HUP
      cat > "$new" && [ "$(wc -c < "$new")" -eq "$2" ] && mv -f "$new" "$1"`;
    shell(script, [this.path, String(bytes.length)], bytes);
  }
}

function shell(script: string, args: readonly string[], input?: Uint8Array): Buffer {
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const options = { input, maxBuffer: Infinity, env: { ...process.env, LC_ALL: "C" } };
  const { status, stdout, stderr, error } = spawnSync("sh", ["-c", script, "sh", ...args], options);
  if (status === 0) return stdout;
  const reason = String(stderr ?? "").split("\n")[0].split(": ").at(-1)!.toLowerCase();
  const code = /^no such file|nonexistent/.test(reason) ? "ENOENT" : undefined;
  throw reason
    ? Object.assign(new Error(reason), { code })
    : error ?? new Error("it was cut short");
}
