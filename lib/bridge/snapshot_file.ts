import { readTree } from "../formats/devicetree/read_tree.ts";
import { writeDtb } from "../formats/devicetree/write_dtb.ts";
import { RamImage } from "../engine/bus/ram_image.ts";
import { InputError, SocError } from "../engine/support/errors.ts";
import type { Snapshot } from "../engine/state/snapshot.ts";
import { sameBytes } from "../engine/support/same_bytes.ts";
import { executingIn } from "../interfaces/remoteproc/execution/choice.ts";
import { loadFamiliesFor } from "../soc/load_families.ts";
import { pathOf, readFile } from "../soc/files.ts";
import { type BootOptions, Soc } from "../soc/soc.ts";
import { damaged, MAX_SNAPSHOT_BYTES, seal, unseal } from "./snapshot_format.ts";
import { loadExecution } from "./unicorn/load.ts";
import { writeFile } from "./write_file.ts";

/** What a file of format 1 holds. */
interface Contents extends Omit<Snapshot["data"], "layout" | "memories"> {
  /** The pages that hold anything, by memory and page number. */
  readonly memories: ReadonlyMap<string, ReadonlyMap<number, Uint8Array>>;
  readonly board: string;
  /** As a DTB. */
  readonly tree: Uint8Array;
  readonly bare: boolean;
  readonly seed: number | undefined;
  /** The kinds of the user's own devices on the board. */
  readonly ownDevices: readonly string[];
  readonly time: number;
  readonly unsaved: readonly string[];
}

/** A snapshot file's machine. */
export interface LoadedSnapshot {
  readonly soc: Soc;
  /** What did not come back: tasks that were running, and state that only a script can set up. */
  readonly missing: readonly string[];
}

/** Where to load a snapshot file. */
export interface LoadSnapshotOptions extends Pick<BootOptions, "devices" | "silence"> {
  /** A machine to restore, handlers and all, if it is of the same board. Else one is booted. */
  readonly into?: Soc;
}

/**
 * Writes a machine and its board to one file, whole or not at all. Returns the file's size, and the
 * tasks and waits that were under way: they are code, and are not in it.
 */
export async function saveSnapshot(
  soc: Soc,
  file: string | URL,
): Promise<{ readonly bytes: number; readonly unsaved: readonly string[] }> {
  const { time, unsaved, data: { layout: _, ...data } } = soc.snapshot();
  const { board, bare, seed, ownDevices } = soc;
  const contents: Contents = {
    board,
    tree: writeDtb(soc.tree),
    bare,
    seed,
    ownDevices,
    time,
    unsaved,
    ...data,
    memories: new Map([...data.memories].map(([name, image]) => [name, image.toMap()])),
  };
  const bytes = await seal(contents);
  writeFile(file, bytes);
  return { bytes: bytes.length, unsaved };
}

/** What a snapshot file says of itself. */
export interface SnapshotSummary {
  readonly file: string;
  readonly board: string;
  readonly now: number;
  readonly bare: boolean;
  readonly seed: number | null;
  /** The file's size. */
  readonly bytes: number;
}

/** Looks into a file without booting its machine. */
export async function describeSnapshot(file: string): Promise<SnapshotSummary> {
  const bytes = await readFile(file, MAX_SNAPSHOT_BYTES);
  const { board, time, bare, seed = null } = await unseal(bytes, file) as Contents;
  return { file, board: String(board), now: time, bare, seed, bytes: bytes.length };
}

/** Loads what `saveSnapshot` wrote. A file that is refused leaves `into` as it was. */
export async function loadSnapshot(
  source: string | URL | Uint8Array,
  { into, ...options }: LoadSnapshotOptions = {},
): Promise<LoadedSnapshot> {
  const file = source instanceof Uint8Array ? "snapshot" : pathOf(source);
  const bytes = source instanceof Uint8Array ? source : await readFile(source, MAX_SNAPSHOT_BYTES);
  const saved = await unseal(bytes, file) as Contents;
  let fresh: Soc;
  let missing: string[];
  try {
    const devices = options.devices ?? into?.bindings;
    const tree = readTree(saved.tree, saved.board);
    await loadFamiliesFor(tree, options);
    fresh = new Soc(
      String(saved.board),
      tree,
      { ...options, devices, bare: saved.bare, seed: saved.seed },
    );
    const absent = saved.ownDevices.filter((kind) => !fresh.ownDevices.includes(kind));
    if (absent.length > 0) {
      throw new InputError(`${file}: its board has devices of your own: ${absent.join(", ")}`, {
        hint: "give the same --devices as when it was saved",
      });
    }
    for (const core of executingIn(fresh, saved.state)) {
      await loadExecution(core);
      core.prepareExecution();
    }
    missing = restore(fresh, saved, fresh.snapshot());
  } catch (error) {
    if (error instanceof InputError && error.hint) throw error;
    throw damaged(file, "it holds no machine that socsh can run", error);
  }
  if (
    into?.bare !== saved.bare || into.seed !== saved.seed ||
    !sameBytes(writeDtb(into.tree), saved.tree)
  ) {
    return { soc: fresh, missing };
  }
  for (const core of executingIn(into, saved.state)) core.prepareExecution();
  return { soc: into, missing: restore(into, saved, fresh.snapshot()) };
}

/** State that a later release has added stays as it is in `base`, a machine of the same board. */
function restore(soc: Soc, saved: Contents, base: Snapshot): string[] {
  const { store, scheduler } = soc.internals;
  const state = new Map(base.data.state);
  const strays = new Set<string>();
  for (const [key, words] of saved.state) {
    if (store.has(key)) state.set(key, merged(state.get(key), words));
    else strays.add(`the state of ${key.split("/")[0]}, which a script had set up`);
  }
  const events = saved.events.filter(({ key }) => scheduler.knows(key));
  const { time, unsaved, trace } = saved;
  const memories = new Map(
    [...saved.memories].map(([name, pages]) => [name, RamImage.from(pages)]),
  );
  if (!Number.isSafeInteger(time) || time < 0) throw new SocError("no time");
  soc.restore({
    time,
    unsaved,
    data: { layout: base.data.layout, state, events, memories, trace },
  });
  return [...unsaved, ...strays];
}

function merged(
  base: Record<string, unknown> = {},
  saved: Record<string, unknown>,
): Record<string, unknown> {
  for (const [name, value] of Object.entries(base)) {
    const wanted = value?.constructor;
    const found = saved[name]?.constructor;
    if (wanted && found && wanted !== found) throw new SocError(`${name} is of the wrong type`);
  }
  return { ...base, ...saved };
}
