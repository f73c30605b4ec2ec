import { unlessMalformed } from "../../../formats/devicetree/clients.ts";
import type { DeviceTree, TreeNode } from "../../../formats/devicetree/node.ts";
import type { Dump, Piece } from "../../../formats/dump/dump.ts";
import { hex, hexBytes } from "../../../engine/support/format.ts";
import type { Ring } from "../../../engine/diagnostics/ring.ts";
import { withoutTrailingZeros } from "../../../engine/registers/wire.ts";
import * as channels from "./layout/channels.ts";
import { AREA, CHANNELS, GEOMETRY, TO_CPU } from "./layout/channels.ts";
import { type BpmpChip, chipOf, chips, COMPATIBLE } from "./layout/chips.ts";
import { describeReply, describeRequest, requestName } from "./layout/describe.ts";
import * as frame from "./layout/frame.ts";
import { flags, FRAME_SIZE, PAYLOAD_SIZE, readFrame } from "./layout/frame.ts";
import { rules as bpmpRules } from "./rules.ts";
import { header, ivcQueueSize, states } from "../ivc/layout.ts";
import { decoder, type Job } from "../../../platform/decoder.ts";
import { judgeHeaders, Queue } from "../ivc/decode.ts";
import { rules } from "../dump_rules.ts";

const QUEUE_SIZE = ivcQueueSize(GEOMETRY);
const USED_BY_LINUX = [channels.ATOMIC, ...channels.THREADED, TO_CPU];
/** Ids differ between the chips, so without a board they stay numbers. */
const ANY_CHIP: BpmpChip = { ...chips[0], clocks: {}, resets: {}, domains: {}, zones: {} };
const NO_NAMES = "give --board to see clocks, resets and domains by name";

/** The two queues of a channel, if the dump has both. */
type Finder = (channel: number) => [Piece, Piece] | undefined;

/** A BPMP's shared memory: both directions, as one dump or as two. */
export const bpmp = decoder({
  cpu: "little",
  async decode(job): Promise<{ rings: Ring[] }> {
    const { find, chip } = await locate(job);
    if (chip === ANY_CHIP) job.note(NO_NAMES);
    const rings = Array.from({ length: CHANNELS }, (_, index) => {
      const [tx, rx] = find(index) ?? [];
      if (!tx || !rx) return [];
      const queues = [
        new Queue("host", "bpmp", tx, GEOMETRY),
        new Queue("bpmp", "host", rx, GEOMETRY),
      ];
      return [ringOf(index, queues, chip, job)];
    });
    return { rings: rings.flat() };
  },
});

function bpmpNodeOf(tree: DeviceTree): TreeNode {
  const node = tree.nodes().find((node) => node.compatible.some((id) => COMPATIBLE.includes(id)));
  if (node) return node;
  throw tree.root.error("this board has no BPMP");
}

/** Real addresses tell the channels, and the chip. Without them a dump begins with channel 0. */
async function locate({ dump, tree, loadBoard }: Job): Promise<{ find: Finder; chip: BpmpChip }> {
  const trees = tree ? [tree] : await Promise.all(chips.map(({ name }) => loadBoard(name)));
  for (const node of dump.start > 0 ? trees.map(bpmpNodeOf) : []) {
    const wiring = unlessMalformed(() => channels.wiringOf(node));
    const { tx = NaN, rx = NaN } = wiring?.queues(0) ?? {};
    const touches = (area: number): boolean =>
      dump.pieces.some(({ address, bytes }) =>
        address < area + AREA && address + bytes.length > area
      );
    if (!touches(tx) && !touches(rx)) continue;
    const memory = dump.sorted();
    return { find: finder(memory, tx, memory, rx), chip: chipOf(node) };
  }
  const chip = tree ? chipOf(bpmpNodeOf(tree)) : ANY_CHIP;
  const [first, second] = dump.pieces;
  if (dump.pieces.length === 2 && first.bytes.length === second.bytes.length) {
    return {
      find: finder(dump.only(first), first.address, dump.only(second), second.address),
      chip,
    };
  }
  const { address, bytes } = dump.whole("a channel", QUEUE_SIZE);
  const memory = dump.sorted();
  if (bytes.length <= 2 * AREA) {
    return { find: finder(memory, address, memory, address + AREA), chip };
  }
  const hint = "give the address of its first byte with --at, or dump the two areas alone";
  throw dump.error(
    "is larger than the BPMP's two areas of 4 KiB, and does not say where they are",
    hint,
  );
}

function finder(sent: Dump, tx: number, received: Dump, rx: number): Finder {
  const find: Finder = (channel) => {
    const [first, second] = [tx, rx].map((area) => area + channel * QUEUE_SIZE);
    const a = sent.peek(first, QUEUE_SIZE);
    const b = received.peek(second, QUEUE_SIZE);
    return a && b && [{ address: first, bytes: a }, { address: second, bytes: b }];
  };
  if (Array.from({ length: CHANNELS }).some((_, channel) => find(channel))) return find;
  throw sent.error(
    "has no channel in both directions",
    `dump 4 KiB at ${hex(tx)} and at ${hex(rx)}; the kind ivc reads a single queue`,
  );
}

function ringOf(index: number, queues: readonly Queue[], chip: BpmpChip, job: Job): Ring {
  const [asking, answering] = index === TO_CPU ? queues.toReversed() : queues;
  const request = asking.frame(0);
  const views = queues.map((queue) =>
    queue.view((bytes) =>
      queue === asking ? describeRequest(chip, bytes) : describeReply(chip, bytes, request)
    )
  );
  // A channel that no client has opened holds whatever the firmware or the power-up left there.
  const [host] = queues;
  const isBlank = host.state === states.ESTABLISHED && host.txCount === 0;
  const isUnused = !USED_BY_LINUX.includes(index) && (isBlank || host.state > states.ACK);
  const status = isUnused ? "unused" : judgeHeaders(`bpmp channel ${index}`, queues, job);
  if (status === "established") judgeExchange(index, asking, answering, job);
  return { name: "bpmp", index, protocol: "ivc", status, queues: views };
}

function judgeExchange(index: number, asking: Queue, answering: Queue, { report }: Job): void {
  const channel = `bpmp channel ${index}`;
  const request = requestName(asking.frame(0));
  const wantsReply = flags.ack.get(readFrame(asking.frame(0)).flags) === 1;
  if (index === TO_CPU && asking.waiting) {
    return report(bpmpRules.requestNotAnswered, { request, channel: index });
  }
  if (index !== TO_CPU && asking.waiting && answering.waiting) {
    const address = answering.address + header.offsets.rxCount;
    return report(bpmpRules.replyNotTaken, { channel: index, address });
  }
  for (const { to: receiver, waiting: count } of [asking, answering]) {
    if (count > 0) report(rules.frameWaiting, { channel, receiver, count });
  }
  if (asking.txCount === 0) return;
  if (index !== TO_CPU) judgeCrc(asking.frame(0), report);
  if (index !== TO_CPU && !wantsReply) report(bpmpRules.noAckFlag, { request, channel: index });
  // Earlier requests may have gone without a reply, so only a difference of one says anything.
  if (wantsReply && !asking.waiting && (asking.txCount - answering.txCount) >>> 0 === 1) {
    report(rules.replyMissing, { channel, request });
  }
}

function judgeCrc(request: Uint8Array, report: Job["report"]): void {
  const word = readFrame(request).flags;
  const problem = flags.crcPresent.get(word) ? frame.crcProblem(request, word) : undefined;
  if (problem) report(bpmpRules.badCrcHeader, { request: requestName(request), problem });
}

/** A frame of the BPMP's protocol. */
export interface MrqFrame {
  readonly type: "request" | "reply";
  /** The MRQ's number, or a reply's error. */
  readonly code: number;
  readonly flags: number;
  readonly payload: Uint8Array;
  /** As the trace has it. */
  readonly text: string;
}

/** An MRQ frame, or a request and its reply as two dumps. */
export const mrq = decoder({
  cpu: "little",
  decode({ dump, tree, report, note }): { frames: MrqFrame[] } {
    const chip = tree ? chipOf(bpmpNodeOf(tree)) : ANY_CHIP;
    const [first, reply] = framesIn(dump);
    const described = (type: MrqFrame["type"], bytes: Uint8Array, text: string): MrqFrame => {
      const { code, flags, payload } = readFrame(bytes);
      return { type, code, flags, payload: withoutTrailingZeros(payload), text };
    };
    const { code, flags: word, payload } = readFrame(first);
    // Error 0 and MRQ_PING are the same word, but only a request asks for an answer.
    if (!reply && (code < 0 || (code === 0 && !flags.ack.get(word)))) {
      note("this looks like a reply; give its request first to see what the payload means");
      const outcome = code < 0 ? `error ${frame.errorName(code)}` : "ok";
      const text = `${outcome} [${hexBytes(withoutTrailingZeros(payload))}]`;
      return { frames: [described("reply", first, text)] };
    }
    if (!tree) note(NO_NAMES);
    if (!flags.ack.get(word)) report(rules.noAckFlag, { request: requestName(first) });
    judgeCrc(first, report);
    return {
      frames: [
        described("request", first, describeRequest(chip, first)),
        ...reply ? [described("reply", reply, describeReply(chip, reply, first))] : [],
      ],
    };
  },
});

/** A frame's unused end need not be in the dump. */
function framesIn(dump: Dump): Uint8Array[] {
  const parts = dump.pieces.length === 2 ? dump.pieces.map((piece) => dump.only(piece)) : [dump];
  return parts.map((part) => {
    const { bytes } = part.whole("an MRQ's header", FRAME_SIZE - PAYLOAD_SIZE);
    if (bytes.length > FRAME_SIZE) {
      const hint = "for frames with their queues' headers, the kind is bpmp or ivc";
      throw dump.error(`has ${bytes.length} bytes, and a frame takes ${FRAME_SIZE}`, hint);
    }
    const whole = new Uint8Array(FRAME_SIZE);
    whole.set(bytes);
    return whole;
  });
}
