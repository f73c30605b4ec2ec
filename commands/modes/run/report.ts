// `socsh run --report FOLDER`: a page of the trace for each file that fails.
import { basename, resolve } from "node:path";
import { formatTrace } from "../../../lib/bridge/pictures/format_trace.ts";
import { makeFolder, writeFile } from "../../../lib/bridge/write_file.ts";
import { kindOf, type Soc, SocError } from "../../library.ts";
import { explain, UsageError } from "../../shell/failure.ts";
import type { Output } from "../../shell/output.ts";
import type { Job } from "./jobs.ts";

/** Nobody can ask for more of a run that has failed in CI, so a report keeps this many entries. */
const ENTRIES_KEPT = 100_000;

/** Makes the folder, and gives each job a page in it. Files of the same name get numbers. */
export function withPages(jobs: readonly Job[], folder: string): Job[] {
  if ((kindOf(folder) ?? "folder") !== "folder") throw new UsageError(`${folder}: is not a folder`);
  makeFolder(folder);
  const taken = new Set<string>();
  return jobs.map((job) => {
    let name = basename(job.file);
    for (let n = 2; taken.has(name); n++) name = `${basename(job.file)}.${n}`;
    taken.add(name);
    // The path is absolute, because a scenario may change the current folder.
    return { ...job, page: resolve(folder, `${name}.html`) };
  });
}

export function keepLongTrace(soc: Soc): void {
  soc.trace.capacity = Math.max(soc.trace.capacity, ENTRIES_KEPT);
}

/** A file that had no machine yet, or lost it with its process, gets a page with the error alone. */
export function writePage(job: Job, soc: Soc | undefined, failure: unknown, output: Output): void {
  if (job.page === undefined) return;
  const { message, hint } = explain(failure);
  const error = new SocError(message, { hint });
  try {
    writeFile(job.page, formatTrace(soc ?? [], "html", { title: job.file, error }));
    output.note(`report: ${job.page}`);
  } catch (problem) {
    // The other files still have to run.
    output.error(problem);
  }
}
