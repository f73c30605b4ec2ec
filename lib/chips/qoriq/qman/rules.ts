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
  } again: the entry is new when bit 7 of the verb is ${valid}, ` +
  "a value that flips on each lap of the ring";

export const rules = {
  invalidVerb: rule<{ place: string; verb: number }>({
    id: "qman/invalid-verb",
    rule: "The enqueue ring accepts only enqueue commands, " +
      "and the command register only management commands.",
    message: ({ verb, place }) =>
      `${hex(verb, 2)} is not a valid verb for the ${place}; the command is dropped`,
    fix: "use the verb 0x01 to enqueue (0x03 with order restoration), " +
      "and 0x40 to 0x59 for management commands",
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
    rule: "The free PFDRs are initialized once, within the PFDR memory, " +
      "in blocks of eight starting at index 8.",
    message: ({ result, why }) => `the command in MCR fails with ${hex(result)}: ${why}`,
    fix:
      "enable the PFDR memory, write 8 to MCP0 and size / 64 - 16 to MCP1, then 0x01000000 to MCR",
  }),
  dirtyDescriptor: rule<{ fqid: number; address: number }>({
    id: "qman/fqd-not-cleared",
    rule: "Software clears the FQD memory before it gives it to QMan.",
    message: ({ fqid, address }) =>
      `the descriptor of queue ${fqid} at ${hex(address)} is not blank, ` +
      "so QMan does not see the queue as out of service",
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
    message: ({ fqid }) => `queue ${fqid} is not an order restoration point; the frame is rejected`,
    fix: "initialize the queue with ORP (0x100) in its control word",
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
      `${register} was written before its last command ended; the new command is ignored`,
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
    rule: "Software consumes only entries that QMan has produced, and each of them once.",
    message: ({ ring, slot }) =>
      `${ring} slot ${slot} holds nothing to consume; the request is ignored`,
    fix: "consume an entry only after its valid bit shows that it is new, and only once: " +
      "either explicitly or by DCA on an enqueue",
  }),
  parkNotHeld: rule<{ slot: number }>({
    id: "qman/park-not-held",
    rule: "Only a queue that is held active can be parked.",
    message: ({ slot }) => `the queue of DQRR slot ${slot} is not held, and stays scheduled`,
    fix: "initialize the queue with HOLDACTIVE (0x2), or force it eligible",
  }),
  groupDeleted: rule<{ group: number; fqids: readonly number[] }>({
    id: "qman/group-deleted-with-queues",
    rule: "A congestion group is deleted only after its queues are out of service.",
    message: ({ group, fqids }) =>
      `congestion group ${group} lost its last notification target with ${listed(fqids)} still ` +
      "attached: their frames still count in the group, and the group's next user inherits them",
    fix: "retire the queues and take them out of service, then delete the group",
    subject: ({ group }) => group,
  }),
  groupReset: rule<{ group: number; count: number; fqids: readonly number[] }>({
    id: "qman/group-initialized-with-frames",
    rule: "A congestion group is initialized only while its queues are empty.",
    message: ({ group, count, fqids }) =>
      `congestion group ${group} was initialized with a count of ${count} from ` +
      `${listed(fqids)}; the group's new count leaves those frames out`,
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
    rule: "A portal that dequeues has a maximum fill (DQRR_MF) of at least one entry.",
    message: ({ portal }) => `portal ${portal} has work, but DQRR_MF in its CFG is 0`,
    fix: "set DQRR_MF (bits 23:20 of CFG) to 15",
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
    fix: ({ byScript }) =>
      byScript
        ? "clear the injected fault that starves the queue"
        : "send the XON command (verb 0x4d)",
    subject: ({ fqid }) => fqid,
  }),
  orderGap: rule<{ fqid: number; expected: number; waiting: number }>({
    id: "qman/sequence-missing",
    rule: "Every sequence number reaches its order restoration point, with a frame or as a hole.",
    message: ({ fqid, waiting, expected }) =>
      `order restoration point ${fqid} holds ${counted(waiting, "enqueue")} back until ` +
      `sequence number ${expected} arrives`,
    fix:
      "when a frame is dropped, enqueue its sequence number as a hole, without a frame (verb 0x02)",
    subject: ({ fqid }) => fqid,
  }),
};
