import { resolve } from "node:path";
import {
  describeSnapshot,
  loadSnapshot,
  saveSnapshot,
  type SnapshotSummary,
} from "../../../lib/bridge/snapshot_file.ts";
import { formatSize, formatTime, kindOf, listFolder, printable, SocError } from "../../library.ts";
import { command, one, optional } from "../../shell/command.ts";
import type { Session } from "../../shell/session.ts";
import { type Style, table } from "../../shell/style.ts";
import { file, newFile } from "../../shell/types.ts";
import { leftOut } from "./rewind.ts";

/** The files that each session has saved or loaded. */
const used = new WeakMap<Session, string[]>();

function remember(session: Session, file: string): void {
  used.set(session, [...used.get(session) ?? [], file]);
}

const sizeOf = (bytes: number): string => formatSize(1024 * Math.ceil(bytes / 1024));

async function list(session: Session): Promise<SnapshotSummary[]> {
  const here = listFolder(".").files.filter((name) => name.endsWith(".snap")).sort();
  const files = new Map([...here, ...used.get(session) ?? []].map((file) => [resolve(file), file]));
  const summaries = [];
  for (const file of files.values()) {
    try {
      if (kindOf(file) === "file") summaries.push(await describeSnapshot(file));
    } catch (error) {
      if (!(error instanceof SocError)) throw error;
      session.output.note(`note: ${error.message}`);
    }
  }
  return summaries;
}

function show(summaries: readonly SnapshotSummary[], style: Style): string | string[] {
  if (summaries.length === 0) return "no snapshot here; `snapshot save NAME.snap` writes one";
  const rows = summaries.map(({ file, board, now, bytes, bare, seed }) => [
    printable(file),
    printable(board),
    formatTime(now),
    sizeOf(bytes),
    [bare ? "--bare" : "", seed === null ? "" : `--seed ${seed}`].join(" ").trim(),
  ]);
  return table(style, ["FILE", "BOARD", "TIME", "SIZE", "OPTIONS"], rows, [2, 3]);
}

export const commands = [
  command({
    words: "snapshot list",
    summary: "List this session's snapshots, and this folder's .snap files.",
    example: "snapshot save /tmp/boot.snap; snapshot list",
    effect: "none",
    run: list,
    show,
  }),
  command({
    words: "snapshot show",
    summary: "Say what board and time a file holds, without loading it.",
    args: { file: optional(file) },
    example: "snapshot save /tmp/boot.snap; snapshot show /tmp/boot.snap",
    effect: "none",
    run: async (session, { file }) =>
      file === undefined ? await list(session) : [await describeSnapshot(file)],
    show,
  }),
  command({
    words: "snapshot save",
    summary: "Write the machine and its board to a file.",
    args: { file: one(newFile) },
    example: "snapshot save /tmp/boot.snap",
    async run(session, { file }) {
      const { soc } = session;
      const saved = await saveSnapshot(soc, file);
      remember(session, file);
      return { file, now: soc.now, ...saved };
    },
    show: ({ file, now, bytes, unsaved }, style) => [
      `${file}: the machine at ${formatTime(now)}, in ${sizeOf(bytes)}`,
      ...leftOut("not saved, since it is code:", unsaved, style),
    ],
  }),
  command({
    words: "snapshot load",
    summary: "Replace the machine, and its board, with a snapshot from a file.",
    args: { file: one(file) },
    example: "snapshot save /tmp/boot.snap; run 1ms; snapshot load /tmp/boot.snap",
    effect: "jump",
    async run(session, { file }) {
      const { soc: into } = session;
      const { soc, missing } = await loadSnapshot(file, { into, silence: into.silenced });
      remember(session, file);
      if (soc !== into) session.target.adopt(soc);
      return { file, board: soc.board, now: soc.now, missing };
    },
    show: ({ board, now, missing }, style) => [
      `${board} at ${formatTime(now)}`,
      ...leftOut("not brought back:", missing, style),
    ],
  }),
];
