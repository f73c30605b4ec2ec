import type { Bus } from "../../../engine/bus/bus.ts";
import { checkMessage } from "../../../interfaces/mailbox/message.ts";
import { type AlteraMailboxRole, interruptOf, mailbox, status } from "./layout.ts";

/** The command, then the pointer. */
export const FORMAT = { kind: "words", bits: 64 } as const;
const PROBE = 0xa5a5_aa55;

/**
 * One side of a mailbox as its processor works it: each call is a few register accesses, and none
 * waits. With another master's bus it plays the processor at the other end.
 */
export class AlteraMailboxPort {
  readonly #bus: Bus;
  readonly #base: number;

  constructor(bus: Bus, address: number) {
    this.#bus = bus;
    this.#base = address;
  }

  /** Finds out which side this is, as Linux does: only the sender can write the pointer. */
  probeRole(): AlteraMailboxRole {
    this.#write("pointer", PROBE);
    if (this.#read("pointer") !== PROBE) return "receiver";
    this.#write("pointer", 0);
    return "sender";
  }

  isFull(): boolean {
    return status.full.get(this.#read("status")) === 1;
  }

  /** Sends a command and a pointer. Returns false, and writes nothing, if the mailbox is full. */
  send(message: readonly number[]): boolean {
    const [command, pointer] = checkMessage(FORMAT, message);
    if (this.isFull()) return false;
    this.#write("pointer", pointer);
    this.#write("command", command);
    return true;
  }

  /** Takes the command and the pointer, if a message is pending. */
  take(): number[] | undefined {
    if (!status.pending.get(this.#read("status"))) return undefined;
    const pointer = this.#read("pointer");
    return [this.#read("command"), pointer];
  }

  /** Enables or disables this side's interrupt: space for a sender, pending for a receiver. */
  setInterrupt(role: AlteraMailboxRole, enabled: boolean): void {
    this.#write("intmask", interruptOf[role].put(Number(enabled), this.#read("intmask")));
  }

  #read(register: "command" | "pointer" | "status" | "intmask"): number {
    return this.#bus.read32(this.#base + mailbox[register].offset);
  }

  #write(register: "command" | "pointer" | "intmask", value: number): void {
    this.#bus.write32(this.#base + mailbox[register].offset, value);
  }
}
