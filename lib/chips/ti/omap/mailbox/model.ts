// Behaviour is from the mailbox chapters of TI's manuals for DRA75x (SPRUI30) and AM64x (SPRUIM2).
import { checkRange } from "../../../../engine/support/errors.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Interrupt, InterruptLine } from "../../../../engine/bus/interrupt.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import type { RegisterHooks, RegisterSpecs } from "../../../../engine/registers/layout.ts";
import { isNeglected } from "../../../../interfaces/mailbox/neglect.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import * as layout from "./layout.ts";
import { FIFO_DEPTH, fifosIn, newMessage, notFull, type OmapMailboxLayout } from "./layout.ts";
import { rules } from "./rules.ts";
import { type OmapSubMailbox, sizeOf, subMailboxesOf } from "./tree.ts";

/** A mailbox as inspection shows it. */
export interface OmapMailboxInfo {
  readonly name: string;
  /** Each FIFO's messages, oldest first. */
  readonly fifos: readonly (readonly number[])[];
  readonly users: readonly {
    /** The events that may raise its line: bit 2n is FIFO n's new-message, the next not-full. */
    readonly enabled: number;
    /** The enabled events that are raised. */
    readonly pending: number;
    /** Its line's number in the tree, if it goes to the host. */
    readonly interrupt: number | null;
  }[];
}

/** The mailbox of OMAP2 and later: FIFOs of four words, and an interrupt line for each user. */
export class OmapMailbox extends Device {
  /** Its base address. */
  readonly address: number = this.window().address;
  readonly layout: OmapMailboxLayout;
  /** @internal Told of each message that is written. */
  readonly sendListeners: Listeners<[fifo: number, message: number, Initiator]> = new Listeners();
  readonly #size = sizeOf(this.node);
  readonly #subMailboxes = subMailboxesOf(this.node);
  readonly #lines = Array.from({ length: this.#size.users }, (_, user) => this.#lineOf(user));
  readonly #state = this.keep({
    fifos: Array.from({ length: this.#size.fifos }, (): number[] => []),
    enabled: new Uint32Array(this.#size.users),
    /** New-message events, which stay until they are cleared. Not-full is a plain level. */
    latched: new Uint32Array(this.#size.users),
    /** The latched events whose FIFO nobody has read since. */
    unserved: new Uint32Array(this.#size.users),
    /** By new-message bit, the FIFOs whose last read found nothing. */
    flushed: 0,
    /** The user whose enables were read last, until the next write. */
    enablesRead: -1,
    lastChange: 0,
  });
  readonly #riseListeners = this.#lines.map(() => new Listeners<[]>());
  readonly #recordFill = this.machine.internals.levels.gauge(this.name, (fifo) => `FIFO ${fifo}`);
  readonly #excuses = new Map<number, () => boolean>();
  readonly #fifoExcuses: ((fifo: number) => boolean)[] = [];

  constructor(context: DeviceContext) {
    super(context);
    this.layout = layout.variants[context.compatible];
    context.addInitiator("peer");
    const { users, fifos } = this.#size;
    const standIn = context.compatible === "ti,omap4-mailbox" ? undefined : "its value";
    const specs: RegisterSpecs = {
      ...arraysOf(layout.common, ({ offset }) => offset > 0, fifos),
      ...arraysOf(layout[this.layout], ({ stride }) => stride !== undefined, users),
      revision: { ...layout.common.revision, standIn },
    };
    const hooks: Record<string, RegisterHooks> = {
      sysconfig: {
        onWrite: (value) => {
          if (layout[this.layout].sysconfig.fields.softreset.get(value)) this.#reset();
        },
      },
      message: {
        value: (fifo) => this.#state.fifos[fifo][0] ?? 0,
        onRead: ({ index, from }) => this.#pop(index, from),
        onWrite: (value, { index, from }) => this.#push(index, value, from),
      },
      fifostatus: { value: (fifo) => Number(this.#state.fifos[fifo].length === FIFO_DEPTH) },
      msgstatus: { value: (fifo) => this.#state.fifos[fifo].length },
      ...this.layout === "omap2" ? this.#omap2Hooks() : this.#omap4Hooks(),
    };
    this.map(specs, { hooks, onChange: () => this.#updateInterrupts() });
    this.#limitUsersAndFifos();
  }

  /** The line to a user, for the processor that plays it. */
  userLine(user: number): Interrupt {
    return this.#lines[this.#checkUser(user)];
  }

  /** @internal Gives a user's line to a remote core, though the tree may number it for the host. */
  lineForCore(user: number, core: string): Interrupt {
    const line = this.#lines[this.#checkUser(user)];
    line.servedBy = core;
    return line;
  }

  /**
   * Calls `listener` in the instant that a user's line rises, for a processor that latches even a
   * pulse, as the Wakeup M3 does. It should only schedule work. Returns a function to stop.
   */
  onRise(user: number, listener: () => void): () => void {
    return this.#riseListeners[this.#checkUser(user)].add(listener);
  }

  /** The FIFOs and the users, without side effects. */
  inspect(): OmapMailboxInfo {
    return {
      name: this.name,
      fifos: this.#state.fifos.map((messages) => [...messages]),
      users: this.#lines.map(({ number }, user) => ({
        enabled: this.#state.enabled[user],
        pending: this.#pending(user),
        interrupt: number ?? null,
      })),
    };
  }

  /** @internal While `isHalted`, a user's core says itself why it reads nothing. */
  excuse(user: number, isHalted: () => boolean): void {
    this.#excuses.set(user, isHalted);
  }

  /** @internal Where `isExplained`, a core says itself why a FIFO's messages lie unread. */
  excuseFifos(isExplained: (fifo: number) => boolean): void {
    this.#fifoExcuses.push(isExplained);
  }

  /** @internal */
  override diagnose(): void {
    const { fifos, lastChange } = this.#state;
    if (!isNeglected(this.machine, lastChange)) return;
    fifos.forEach(({ length: count }, fifo) => {
      if (this.#fifoExcuses.some((isExplained) => isExplained(fifo))) return;
      const [user] = this.#receiversOf(fifo);
      if (count > 0 && !this.#excuses.get(user)?.()) {
        this.report(rules.unread, { fifo, count, user });
      }
    });
    for (let user = 0; user < this.#lines.length; user++) {
      for (const fifo of fifosIn(this.#pending(user), notFull)) this.#reportNotFull(user, fifo);
    }
  }

  #limitUsersAndFifos(): void {
    const { address, size } = this.window();
    const { users, fifos } = this.#size;
    const { message, fifostatus, msgstatus } = layout.common;
    for (const { offset } of [message, fifostatus, msgstatus]) {
      const at = address + offset;
      this.limitUnits("FIFO", { at, stride: 4, count: fifos, end: at + 4 * layout.MAX_FIFOS });
    }
    const first = this.layout === "omap2" ? layout.omap2.irqstatus : layout.omap4.irqstatusRaw;
    const at = address + first.offset;
    this.limitUnits("user", { at, stride: first.stride, count: users, end: address + size });
  }

  /** User n has the tree's interrupt n, unless a sub-mailbox pairs them otherwise. */
  #lineOf(user: number): InterruptLine {
    // AM64 wires users 2 and 3 to the host, and the first two to its other cores.
    if (this.node.tree.root.compatible.includes("ti,am642")) {
      return this.interrupt(user - 2, { name: `user${user}` });
    }
    const routes = this.#subMailboxes.map(({ tx }) => tx);
    const usual = routes.some(({ interrupt }) => interrupt === user) ? -1 : user;
    const index = routes.find((route) => route.user === user)?.interrupt ?? usual;
    return this.interrupt(index, { name: `user${user}` });
  }

  #omap2Hooks(): Record<string, RegisterHooks> {
    return {
      irqstatus: {
        value: (user) => this.#raw(user),
        onWrite: (bits, { index, from }) => this.#clear(index, bits, from),
      },
      irqenable: {
        value: (user) => this.#state.enabled[user],
        onWrite: (bits, { index, from }) => this.#setEnabled(index, bits, from),
      },
    };
  }

  #omap4Hooks(): Record<string, RegisterHooks> {
    const state = this.#state;
    const enables = (
      name: string,
      change: (old: number, bits: number) => number,
    ): RegisterHooks => ({
      value: (user) => state.enabled[user],
      onRead: ({ index }) => {
        state.enablesRead = index;
      },
      onWrite: (value, { index: user, from }) => {
        const enabled = state.enabled[user];
        const dropped = enabled & ~value;
        // `&= ~bit`, as on OMAP3. Writing one bit after a look at the others is something else.
        const wroteBack = state.enablesRead === user && (value & ~enabled) === 0 &&
          isOneBit(dropped) && (value === 0 || !isOneBit(value));
        if (wroteBack) {
          const details = { register: `${name}${user}`, value, enabled };
          this.report(rules.enableReadModifyWrite, details, from);
        }
        this.#setEnabled(user, change(enabled, value), from);
      },
    });
    return {
      irqstatusRaw: {
        value: (user) => this.#raw(user),
        onWrite: (bits, { index }) => this.#latch(index, bits & layout.NEW_MESSAGE_BITS),
      },
      irqstatusClr: {
        value: (user) => this.#pending(user),
        onWrite: (bits, { index, from }) => this.#clear(index, bits, from),
      },
      irqenableSet: enables("IRQENABLE_SET", (old, bits) => old | bits),
      irqenableClr: enables("IRQENABLE_CLR", (old, bits) => old & ~bits),
    };
  }

  #push(fifo: number, message: number, from: Initiator): void {
    const messages = this.#state.fifos[fifo];
    if (messages.length < FIFO_DEPTH) messages.push(message);
    else this.report(rules.overflow, { fifo, lost: message }, from);
    this.#recordFill(fifo, messages.length);
    if (this.sendListeners.any) this.sendListeners.call(fifo, message, from);
  }

  #pop(fifo: number, from: Initiator): void {
    const state = this.#state;
    const bit = newMessage(fifo);
    for (let user = 0; user < this.#lines.length; user++) state.unserved[user] &= ~bit;
    if (state.fifos[fifo].shift() !== undefined) {
      this.#recordFill(fifo, state.fifos[fifo].length);
      state.flushed &= ~bit;
      return;
    }
    // TI's IPC reads once, blindly, before it enables the event.
    const isFlush = !(state.flushed & bit) && this.#receiversOf(fifo).length === 0;
    if (!isFlush) this.report(rules.readEmpty, { fifo }, from);
    state.flushed |= bit;
  }

  #latch(user: number, events: number): void {
    const { latched, unserved } = this.#state;
    unserved[user] |= events & ~latched[user] & this.#allEvents;
    latched[user] |= events & this.#allEvents;
  }

  #clear(user: number, value: number, from: Initiator): void {
    const { latched, unserved, enabled } = this.#state;
    const bits = value & unserved[user] & enabled[user];
    // One bit alone is a deliberate acknowledgement, even if it comes before the read.
    if (bits !== 0 && !isOneBit(value)) {
      this.report(
        rules.clearedUnread,
        { user, value, bits, fifos: fifosIn(bits, newMessage) },
        from,
      );
    }
    latched[user] &= ~value;
    unserved[user] &= ~value;
  }

  #setEnabled(user: number, bits: number, from: Initiator): void {
    const state = this.#state;
    const added = bits & ~state.enabled[user] & this.#allEvents;
    state.enabled[user] = bits & this.#allEvents;
    state.enablesRead = -1;
    if (added & layout.NEW_MESSAGE_BITS) {
      state.flushed &= ~added;
      for (const fifo of fifosIn(added, newMessage)) {
        const users = this.#receiversOf(fifo);
        if (users.length > 1) this.report(rules.twoReceivers, { fifo, users }, from);
      }
    }
    for (const sub of this.#subMailboxes) {
      if (wakesIdleSender(sub, user, added & this.#raw(user))) {
        this.#reportNotFull(user, sub.tx.fifo, from);
      }
    }
  }

  #reportNotFull(user: number, fifo: number, from?: Initiator): void {
    const { number } = this.#lines[user];
    const line = number === undefined ? "its line" : `IRQ ${number}`;
    this.report(rules.notFullRaised, { user, fifo, line }, from);
  }

  #reset(): void {
    const { fifos, enabled, latched, unserved } = this.#state;
    for (const [fifo, messages] of fifos.entries()) {
      if (messages.length > 0) this.#recordFill(fifo, 0);
      messages.length = 0;
    }
    for (const bits of [enabled, latched, unserved]) bits.fill(0);
    this.#state.flushed = 0;
  }

  get #allEvents(): number {
    return 2 ** (2 * this.#size.fifos) - 1;
  }

  #raw(user: number): number {
    const { fifos, latched } = this.#state;
    let events = latched[user];
    for (let fifo = 0; fifo < fifos.length; fifo++) {
      if (fifos[fifo].length < FIFO_DEPTH) events |= notFull(fifo);
    }
    return events;
  }

  #pending(user: number): number {
    return (this.#raw(user) & this.#state.enabled[user]) >>> 0;
  }

  #receiversOf(fifo: number): number[] {
    const { enabled } = this.#state;
    return [...enabled.keys()].filter((user) => enabled[user] & newMessage(fifo));
  }

  #checkUser(user: number): number {
    return checkRange(
      `a user of ${this.name}`,
      user,
      0,
      this.#lines.length - 1,
      `it has ${this.#lines.length} users`,
    );
  }

  #updateInterrupts(): void {
    const { fifos } = this.#state;
    let holding = 0;
    for (let fifo = 0; fifo < fifos.length; fifo++) {
      if (fifos[fifo].length > 0) holding |= newMessage(fifo);
    }
    this.#state.lastChange = this.machine.now;
    for (let user = 0; user < this.#lines.length; user++) {
      const line = this.#lines[user];
      const wasRaised = line.raised;
      this.#latch(user, holding);
      line.set(this.#pending(user) !== 0);
      if (line.raised && !wasRaised) {
        this.#riseListeners[user].call();
      }
    }
  }
}

/** Gives a length to those registers of which there is one for each FIFO, or for each user. */
function arraysOf(
  specs: RegisterSpecs,
  isArray: (spec: RegisterSpecs[string]) => boolean,
  count: number,
): RegisterSpecs {
  return Object.fromEntries(
    Object.entries(specs).map(([name, spec]) => [name, isArray(spec) ? { ...spec, count } : spec]),
  );
}

/** A sub-mailbox is marked noirq because its messages are sent on the way to idle. */
function wakesIdleSender({ noirq, tx }: OmapSubMailbox, user: number, events: number): boolean {
  return noirq && tx.user === user && (events & notFull(tx.fifo)) !== 0;
}

function isOneBit(word: number): boolean {
  return word !== 0 && (word & (word - 1)) === 0;
}
