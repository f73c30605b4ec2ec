// Starts socsh again with the same command line, in a process that does not outlive this one.
import { type ChildProcess, spawn, type StdioOptions } from "node:child_process";
import { kindOf, pathOf } from "../library.ts";

/** Holds the id of the process that started this one, if socsh did. */
const PARENT = "SOCSH_PARENT";
const PERMISSIONS = ["read", "write", "net", "env", "sys", "run", "ffi", "import"] as const;
/** From Linux's prctl.h and signal.h. */
const PR_SET_PDEATHSIG = 1;
const SIGKILL = 9n;
const PARENT_CHECK_INTERVAL = 100;

/** The child has this process's permissions, and those of the flags in `more`. */
export function startAgain(stdio: StdioOptions, more: readonly string[] = []): ChildProcess {
  const granted = PERMISSIONS.filter((name) => {
    return Deno.permissions.querySync({ name }).state === "granted";
  });
  const flags = [...granted.map((name) => `--allow-${name}`), ...more, "--no-prompt"];
  const args = ["run", "-q", ...importFlags(), ...flags, Deno.mainModule, ...Deno.args];
  return spawn(Deno.execPath(), args, { stdio, env: { ...process.env, [PARENT]: `${Deno.pid}` } });
}

/** How modules are found: as the task has it in a clone, and as bin/socsh has it when built. */
function importFlags(): string[] {
  if (!import.meta.url.endsWith(".js")) {
    const hasPackages = kindOf(pathOf(new URL("../../node_modules", import.meta.url)));
    return hasPackages ? [] : ["--node-modules-dir=none"];
  }
  const map = new URL("./imports.json", import.meta.url).href;
  return ["--no-config", "--no-lock", "--unstable-lazy-dynamic-imports", "--import-map", map];
}

/** Tells whether `startAgain` started this process. If so, it is killed when its parent ends. */
export function joinParent(): boolean {
  const parent = Number(Deno.env.get(PARENT));
  if (!parent) return false;
  Deno.env.delete(PARENT);
  const check = (): void => {
    if (Deno.ppid !== parent) Deno.kill(Deno.pid, "SIGKILL");
  };
  if (!askKernelToKill()) {
    Deno.unrefTimer(setInterval(check, PARENT_CHECK_INTERVAL));
  }
  check();
  return true;
}

/** Linux sends the signal at once, and even while a script is in an endless loop. */
function askKernelToKill(): boolean {
  try {
    const libc = Deno.dlopen("libc.so.6", { prctl: { parameters: ["i32", "u64"], result: "i32" } });
    return libc.symbols.prctl(PR_SET_PDEATHSIG, SIGKILL) === 0;
  } catch {
    return false;
  }
}
