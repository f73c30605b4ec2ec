import { Dump } from "../../formats/dump/dump.ts";
import { textIn } from "../../formats/dump/read_dump.ts";
import { InputError } from "../../engine/support/errors.ts";
import { checkSilenced, matchesRule, words } from "../../engine/diagnostics/findings.ts";
import { unknownName } from "../../engine/support/suggest.ts";
import { chipOf } from "../chips.ts";
import { dumpIn, type DumpSource, openDump } from "../load_dump.ts";
import { loadTree } from "../load_tree.ts";
import type { Decoder, Job } from "../../platform/decoder.ts";
import { families, type FamilyDecoders } from "../families.ts";
import { loadEveryFamily } from "../load_families.ts";
import { log } from "./log.ts";
import type { DecodeOptions } from "./options.ts";
import { regs } from "./registers.ts";
import { resources } from "./resources.ts";

// Without the annotation the package gets no types for this file: the inferred one has no name.
const common: { resources: typeof resources; regs: typeof regs; log: typeof log } = {
  resources,
  regs,
  log,
};

type Decoders = FamilyDecoders & typeof common;
type DecoderTable = Readonly<Record<string, Decoder<object>>>;

async function loadDecoders(): Promise<DecoderTable> {
  await loadEveryFamily();
  const modules = await Promise.all(families.map((family) => family.decoders?.()));
  return Object.assign({}, ...modules, common);
}

/** What a dump can hold. */
export type DumpKind = keyof Decoders;

/** Something that is wrong in a dump. */
export interface DumpFinding {
  readonly id: string;
  readonly message: string;
  readonly fix: string;
}

/** What a dump of kind `K` holds, and what is wrong with it. */
export type DecodedDump<K extends DumpKind = DumpKind> = K extends unknown ?
    & Awaited<ReturnType<Decoders[K]["decode"]>>
    & {
      readonly kind: K;
      readonly findings: DumpFinding[];
      /** What was taken for granted, or left out. */
      readonly notes: string[];
    }
  : never;

/** Beyond this, a rule's findings are only counted: the wrong memory would give thousands. */
const FINDINGS_PER_RULE = 32;

/**
 * Decodes memory that was captured on a board, raw or as the text of a dump.
 *
 * ```ts
 * import { decodeDump } from "socsh";
 * const md = new TextEncoder().encode("3004e380: 00000000 00000001 deadbeef    ............");
 * const { frames } = await decodeDump("mrq", md);
 * frames[0].text; // "MRQ_PING challenge=0xdeadbeef (ack)"
 * ```
 */
export async function decodeDump<K extends DumpKind>(
  kind: K,
  sources: DumpSource | readonly DumpSource[],
  options: DecodeOptions = {},
): Promise<DecodedDump<K>> {
  const decoders = await loadDecoders();
  if (!Object.hasOwn(decoders, kind)) {
    throw unknownName("kind of dump", kind, Object.keys(decoders));
  }
  const decoder = decoders[kind];
  refuseOthersOptions(decoders, kind, options);
  const files = [sources].flat();
  const addresses = [options.at ?? []].flat();
  if (files.length === 0 || (addresses.length > 0 && addresses.length !== files.length)) {
    throw new InputError(
      `there are ${files.length} dumps, and ${addresses.length} addresses for them`,
    );
  }
  const tree = options.board === undefined ? undefined : await loadTree(options.board, options);
  const cpu = tree ? chipOf(tree).byteOrder : decoder.cpu;
  const opened = files.map(openDump);
  let dump: Dump | undefined;

  const silenced = checkSilenced(options.silence ?? []);
  const findings: DumpFinding[] = [];
  const notes: string[] = [];
  const counts = new Map<string, number>();
  const report: Job["report"] = (rule, details) => {
    const { id } = rule;
    if (silenced.some((pattern) => matchesRule(pattern, id))) return;
    counts.set(id, (counts.get(id) ?? 0) + 1);
    if (counts.get(id)! > FINDINGS_PER_RULE) return;
    findings.push({ id, ...words(rule, details) });
  };
  const note: Job["note"] = (text) => notes.push(text);
  const value = await decoder.decode({
    get dump() {
      return dump ??= Dump.join(
        opened.map((file, i) => dumpIn(file, { ...options, cpu, at: addresses[i] })),
      );
    },
    texts: () =>
      opened.map(({ file, bytes }) => ({ file, text: bytes.length > 0 ? textIn(bytes) : "" })),
    options,
    tree,
    loadBoard: loadTree,
    report,
    note,
  });
  notes.unshift(...dump?.notes ?? []);
  for (const [id, count] of counts) {
    if (count > FINDINGS_PER_RULE) {
      notes.push(`${count - FINDINGS_PER_RULE} more of ${id} are left out`);
    }
  }
  return { kind, ...value, findings, notes } as DecodedDump<K>;
}

function refuseOthersOptions(decoders: DecoderTable, kind: DumpKind, options: DecodeOptions): void {
  for (const [other, { takes = [] }] of Object.entries(decoders)) {
    const stray = takes.find((it) =>
      options[it] !== undefined && !decoders[kind].takes?.includes(it)
    );
    if (stray) throw new InputError(`the option ${stray} is for ${other}, not for ${kind}`);
  }
}
