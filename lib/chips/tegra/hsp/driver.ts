import { SocError } from "../../../engine/support/errors.ts";
import { hex } from "../../../engine/support/format.ts";
import type { Pending } from "../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../engine/time/runner.ts";
import { lookUp } from "../../../engine/support/suggest.ts";
import type { MailboxChannel } from "../../../interfaces/mailbox/channel.ts";
import { MailboxController } from "../../../interfaces/mailbox/controller.ts";
import { rules } from "../../../interfaces/mailbox/rules.ts";
import type { DriverContext } from "../../../platform/binding.ts";
import { doorbells, masters, variants } from "./layout.ts";
import { doorbellLink, type HspHost, mailboxLinks } from "./links.ts";
import { HspPort, type MailboxMessage } from "./port.ts";
import { SharedInterrupt } from "./shared_interrupt.ts";
import { mailboxTypes, specifierOf } from "./specifier.ts";

/** The processors that have a doorbell of their own, and ring the CPU's. */
const COPROCESSORS = ["bpmp", "spe", "sce", "ape"] as const;

/** The calls of an `HspDriver` that wait, in their non-blocking form. */
export interface HspOperations {
  send(index: number, message: MailboxMessage, options?: WaitOptions): Pending<void>;
  receive(index: number, options?: WaitOptions): Pending<MailboxMessage>;
  acquire(index: number, bits: number, options?: WaitOptions): Pending<void>;
}

/**
 * The host's HSP driver: it adds interrupts and waiting to the register work of `port`, and offers
 * the doorbells and shared mailboxes as mailbox channels.
 */
export class HspDriver extends MailboxController {
  /** The calls that never wait: ringing, semaphores, looking at a mailbox. */
  readonly port: HspPort;
  /** The calls that wait, in their non-blocking form. */
  readonly start: HspOperations = {
    send: (...args) => this.#send(...args),
    receive: (...args) => this.#receive(...args),
    acquire: (...args) => this.#acquire(...args),
  };
  readonly #onRing = new Set<{ mask: number; handler: () => void; owner: string }>();
  readonly #listenedTo = new Set<number>();
  readonly #doorbell = this.interrupts.find(({ name }) => name === "doorbell");
  readonly #shared: SharedInterrupt | undefined;
  /** The masters whose rings the running handler has acknowledged. */
  #rung = 0;

  constructor(context: DriverContext) {
    super(context);
    const { address } = this.window();
    const variant = variants[context.compatible];
    const port = this.port = new HspPort(this.bus, address, variant);
    const line = this.interrupts.find(({ name }) => /^shared\d$/.test(name));
    this.#shared = line && new SharedInterrupt(this.bus, address, port.dimensions, variant, line);
    const host: HspHost = {
      port,
      portOf: (bus) => new HspPort(bus, address, variant),
      doorbell: this.#doorbell,
      shared: this.#shared,
      hasRung: (mask) => (this.#rung & mask) !== 0,
      listenerTo: (mask) => [...this.#onRing].find((entry) => entry.mask === mask)?.owner,
      checkFree: (index) => this.#checkFree(index),
      reportWidth: (details) => this.report(rules.wrongWidth, details),
    };
    for (const name of this.#doorbell ? COPROCESSORS : []) {
      if (doorbells[name] < port.dimensions.doorbells) this.addChannel(doorbellLink(host, name));
    }
    for (let index = 0; index < port.dimensions.mailboxes; index++) {
      for (const link of mailboxLinks(host, index, variant)) this.addChannel(link);
    }
  }

  override probe(): void {
    this.#doorbell?.handle(() => {
      this.#rung = this.port.acknowledge("ccplex");
      for (const { mask, handler } of this.#onRing) if (this.#rung & mask) handler();
    });
  }

  /** The binding's drafts have one cell in place of two. */
  override channelAt(cells: readonly number[]): MailboxChannel | undefined {
    const { type, index } = specifierOf(cells);
    return super.channelAt(cells.length === 1 ? [type, index] : cells);
  }

  /** Rings the doorbell of `owner`, such as `bpmp`. */
  ring(owner: string): void {
    this.port.ring(owner);
  }

  /**
   * Enables `master` on the CPU's doorbell, and calls `handler` when it rings. Inspection shows
   * `owner`, by default this driver, as the user of that doorbell's channel.
   */
  onRing(
    master: string,
    handler: () => void,
    { owner = this.name }: { readonly owner?: string } = {},
  ): () => void {
    if (!this.#doorbell) throw this.node.error('has no interrupt called "doorbell"');
    const entry = { mask: lookUp("master", master, masters).mask, handler, owner };
    this.#onRing.add(entry);
    this.port.setEnabled("ccplex", master, true);
    return () => {
      this.#onRing.delete(entry);
    };
  }

  /** Calls `handler` with each message that arrives in a mailbox, by its FULL interrupt. */
  onMessage(index: number, handler: (message: MailboxMessage) => void): () => void {
    const shared = this.#shared;
    if (!shared) {
      throw new SocError(`the tree gives ${this.name} no shared interrupt`, {
        hint: "use receive(), which polls",
      });
    }
    this.port.checkMessage(index, 0);
    this.#checkFree(index);
    const detach = shared.line.handle(() => {
      const message = this.port.take(index);
      if (message !== undefined) handler(message);
    });
    this.#listenedTo.add(index);
    shared.enable("full", index);
    return () => {
      shared.disable("full", index);
      this.#listenedTo.delete(index);
      detach();
    };
  }

  /** Waits until a mailbox is empty, then writes a message to it. */
  send(index: number, message: MailboxMessage, options?: WaitOptions): void {
    this.machine.block(() => this.#send(index, message, options));
  }

  /** Waits for a message in a mailbox, and takes it. */
  receive(index: number, options?: WaitOptions): MailboxMessage {
    return this.machine.block(() => this.#receive(index, options));
  }

  /** Waits until the host holds bits of an arbitrated semaphore. `port.release` gives them back. */
  acquire(index: number, bits: number, options?: WaitOptions): void {
    this.machine.block(() => this.#acquire(index, bits, options));
  }

  #checkFree(index: number): void {
    if (this.#listenedTo.has(index)) throw new SocError(`mailbox ${index} already has a handler`);
    const rival = this.channels.find(({ owner, link }) => {
      const used = specifierOf(link.cells);
      return owner !== null && used.type === mailboxTypes.mailbox && used.index === index;
    });
    if (rival) throw new SocError(`${rival.owner} has mailbox ${index} open as ${rival.name}`);
  }

  #send(index: number, message: MailboxMessage, options?: WaitOptions): Pending<void> {
    this.port.checkMessage(index, message);
    const what = `shared mailbox ${index} of ${this.name} to be emptied`;
    return this.machine.until(() => !this.port.isFull(index), {
      ...options,
      what,
      about: this.name,
    })
      .map(() => this.port.post(index, message));
  }

  #receive(index: number, options?: WaitOptions): Pending<MailboxMessage> {
    const what = `a message in shared mailbox ${index} of ${this.name}`;
    return this.machine.until(() => this.port.isFull(index), { ...options, what, about: this.name })
      .map(() => this.port.take(index)!);
  }

  #acquire(index: number, bits: number, options?: WaitOptions): Pending<void> {
    const missing = (): number => (bits & ~this.port.granted(index)) >>> 0;
    const wanted = missing();
    this.port.request(index, bits);
    const what = `bits ${hex(wanted)} of arbitrated semaphore ${index} of ${this.name}`;
    const grant = this.machine.until(() => missing() === 0, { ...options, what, about: this.name });
    // A request left behind would be granted later, to nobody.
    grant.whenDone(() => missing() && this.port.release(index, wanted));
    return grant.map(() => {});
  }
}
