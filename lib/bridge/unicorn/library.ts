// The binding of core.c, which is compiled when a core first executes.
import { stringBytes } from "../../formats/devicetree/bytes.ts";
import { SocError } from "../../engine/support/errors.ts";
import { MAX_BREAKPOINTS } from "../../interfaces/remoteproc/execution/engine.ts";
import { pathOf } from "../../soc/files.ts";
import { withTemporaryFolder } from "../../soc/programs.ts";
import { runIfInstalled } from "../run_tool.ts";

const SONAME = "libsocsh-unicorn.so";
const UNICORN = "libunicorn.so.2";

/** The enumerations of core.h. */
export const stops = [
  "running",
  "budget",
  "refused",
  "miss",
  "sleep",
  "undefined",
  "exception",
  "breakpoint",
  "idle",
  "system-read",
] as const;
/** In the order of `trap_system_read`. */
export const systemReads = ["ccsidr", "mpidr", "pmccntr"] as const;
export const requests = ["read", "write", "fetch", "event"] as const;
export const kinds = ["ram", "observed-ram", "registers"] as const;
export const laps = ["none", "busy", "idle"] as const;

const MAX_READS = 32;
const MAX_WATCHED = 4;
const SCALARS = 19;

/** `struct shared`, in words. */
export const shared = {
  budget: 0,
  elapsed: 1,
  pc: 2,
  request: 3,
  address: 4,
  size: 5,
  value: 6,
  firstAccess: 7,
  refused: 8,
  exception: 9,
  stopWhenIdle: 10,
  passBreakpoint: 11,
  tellsEvents: 12,
  mayHurry: 13,
  lap: 14,
  readCount: 15,
  breakpointCount: 16,
  watchedCount: 17,
  trapsMisaligned: 18,
  reads: SCALARS,
  breakpoints: SCALARS + 3 * MAX_READS,
  watched: SCALARS + 3 * MAX_READS + MAX_BREAKPOINTS,
  end: SCALARS + 3 * MAX_READS + MAX_BREAKPOINTS + 3 * MAX_WATCHED,
} as const;

const signatures = {
  load: { name: "socsh_uc_load", parameters: ["buffer"], result: "bool" },
  open: { name: "socsh_uc_open", parameters: ["i32", "function"], result: "pointer" },
  close: { name: "socsh_uc_close", parameters: ["pointer"], result: "void" },
  reset: { name: "socsh_uc_reset", parameters: ["pointer"], result: "void" },
  run: { name: "socsh_uc_run", parameters: ["pointer", "bool"], result: "i32" },
  read: { name: "socsh_uc_read", parameters: ["pointer", "i32"], result: "u32" },
  write: { name: "socsh_uc_write", parameters: ["pointer", "i32", "u32"], result: "void" },
  coprocessor: {
    name: "socsh_uc_coprocessor",
    parameters: ["pointer", "buffer", "bool"],
    result: "bool",
  },
  map: { name: "socsh_uc_map", parameters: ["pointer", "u32", "i32", "buffer"], result: "void" },
  changed: { name: "socsh_uc_changed", parameters: ["pointer", "u32", "u32"], result: "void" },
  forget: { name: "socsh_uc_forget", parameters: ["pointer"], result: "void" },
} as const;

export type Library = Deno.DynamicLibrary<typeof signatures>["symbols"];
let loaded: Library | undefined;

export function library(): Library {
  if (loaded) return loaded;
  if (typeof Deno === "undefined" || Deno.build.os !== "linux") {
    throw new SocError("firmware executes only under Deno on Linux");
  }
  const path = Deno.env.get("SOCSH_UNICORN") || UNICORN;
  const symbols = alreadyBuilt() ?? build();
  if (!symbols.load(stringBytes(path))) {
    throw new SocError(`to execute firmware, install Unicorn 2 (${path}): apt install libunicorn2`);
  }
  return loaded = symbols;
}

/** Workers use the copy that their process has. */
function alreadyBuilt(): Library | undefined {
  try {
    return Deno.dlopen(SONAME, signatures).symbols;
  } catch {
    return undefined;
  }
}

function build(): Library {
  return withTemporaryFolder((folder) => {
    const source = pathOf(new URL("./hooks/core.c", import.meta.url));
    const output = `${folder}/${SONAME}`;
    const link = [`-Wl,-soname,${SONAME},-z,nodelete,-Bsymbolic`, "-ldl"];
    compile(["-O2", "-shared", "-fPIC", source, ...link, "-o", output]);
    return Deno.dlopen(output, signatures).symbols;
  });
}

function compile(args: string[]): void {
  const result = runIfInstalled("cc", args);
  if (!result) {
    throw new SocError("to execute firmware, install a C compiler (cc): apt install gcc libc6-dev");
  }
  if (result.ok) return;
  const [first] = result.text.split("\n");
  throw new SocError(`cc could not build the hooks for Unicorn: ${first}`, {
    hint: "apt install gcc libc6-dev",
  });
}
