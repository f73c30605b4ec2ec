import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { RegisterAccessInfo, RegisterValues } from "../../../../engine/registers/layout.ts";
import type { Ring } from "../../../../engine/diagnostics/ring.ts";
import { MICROSECOND } from "../../../../engine/support/units.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { type Line, producerModes, VALID } from "../../dpaa/layout.ts";
import { CommandRing } from "../../dpaa/model/command_ring.ts";
import { Portal } from "../../dpaa/model/portal.ts";
import { rules as dpaaRules } from "../../dpaa/rules.ts";
import { managerOf } from "../../dpaa/tree.ts";
import * as entries from "../layout/entries.ts";
import { consumeOnEnqueue, enqueueVerb } from "../layout/entries.ts";
import * as layout from "../layout/registers.ts";
import { acknowledgment, causes, consumerModes, modes } from "../layout/registers.ts";
import { rules } from "../rules.ts";
import { NO_WORK } from "./channels.ts";
import type { SharedParts } from "./shared_parts.ts";
import { Dequeuer } from "./dequeuer.ts";
import { Qman } from "./qman.ts";
import { ResponseRing } from "./response_ring.ts";

/** Stand-in: with so many messages waiting for room in the ring, enqueues stop. */
const MAX_BACKLOG = 256;
const NO_RECORDS = { title: "PFDR", user: "an enqueue" };

/** A software portal of QMan: three rings, the command register and an interrupt. */
export class QmanPortal extends Portal {
  readonly #qman: Qman;
  readonly #shared: SharedParts;
  readonly #layout = layout.portal[this.architecture];
  readonly #regs: RegisterValues<layout.PortalRegisters>;
  readonly #eqcr: CommandRing;
  readonly #dqrr: ResponseRing;
  readonly #mr: ResponseRing;
  readonly #dequeuer: Dequeuer;
  readonly #state = this.keep({ backlog: [] as Uint8Array[] });

  constructor(context: DeviceContext) {
    super(context, "qman", layout.commandPlace);
    this.#qman = context.modelOf(managerOf(this.node, "qman"), Qman);
    const shared = this.#shared = this.#qman.shared;
    if (this.index >= shared.hub.variant.firstPool - 1) {
      throw this.node.error(`has the number ${this.index}, which is no dedicated channel`);
    }
    this.#qman.attach(this);
    const { machine, area } = this;
    const timing = {
      period: () => this.#regs.itpr * MICROSECOND,
      onTimeout: () => this.signal(),
    };
    this.#eqcr = new CommandRing(machine, area, this.#layout.eqcr, {
      field: "EPM",
      mode: () => modes.epm.get(this.#regs.cfg),
      onCommand: () => this.scheduleWork(),
    });
    this.#dqrr = new ResponseRing(machine, area, this.#layout.dqrr, {
      ...timing,
      field: "DCM",
      mode: () => modes.dcm.get(this.#regs.cfg),
      describe: entries.describeDequeue,
      onConsume: (slot) => {
        this.#dequeuer.onConsume(slot);
        this.lookForWork();
      },
    });
    this.#mr = new ResponseRing(machine, area, this.#layout.mr, {
      ...timing,
      field: "MM",
      mode: () => modes.mm.get(this.#regs.cfg),
      describe: (entry) => entries.describeQmanMessage(entries.decodeMessage(entry)),
      onConsume: () => this.lookForWork(),
    });
    this.#regs = this.#mapRegisters();
    this.#dequeuer = new Dequeuer(shared, this.index, this.#regs, this.#dqrr);
  }

  /** Whether software asks for each dequeue, so that no channel is known to be left out. */
  get pulls(): boolean {
    return this.#dequeuer.pulls;
  }

  /** Whether it takes from a work queue of pool channel `pool`, or with 0 of its own channel. */
  selects(pool: number, workQueue?: number): boolean {
    return this.#dequeuer.selects(pool, workQueue);
  }

  addMessage(message: Uint8Array): void {
    this.#state.backlog.push(message);
    this.#flushMessages();
    this.signal();
  }

  /** Updates the interrupt, with the causes that are events. */
  signal(events = 0): void {
    const regs = this.#regs;
    const { channels } = this.#shared;
    this.latch(
      regs,
      events | channels.busyPools |
        (channels.rank(this.index) < NO_WORK ? layout.channelBit(0) : 0) |
        (this.#mr.wantsInterrupt(regs.mrItr) ? causes.messages.mask : 0) |
        (this.#dqrr.wantsInterrupt(regs.dqrrItr) ? causes.frames.mask : 0) |
        (this.#eqcr.fill < regs.eqcrItr ? causes.ringBelowThreshold.mask : 0),
    );
  }

  override rings(): Ring[] {
    const full = this.#dqrr.fill > 0 && this.#dqrr.fill >= modes.maxFill.get(this.#regs.cfg);
    const conditions = [
      this.#eqcr.fill > 0 && (this.isBusy ? "enqueuing" : "enqueues blocked"),
      this.#dqrr.fill > 0 && (full ? "DQRR full" : "frames waiting"),
      this.#mr.fill > 0 && "messages waiting",
    ];
    return [{
      name: this.#qman.name,
      index: this.index,
      protocol: "QMan portal",
      status: conditions.filter(Boolean).join(", ") || "idle",
      queues: [this.#eqcr.draw(entries.describeEnqueue), this.#dqrr.draw(), this.#mr.draw()],
    }];
  }

  protected diagnoseRunning(): void {
    const { index: portal } = this;
    const shared = this.#shared;
    this.diagnoseInhibit(this.#regs, causes, this.#layout.registers.iir.offset);
    if (shared.isStuck(this.#mr.neglectedSince)) {
      const behind = this.#state.backlog.length;
      this.report(rules.messagesUnread, { portal, behind, ...this.#mr.unread() });
    }
    if (shared.isStuck(this.#dqrr.neglectedSince)) {
      this.report(rules.framesUnread, { portal, behind: 0, ...this.#dqrr.unread() });
    }
    if (this.#dequeuer.hasWork && modes.maxFill.get(this.#regs.cfg) === 0) {
      this.report(rules.noRoom, { portal });
    }
    const { fill: waiting } = this.#eqcr;
    if (waiting === 0 || !this.#qman.isBlocked) return;
    const { used, end } = shared.hub.records;
    const ring = `the EQCR of portal ${portal}`;
    if (end === 0) this.report(dpaaRules.noMemory, NO_RECORDS);
    else this.report(dpaaRules.memoryFull, { title: "PFDR", ring, waiting, used });
  }

  protected get hasWork(): boolean {
    return this.#eqcr.fill > 0 || this.#state.backlog.length > 0 || this.#dequeuer.hasWork;
  }

  protected execute(command: Line, response: Uint8Array): void {
    this.#shared.management.execute(command, response, this.index);
  }

  /**
   * A dequeue by id sees the enqueues written before it. Any other comes first, or a portal would
   * always win the frames that it sends to a pool channel.
   */
  protected work(): void {
    const byId = this.#regs.dqrrVdqcr !== 0 || this.#regs.dqrrPdqcr !== 0;
    this.#flushMessages();
    const early = !byId && this.#dequeuer.step();
    const events = this.#takeEnqueues();
    if ((byId ? this.#dequeuer.step() : early) && this.#dequeuer.hasWork) this.scheduleWork();
    this.signal(events);
  }

  /** Returns the interrupt causes that the commands bring about. */
  #takeEnqueues(): number {
    let events = 0;
    for (let command; this.#state.backlog.length < MAX_BACKLOG && (command = this.#eqcr.peek());) {
      if (this.#qman.isBlocked) {
        if (this.#shared.hub.records.end === 0) this.report(dpaaRules.noMemory, NO_RECORDS);
        break;
      }
      events |= this.#enqueue(command);
      this.#eqcr.pop();
    }
    return events;
  }

  #enqueue(command: Line): number {
    const verb = command.bytes[entries.entry.offsets.verb];
    const flags = command.bytes[entries.entry.offsets.flags];
    if (!entries.isEnqueue(verb)) {
      this.report(rules.invalidVerb, { place: "enqueue ring", verb: verb & ~VALID });
      this.#shared.hub.fail(layout.errors.invalidVerb, this.index, 0);
      return 0;
    }
    this.#shared.enqueuer.execute(command, this.index);
    if (
      consumeOnEnqueue.enable.get(flags) &&
      this.#dqrr.isIn(consumerModes.discrete, "an enqueue that consumes")
    ) {
      const slot = consumeOnEnqueue.index.get(flags);
      if (consumeOnEnqueue.park.get(flags)) this.#dequeuer.park(slot);
      this.#dqrr.consume(slot);
    }
    return causes.enqueueDone.put(enqueueVerb.interrupt.get(verb));
  }

  #flushMessages(): void {
    const { backlog } = this.#state;
    while (backlog.length > 0 && this.#mr.fill < this.#layout.mr.size - 1) {
      this.#mr.push(backlog.shift()!);
    }
  }

  /** In the modes with a consumer index, DCAP serves only to ask for parking. */
  #acknowledge(word: number, from: Initiator): void {
    const { many, mask, park, index } = acknowledgment;
    const parks = !many.get(word) && park.get(word) === 1;
    if (parks) this.#dequeuer.park(index.get(word), from);
    if (parks && modes.dcm.get(this.#regs.cfg) < consumerModes.discrete) return;
    if (!this.#dqrr.isIn(consumerModes.discrete, "DQRR_DCAP", from)) return;
    if (!many.get(word)) return this.#dqrr.consume(index.get(word), from);
    for (let slot = 0; slot < this.#layout.dqrr.size; slot++) {
      // Linux cleans a ring with a mask of all slots.
      if (mask.get(word) & 1 << slot && this.#dqrr.isWaiting(slot)) this.#dqrr.consume(slot, from);
    }
  }

  #mapRegisters(): RegisterValues<layout.PortalRegisters> {
    const consumer = (ring: ResponseRing) => ({
      value: () => ring.consumerIndex,
      onWrite: (index: number, { from }: RegisterAccessInfo) =>
        ring.consumeTo(index, consumerModes.inhibitedIndex, from),
    });
    const command = (register: "dqrrSdqcr" | "dqrrVdqcr" | "dqrrPdqcr") => ({
      onWrite: (_: number, { previous, from }: RegisterAccessInfo): void => {
        this.#dequeuer.onCommand(register, previous, from);
        this.lookForWork();
      },
    });
    return this.map(this.#layout.registers, {
      at: this.inhibited,
      hooks: {
        eqcrPiCinh: {
          value: () => this.#eqcr.producerIndex,
          onWrite: (pi, { from }) => this.#eqcr.produceTo(pi, producerModes.inhibitedIndex, from),
        },
        eqcrCiCinh: { value: () => this.#eqcr.consumerIndex },
        dqrrPiCinh: { value: () => this.#dqrr.producerIndex },
        dqrrCiCinh: consumer(this.#dqrr),
        dqrrDcap: { onWrite: (word, { from }) => this.#acknowledge(word, from) },
        dqrrSdqcr: command("dqrrSdqcr"),
        dqrrVdqcr: command("dqrrVdqcr"),
        dqrrPdqcr: command("dqrrPdqcr"),
        mrPiCinh: { value: () => this.#mr.producerIndex },
        mrCiCinh: consumer(this.#mr),
        cfg: {
          onWrite: (word, { from }) => {
            this.checkByteOrder(word, layout.MODE_BITS, from);
            this.#eqcr.scan();
            this.lookForWork();
          },
        },
      },
      onChange: () => this.signal(),
    });
  }
}
