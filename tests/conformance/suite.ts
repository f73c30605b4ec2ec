// A suite is one file in suites/: some of Linux's drivers, what they need, and their checks.
import { readdirSync } from "node:fs";
import type { Board, Check } from "./check.ts";

/** Each suite is built into a shared object of its own, together with all of kernel/. */
export interface Suite<B extends Board = Board> {
  /** Linux's files, from the top of its tree. */
  readonly sources: readonly string[];
  /**
   * Clients, and parts of the stand-in that only some suites need, from tests/conformance. Each
   * header among them is forced in ahead of every file, after kernel.h.
   */
  readonly own: readonly string[];
  /** Headers to take from Linux, such as `linux/genalloc.h`, besides those that build.ts lists. */
  readonly realHeaders?: readonly string[];
  /** The options that are set, without `CONFIG_`. */
  readonly options?: readonly string[];
  readonly checks: readonly Check<B>[];
}

/** The default export of every file in suites/: a suite, or a list of builds of the same files. */
export async function loadSuites(): Promise<Suite[]> {
  const folder = new URL("./suites/", import.meta.url);
  const files = readdirSync(folder).filter((name) => name.endsWith(".ts")).sort();
  const modules = await Promise.all(files.map((name) => import(new URL(name, folder).href)));
  return modules.flatMap((module) => module.default);
}
