// Behaviour is from the Avalon Mailbox chapter of Intel's Embedded Peripherals IP User Guide.
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import type { Initiator } from "../../../engine/bus/initiator.ts";
import type { Interrupt } from "../../../engine/bus/interrupt.ts";
import { isNeglected } from "../../../interfaces/mailbox/neglect.ts";
import { usesOf } from "../../../interfaces/mailbox/controller.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import { Device } from "../../../platform/device.ts";
import { type AlteraMailboxRole, interruptOf, interrupts, mailbox, status } from "./layout.ts";
import { rules } from "./rules.ts";

/** A stalled CPU could make no further write at all, so any limit will do. */
const MAX_HELD = 32;

type Word = "command" | "pointer";

/** The FPGA's design decides, and the binding has no word for it, so names have to tell. */
function roleOf(node: TreeNode): AlteraMailboxRole {
  const names = [...usesOf(node).map(({ name }) => name ?? ""), ...node.labels, node.baseName];
  const ways = names.flatMap((name) => /(?:^|[-_])(rx|tx)(?![a-z])/.exec(name)?.[1] ?? []);
  return ways[0] === "rx" ? "receiver" : "sender";
}

/** Altera's mailbox: one message of two words, one way, between two processors. */
export class AlteraMailbox extends Device {
  override readonly standIns: readonly string[] = [
    'the host is the receiver if mbox-names or the label has "rx" in it, and otherwise the sender',
    "every other master sees the other side's registers, at the same address",
    "a write to a full mailbox is held, but its CPU goes on",
  ];
  /** Its base address. */
  readonly address: number = this.window().address;
  /** Which side the host has. */
  readonly role: AlteraMailboxRole = roleOf(this.node);
  readonly #lines = {
    sender: this.interrupt(this.role === "sender" ? 0 : -1, { name: "space" }),
    receiver: this.interrupt(this.role === "receiver" ? 0 : -1, { name: "pending" }),
  };
  readonly #state = this.keep({
    command: 0,
    pointer: 0,
    full: false,
    intmask: 0,
    /** The sender's writes that wait for the mailbox to empty. */
    held: [] as [Word, number][],
    /** How far the receiver has got with the pointer of the latest message. */
    pointerIs: "unread" as "unread" | "read" | "skipped",
    sentAt: 0,
  });

  constructor(context: DeviceContext) {
    super(context);
    context.addInitiator("peer");
    const state = this.#state;
    this.map(mailbox, {
      hooks: {
        command: {
          value: () => state.command,
          onRead: ({ from }) => this.#sideOf(from) === "receiver" && this.#consume(from),
          onWrite: (value, { from }) => {
            if (this.#sideOf(from) === "sender") this.#write("command", value, from);
            else this.report(rules.wrongSide, undefined, from);
          },
        },
        pointer: {
          value: () => state.pointer,
          onRead: ({ from }) => this.#sideOf(from) === "receiver" && this.#readPointer(from),
          onWrite: (value, { from }) => {
            if (this.#sideOf(from) === "sender") this.#write("pointer", value, from);
            // A receiver's write is how a driver finds out its side, and the read back is no slip.
            else if (state.pointerIs === "skipped") state.pointerIs = "read";
          },
        },
        status: { value: () => state.full ? status.pending.mask | status.full.mask : 0 },
        intmask: {
          value: () => state.intmask,
          onWrite: (value, { from }) => {
            const own = interruptOf[this.#sideOf(from)];
            state.intmask = own.put(own.get(value), state.intmask);
          },
        },
      },
      onChange: () => this.#updateInterrupts(),
    });
  }

  /** The line to the processor at the other end. */
  get farLine(): Interrupt {
    return this.#lines[this.#farRole];
  }

  /** @internal */
  override diagnose(): void {
    const { full, command, intmask, sentAt } = this.#state;
    const enabled = interrupts.pending.get(intmask) === 1;
    if (full && isNeglected(this.machine, sentAt)) {
      this.report(rules.unread, { command, enabled });
    }
  }

  get #farRole(): AlteraMailboxRole {
    return this.role === "sender" ? "receiver" : "sender";
  }

  #sideOf({ kind }: Initiator): AlteraMailboxRole {
    return kind === "host" ? this.role : this.#farRole;
  }

  #write(register: Word, value: number, from: Initiator): void {
    const { full, held, command } = this.#state;
    if (!full) return this.#store(register, value);
    this.report(rules.writeWhileFull, { register, waiting: command }, from);
    if (held.length < MAX_HELD) held.push([register, value]);
  }

  #store(register: Word, value: number): void {
    const state = this.#state;
    state[register] = value;
    if (register !== "command") return;
    state.full = true;
    state.sentAt = this.machine.now;
    if (state.pointerIs === "read") state.pointerIs = "unread";
  }

  #readPointer(from: Initiator): void {
    const state = this.#state;
    if (state.pointerIs === "skipped" && !state.full) {
      this.report(rules.pointerReadLate, undefined, from);
    }
    state.pointerIs = "read";
  }

  #consume(from: Initiator): void {
    const state = this.#state;
    if (!state.full) return this.report(rules.readEmpty, state, from);
    state.full = false;
    if (state.pointerIs === "unread") state.pointerIs = "skipped";
    while (!state.full && state.held.length > 0) this.#store(...state.held.shift()!);
  }

  #updateInterrupts(): void {
    const { full, intmask } = this.#state;
    this.#lines.sender.set(!full && interrupts.space.get(intmask) === 1);
    this.#lines.receiver.set(full && interrupts.pending.get(intmask) === 1);
  }
}
