import type { Dump } from "../../../formats/dump/dump.ts";
import { SocError } from "../../../engine/support/errors.ts";
import { hex } from "../../../engine/support/format.ts";
import { type AccumulatorEntry, decodeAccumulatorList } from "./accumulator/layout.ts";
import { decodeDescriptor, type DescriptorChain } from "./pktdma/descriptor.ts";
import { info } from "./pktdma/layout.ts";
import { rules as dmaRules } from "./pktdma/rules.ts";
import { decoder } from "../../../platform/decoder.ts";
import { rules } from "./dump_rules.ts";

type Descriptor = DescriptorChain["descriptors"][number];

const ALIGNMENT = 16;
/** As in Linux's knav_qmss_acc.c. */
const USUAL_ENTRY_SIZE = 8;

/** A packet DMA descriptor, and those chained to it that the dump has. */
export const descriptor = decoder({
  cpu: "little",
  decode({ dump, report, note }): { descriptors: Descriptor[] } {
    const memory = dump.sorted();
    const head = dump.pieces[0].address;
    const chain = new Map([[head, descriptorAt(memory, head)]]);
    const first = chain.get(head)!;
    if (first.type === "reserved") {
      const type = info.type.get(memory.word(head)!);
      report(dmaRules.badType, { what: "the descriptor", type });
    }
    let last = first;
    const isNew = (address: number): boolean => address !== 0 && !chain.has(address);
    while (first.type === "host" && isNew(last.next) && last.next % ALIGNMENT === 0) {
      if (memory.word(last.next) === undefined) break;
      chain.set(last.next, last = descriptorAt(memory, last.next));
    }

    const descriptors = [...chain.values()];
    if (first.type !== "host") return { descriptors };
    const held = descriptors.reduce((sum, { buffer }) => sum + (buffer?.length ?? 0), 0);
    const from = hex(last.address, 8);
    const next = hex(last.next, 8);
    const blame = (rule: typeof dmaRules.brokenChain, problem: string): void =>
      report(rule, { descriptor: head, problem });
    if (last.next % ALIGNMENT !== 0) {
      blame(dmaRules.brokenChain, `${from} leads to ${next}, where no descriptor can be`);
    } else if (isNew(last.next)) note(`the chain goes on at ${next}, which is not in the dump`);
    else if (last.next !== 0) blame(dmaRules.circularChain, `${from} leads back to ${next}`);
    else if (held < first.packetLength) {
      blame(dmaRules.brokenChain, `its buffers hold ${held} of its ${first.packetLength} bytes`);
    }
    return { descriptors };
  },
});

function descriptorAt(memory: Dump, address: number): Descriptor {
  try {
    return { address, ...decodeDescriptor(memory.from(address)) };
  } catch (error) {
    throw error instanceof SocError ? memory.error(`at ${hex(address)}, ${error.message}`) : error;
  }
}

/** One page of an accumulator's list. */
export const accumulator = decoder({
  cpu: "little",
  takes: ["entrySize", "counted", "multiQueue"],
  decode({ dump, options, report, note }): { entries: AccumulatorEntry[] } {
    const { entrySize = USUAL_ENTRY_SIZE, counted = false, multiQueue = false } = options;
    if (entrySize !== 4 && entrySize !== 8 && entrySize !== 16) {
      throw dump.error(`an entry has 4, 8 or 16 bytes, not ${entrySize}`);
    }
    if (options.entrySize === undefined) {
      note("read with Linux's entries of 8 bytes; see --entry-size");
    }
    const { address, bytes } = dump.whole("an entry", entrySize);
    const entries = decodeAccumulatorList(bytes, { entrySize, counted, multiQueue });
    const count = counted ? dump.sorted().word(address)! : undefined;
    if (
      count === undefined ? (entries.length + 1) * entrySize > bytes.length : count > entries.length
    ) {
      note(count ? `the list counts ${count} entries` : "the dump ends before the list does");
    }
    const places = new Map<number, number>();
    entries.forEach(({ descriptor }, second) => {
      const first = places.get(descriptor);
      if (first === undefined) places.set(descriptor, second);
      else report(rules.listedTwice, { descriptor, first, second });
    });
    return { entries };
  },
});
