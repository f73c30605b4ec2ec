// The binding of plugin/launcher.c.
import { SocError } from "../../engine/support/errors.ts";
import { withSharedObject } from "./build.ts";

const signatures = {
  newFile: { name: "socsh_new_file", parameters: ["usize"], result: "i32" },
  mapFile: { name: "socsh_map_file", parameters: ["i32", "usize"], result: "pointer" },
  seek: { name: "socsh_seek", parameters: ["i32", "f64", "bool"], result: "f64" },
  start: { name: "socsh_start", parameters: ["buffer", "i32", "i32", "buffer"], result: "pointer" },
  channel: { name: "socsh_channel", parameters: ["pointer"], result: "pointer" },
  wait: { name: "socsh_wait", parameters: ["pointer"], result: "bool" },
  giveTurnAndWait: { name: "socsh_give_turn_and_wait", parameters: ["pointer"], result: "bool" },
  status: { name: "socsh_status", parameters: ["pointer"], result: "i32" },
  readLog: { name: "socsh_read_log", parameters: ["pointer", "buffer", "i32"], result: "i32" },
  end: { name: "socsh_end", parameters: ["pointer"], result: "void" },
  // The C library's, found through the launcher.
  close: { parameters: ["i32"], result: "i32" },
  munmap: { parameters: ["pointer", "usize"], result: "i32" },
  strerror: { parameters: ["i32"], result: "pointer" },
} as const;

export type Launcher = Deno.DynamicLibrary<typeof signatures>["symbols"];
let loaded: Launcher | undefined;

export function launcher(): Launcher {
  if (!("Deno" in globalThis) || Deno.build.os !== "linux") {
    throw new SocError("real binaries run only under Deno on Linux");
  }
  return loaded ??= withSharedObject(
    "launcher",
    [],
    (path) => Deno.dlopen(path, signatures).symbols,
  );
}
