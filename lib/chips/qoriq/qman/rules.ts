import { rule } from "../../../engine/diagnostics/findings.ts";
import { counted, hex } from "../../../engine/support/format.ts";

function listed(fqids: readonly number[]): string {
  const rest = fqids.length > 8 ? ` and ${fqids.length - 8} more` : "";
  return `queue${fqids.length === 1 ? "" : "s"} ${fqids.slice(0, 8).join(", ")}${rest}`;
}

/** The oldest entry of a ring that software has yet to consume. */
interface Unread {
  readonly portal: number;
  readonly count: number;
  readonly slot: number;
  readonly address: number;
  readonly valid: number;
  readonly entries: readonly string[];
  readonly behind: number;
}

const unread = (ring: string, noun: string) => (it: Unread): string =>
  `the ${ring} of portal ${it.portal} holds ${counted(it.count, noun)} that nobody has consumed` +
  `${it.behind ? `, with ${it.behind} more waiting` : ""}: ` +
  `${it.entries.slice(0, 3).join("; ")}${it.count > 3 ? "; ..." : ""}`;

const whereToRead = ({ slot, address, valid }: Unread): string =>
  `read the verb of slot ${slot} at ${
    hex(address)
  } afresh: it is new when its bit 7 is ${valid}, ` +
  "which flips on each lap";

export const rules = {
  invalidVerb: rule<{ place: string; verb: number }>({
    id: "qman/invalid-verb",
    rule: "The enqueue ring takes enqueues, and the command register management commands.",
    message: ({ place, verb }) => `${hex(verb, 2)} is no verb for the ${place}; it is dropped`,
    fix: "enqueue with 0x01 (0x03 through an order point), and manage with 0x40 to 0x59",
  }),
  refused: rule<{ command: string; subject: string; result: number; why: string; fix: string }>({
    id: "qman/command-refused",
    rule: "A queue is initialized, scheduled, retired, drained and taken out of service, in order.",
    message: ({ command, subject, result, why }) =>
      `"${command}" for ${subject} fails with ${hex(result)}: ${why}`,
    fix: ({ fix }) => fix,
  }),
  badPfdrCommand: rule<{ result: number; why: string }>({
    id: "qman/bad-pfdr-command",
    rule: "The free records are set up once, within the PFDR memory, in blocks of eight from 8 on.",
    message: ({ result, why }) => `the command in MCR fails with ${hex(result)}: ${why}`,
    fix:
      "enable the PFDR memory, write 8 to MCP0 and size / 64 - 16 to MCP1, then 0x01000000 to MCR",
  }),
  dirtyDescriptor: rule<{ fqid: number; address: number }>({
    id: "qman/fqd-not-cleared",
    rule: "Software clears the FQD memory before it gives it to QMan.",
    message: ({ fqid, address }) =>
      `the descriptor of queue ${fqid} at ${
        hex(address)
      } is not blank, so it is not out of service`,
    fix: "fill the FQD memory with zeros, and flush it, before writing FQD_AR",
    subject: () => "",
  }),
  noSuchQueue: rule<{ user: string; fqid: number; limit: number }>({
    id: "qman/no-such-queue",
    rule: "A frame queue's id is from 1 up to the FQD memory's size / 64.",
    message: ({ user, fqid }) => `${user} names queue ${hex(fqid)}, which does not exist`,
    fix: ({ limit }) => `use an id from 1 to ${hex(limit - 1)}, stored big-endian`,
  }),
  idSwapped: rule<{ user: string; fqid: number; meant: number }>({
    id: "qman/id-byte-swapped",
    rule: "A frame queue's id is stored big-endian, whatever the CPU.",
    message: ({ user, fqid, meant }) =>
      `the id in ${user} is ${hex(meant)}, byte-swapped; QMan takes it for queue ${hex(fqid)}`,
    fix: "store the id with cpu_to_be32(), and convert it only once",
  }),
  enqueueState: rule<{ fqid: number; state: string }>({
    id: "qman/enqueue-to-closed-queue",
    rule: "Frames go only to a queue that is parked or scheduled.",
    message: ({ fqid, state }) => `queue ${fqid} is ${state}, and rejects the frame`,
    fix: "initialize the queue first, and stop its producers before retiring it",
  }),
  overflow: rule<{ fqid: number }>({
    id: "qman/queue-overflow",
    rule: "A queue holds less than 4 GiB.",
    message: ({ fqid }) =>
      `the frame would overflow the byte count of queue ${fqid}, and is rejected`,
    fix: "check the frame's format and length, or give the queue a tail-drop threshold",
  }),
  noOrderPoint: rule<{ fqid: number }>({
    id: "qman/no-order-point",
    rule: "An ordered enqueue names a queue that was initialized as an order restoration point.",
    message: ({ fqid }) => `queue ${fqid} is no order restoration point; the frame is rejected`,
    fix: "initialize it with ORP (0x100) in its control word",
  }),
  dequeueState: rule<{ register: string; fqid: number; state: string }>({
    id: "qman/dequeue-from-scheduled-queue",
    rule: "Only a parked or a retired queue is dequeued by its id.",
    message: ({ register, fqid, state }) =>
      `${register} names queue ${fqid}, which is ${state}; nothing is dequeued`,
    fix: "leave the queue parked or retire it; frames of a scheduled queue come through SDQCR",
  }),
  dequeueBusy: rule<{ register: string }>({
    id: "qman/dequeue-in-progress",
    rule: "A volatile or pull dequeue is started only after the one before has expired.",
    message: ({ register }) =>
      `${register} was written before its last command ended; it is ignored`,
    fix: "wait for the DQRR entry with EXPIRED (bit 0) in its status",
  }),
  noSuchChannel: rule<{ pool: number }>({
    id: "qman/no-such-channel",
    rule: "A dequeue command names a pool channel that the chip has.",
    message: ({ pool }) => `there is no pool channel ${pool} to dequeue from`,
    fix: "check bits 7:4 of the command",
  }),
  badConsume: rule<{ ring: string; slot: number }>({
    id: "qman/consumed-nothing",
    rule: "Software consumes each entry that QMan has produced once, and no other.",
    message: ({ ring, slot }) => `${ring} slot ${slot} holds nothing to consume; it is ignored`,
    fix: "consume an entry only after its valid bit has shown it, either by hand or on enqueue",
  }),
  parkNotHeld: rule<{ slot: number }>({
    id: "qman/park-not-held",
    rule: "Only a queue that is held active can be parked.",
    message: ({ slot }) => `the queue of DQRR slot ${slot} is not held, and stays scheduled`,
    fix: "initialize the queue with HOLDACTIVE (0x2), or force it eligible",
  }),
  groupDeleted: rule<{ group: number; fqids: readonly number[] }>({
    id: "qman/group-deleted-with-queues",
    rule: "A congestion group is given up only after its queues.",
    message: ({ group, fqids }) =>
      `congestion group ${group} lost its last listener with ${listed(fqids)} still attached: ` +
      "they go on filling it, and its next user inherits them",
    fix: "retire the queues and take them out of service, then delete the group",
    subject: ({ group }) => group,
  }),
  groupReset: rule<{ group: number; count: number; fqids: readonly number[] }>({
    id: "qman/group-initialized-with-frames",
    rule: "A congestion group is initialized only while its queues are empty.",
    message: ({ group, count, fqids }) =>
      `congestion group ${group} was initialized with a count of ${count} from ${listed(fqids)}, ` +
      "which it now misses",
    fix: "shut down the queues left from the last run, or modify the group (0x51) instead",
    subject: ({ group }) => group,
  }),
  messagesUnread: rule<Unread>({
    id: "qman/messages-unread",
    rule: "Software follows the valid bit of the message ring, and consumes what it has read.",
    message: unread("message ring", "message"),
    fix: (it) => `${whereToRead(it)}; then advance MR_CI`,
    subject: ({ portal }) => portal,
  }),
  framesUnread: rule<Unread>({
    id: "qman/frames-unread",
    rule: "Software follows the valid bit of the dequeue ring, and consumes what it has read.",
    message: unread("dequeue ring", "frame"),
    fix: (it) => `${whereToRead(it)}; then consume it, by DQRR_DCAP or DQRR_CI as CFG says`,
    subject: ({ portal }) => portal,
  }),
  noRoom: rule<{ portal: number }>({
    id: "qman/dequeue-ring-closed",
    rule: "A portal that is to dequeue allows its ring at least one entry.",
    message: ({ portal }) => `portal ${portal} has work, but DQRR_MF in its CFG is 0`,
    fix: "set bits 23:20 of CFG to 15",
  }),
  notDequeued: rule<{ channel: string; fqids: readonly number[]; retiring: boolean; fix: string }>({
    id: "qman/channel-not-dequeued",
    rule: "Some portal dequeues from each channel that has scheduled queues.",
    message: ({ channel, fqids, retiring }) =>
      `nobody dequeues from ${channel}, which has ${listed(fqids)} waiting` +
      (retiring ? "; a retirement cannot end until somebody does" : ""),
    fix: ({ fix }) => fix,
    subject: ({ channel }) => channel,
  }),
  stopped: rule<{ fqid: number; frames: number; byScript: boolean }>({
    id: "qman/queue-stopped",
    rule: "A queue that was stopped is started again.",
    message: ({ fqid, frames, byScript }) =>
      `queue ${fqid} has ${counted(frames, "frame")}, but is ${byScript ? "held back" : "XOFF"}`,
    fix: ({ byScript }) => byScript ? "clear the fault that starves it" : "send XON (0x4d)",
    subject: ({ fqid }) => fqid,
  }),
  orderGap: rule<{ fqid: number; expected: number; waiting: number }>({
    id: "qman/sequence-missing",
    rule: "Every sequence number reaches its order point, with a frame or as a hole.",
    message: ({ fqid, expected, waiting }) =>
      `order point ${fqid} keeps ${counted(waiting, "enqueue")} back for the number ${expected}`,
    fix: "when a frame is dropped, send its number without a frame (verb 0x02)",
    subject: ({ fqid }) => fqid,
  }),
};
