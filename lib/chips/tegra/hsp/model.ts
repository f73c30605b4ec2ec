import { decodeFields } from "../../../engine/registers/fields.ts";
import { hex, nameOf } from "../../../engine/support/format.ts";
import { Listeners } from "../../../engine/support/listeners.ts";
import type { Initiator } from "../../../engine/bus/initiator.ts";
import type { Interrupt, InterruptLine } from "../../../engine/bus/interrupt.ts";
import type { RegisterAccessInfo, RegisterValues } from "../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import type { Job } from "../../../platform/decoder.ts";
import { Device } from "../../../platform/device.ts";
import { awaited, claim, type Claims, held, noClaims, release } from "./arbiter.ts";
import { checkHspDump } from "./decode.ts";
import * as layout from "./layout.ts";
import {
  type Addresses,
  causes,
  type Dimensions,
  type Master,
  masters,
  message,
} from "./layout.ts";
import { rules } from "./rules.ts";

/** Stand-in: Tegra234's counts, which put the doorbells where boot firmware expects them. */
const TOP_DIMENSIONING = 0x0008_7228;
/** Stand-in: an HSP of a coprocessor, laid out like the display controller's. */
const LOCAL_DIMENSIONING = 0x0008_0048;

const MASTERS = new Map(Object.entries(masters));

/** A doorbell as inspection shows it. */
export interface DoorbellInfo {
  /** Its owner's. */
  readonly name: string;
  readonly index: number;
  readonly address: number;
  readonly enable: number;
  readonly raw: number;
  readonly pending: number;
}

/** An HSP's mailboxes and semaphores as inspection shows them. */
export interface HspInfo {
  readonly name: string;
  readonly dimensions: Dimensions;
  readonly mailboxes: readonly { index: number; address: number; full: boolean; words: number[] }[];
  readonly sharedSemaphores: readonly { index: number; address: number; bits: number }[];
  readonly arbitratedSemaphores: readonly {
    index: number;
    address: number;
    claims: { bit: number; holder: string; waiting: string[] }[];
  }[];
}

type Mailbox =
  & Pick<RegisterValues<typeof layout.mailbox>, "mbox">
  & Partial<RegisterValues<typeof layout.mailbox>>;

/** Tegra's Hardware Synchronization Primitives: doorbells, shared mailboxes and semaphores. */
export class Hsp extends Device {
  override readonly standIns: readonly string[];
  /** Its base address. */
  readonly address: number;
  /** Whether its mailboxes can carry 128 bits. */
  readonly wide: boolean;
  readonly dimensions: Dimensions;
  readonly #at: Addresses;
  readonly #common: RegisterValues<typeof layout.common>;
  readonly #mailboxes: Mailbox[];
  readonly #semaphores: RegisterValues<typeof layout.sharedSemaphore>[];
  readonly #doorbells: RegisterValues<typeof layout.doorbell>[];
  readonly #doorbellLines: InterruptLine[];
  readonly #sharedLines: InterruptLine[];
  readonly #state: { claims: Claims[]; unread: (number[] | null)[]; lost: Uint8Array };
  readonly #lateRing = this.event("late ring", (ring) => {
    const [master] = Object.entries(masters).find(([, { shift }]) => shift === ring % 32)!;
    this.#ring(ring >> 5, master as Master);
    this.#updateDoorbell(ring >> 5);
  });
  /** Told the index of a mailbox that was written to. */
  readonly #mailboxListeners = new Listeners<[number]>();
  readonly #onChange = (): void => this.#updateShared();

  constructor(context: DeviceContext) {
    super(context);
    const variant = layout.variants[context.compatible];
    const { address, size } = this.window();
    this.address = address;
    this.wide = variant.wide;
    const isTop = size >= layout.SIZE_WITH_DOORBELLS ||
      this.node.strings("interrupt-names").includes("doorbell");
    const known = isTop ? variant.dimensioning : undefined;
    const dimensioning = known ?? (isTop ? TOP_DIMENSIONING : LOCAL_DIMENSIONING);
    const count = this.dimensions = decodeFields(layout.dimensions, dimensioning);
    this.#at = layout.addressesOf(address, count);
    const needed = this.#at.doorbell(count.doorbells) - address;
    if (size < needed) throw this.node.error(`reg must cover at least ${hex(needed)}`);
    this.standIns = ["bus masters other than the CPU and the coprocessors ring as the dma master"];
    for (const name of ["spe", "sce", "ape", "ccplex_tz"]) context.addInitiator(name);

    const intDimensioning = {
      ...layout.common.intDimensioning,
      reset: dimensioning,
      standIn: known ? undefined : "its value",
    };
    this.#common = this.map({ ...layout.common, intDimensioning }, {
      hooks: { intIr: { value: () => this.#causes() } },
      onChange: this.#onChange,
    });
    this.#mailboxes = times(count.mailboxes, (i) => this.#mapMailbox(i, variant));
    this.#semaphores = times(count.sharedSemaphores, (i) => this.#mapSharedSemaphore(i));
    times(count.arbitratedSemaphores, (i) => this.#mapArbitratedSemaphore(i));
    this.#doorbells = times(count.doorbells, (i) => this.#mapDoorbell(i));
    const doorbell0 = this.#at.doorbell(0);
    this.limitUnits("doorbell", {
      at: doorbell0,
      stride: this.#at.doorbell(1) - doorbell0,
      count: count.doorbells,
      end: count.doorbells > 0 ? address + size : 0,
    });
    this.#doorbellLines = times(
      count.doorbells,
      (i) =>
        this.interrupt(i === layout.doorbells.ccplex ? "doorbell" : `db.${doorbellName(i)}`, {
          to: doorbellName(i),
        }),
    );
    this.#sharedLines = times(count.sharedInterrupts, (i) => this.interrupt(`shared${i}`));
    this.#state = this.keep({
      claims: times(count.arbitratedSemaphores, noClaims),
      lost: new Uint8Array(count.doorbells),
      unread: times(count.mailboxes, () => null),
    });
  }

  /** @internal The line from a doorbell to its owner, for a coprocessor's firmware. */
  doorbellLine(index: number): Interrupt {
    return this.#doorbellLines[index];
  }

  /** @internal Tells firmware of each write to a mailbox. Returns the mailbox's address. */
  followMailbox(index: number, listener: () => void): number {
    this.#mailboxListeners.add((written) => written === index && listener());
    return this.#at.mailbox(index);
  }

  /** @internal Whether an injected fault has dropped a doorbell's last ring. */
  hasLostRing(index: number): boolean {
    return this.#state.lost[index] === 1;
  }

  /** @internal */
  override checkDump(
    valueAt: (address: number) => number | undefined,
    report: Job["report"],
  ): void {
    checkHspDump(this, this.#common.intDimensioning, valueAt, report);
  }

  /** The doorbells, without side effects. */
  doorbells(): DoorbellInfo[] {
    return this.#doorbells.map(({ enable, raw, pending }, index) => (
      { name: doorbellName(index), index, address: this.#at.doorbell(index), enable, raw, pending }
    ));
  }

  /** The mailboxes and semaphores, without side effects. */
  inspect(): HspInfo {
    const at = this.#at;
    return {
      name: this.name,
      dimensions: this.dimensions,
      mailboxes: this.#mailboxes.map((box, index) => ({
        index,
        address: at.mailbox(index),
        full: isFull(box),
        words: message.full.get(box.tag ?? 0) ? [...box.data!] : [message.data.get(box.mbox)],
      })),
      sharedSemaphores: this.#semaphores.map(({ state: bits }, index) => (
        { index, address: at.sharedSemaphore(index), bits }
      )),
      arbitratedSemaphores: this.#state.claims.map((claims, index) => ({
        index,
        address: at.arbitratedSemaphore(index),
        claims: claims.flatMap(([holder, ...waiting], bit) =>
          holder ? { bit, holder, waiting } : []
        ),
      })),
    };
  }

  #mapDoorbell(index: number): RegisterValues<typeof layout.doorbell> {
    return this.map(layout.doorbell, {
      at: this.#at.doorbell(index),
      name: `db.${doorbellName(index)}`,
      hooks: { trigger: { onWrite: (_, { from }) => this.#trigger(index, from) } },
      onChange: () => this.#updateDoorbell(index),
    });
  }

  #trigger(index: number, from: Initiator): void {
    const { upsets } = this.machine.internals;
    const delay = upsets.any ? upsets.strike(this.name, `doorbell ${index}`) : undefined;
    this.#state.lost[index] = Number(delay === Infinity);
    if (delay === undefined) this.#ring(index, masterOf(from), from);
    else if (delay !== Infinity) {
      this.#lateRing.after(delay, 32 * index + masters[masterOf(from)].shift);
    }
  }

  /** Every ring is latched in RAW; only an enabled master reaches PENDING. */
  #ring(index: number, master: Master, from?: Initiator): void {
    const bell = this.#doorbells[index];
    const { mask, shift: bit } = MASTERS.get(master)!;
    bell.raw |= mask;
    if (bell.enable & mask) bell.pending |= mask;
    else if (!layout.mayPoll(doorbellName(index), master)) {
      const enable = this.#at.doorbell(index) + layout.doorbell.enable.offset;
      const doorbell = doorbellName(index);
      this.report(rules.ringWhileDisabled, { doorbell, master, bit, enable }, from);
    }
  }

  #mapMailbox(index: number, { gates, wide }: layout.Variant): Mailbox {
    const { mbox, fullIntIe, emptyIntIe, tag, data } = layout.mailbox;
    const present = { mbox, ...gates && { fullIntIe, emptyIntIe }, ...wide && { tag, data } };
    const narrowHooks = {
      mbox: {
        onWrite: (value: number, { previous, from }: RegisterAccessInfo) => {
          if (!message.full.get(value & previous)) return;
          this.report(
            rules.mailboxOverwritten,
            { index, lost: [message.data.get(previous)] },
            from,
          );
        },
      },
    };
    const wideHooks = {
      // The receiver clears the data before the tag, so zeros are no new message.
      data: { onWrite: (value: number, { from }: RegisterAccessInfo) => value && lose(from) },
      tag: {
        onWrite: (value: number, { from }: RegisterAccessInfo) => {
          if (message.full.get(value)) lose(from);
          this.#state.unread[index] = message.full.get(value) ? [...box.data!] : null;
        },
      },
    };
    const lose = (from: Initiator): void => {
      const lost = this.#state.unread[index];
      if (lost) this.report(rules.mailboxOverwritten, { index, lost }, from);
      this.#state.unread[index] = null;
    };
    const box: Mailbox = this.map(present as typeof layout.mailbox, {
      at: this.#at.mailbox(index),
      name: `sm${index}`,
      hooks: { ...narrowHooks, ...wide && wideHooks },
      onChange: () => {
        this.#updateShared();
        this.#mailboxListeners.call(index);
      },
    });
    return box;
  }

  #mapSharedSemaphore(index: number): RegisterValues<typeof layout.sharedSemaphore> {
    const semaphore = this.map(layout.sharedSemaphore, {
      at: this.#at.sharedSemaphore(index),
      name: `ss${index}`,
      hooks: {
        set: {
          onWrite: (bits): void => {
            semaphore.state |= bits;
          },
        },
        clear: {
          onWrite: (bits): void => {
            semaphore.state &= ~bits;
          },
        },
      },
    });
    return semaphore;
  }

  #mapArbitratedSemaphore(index: number): void {
    const claims = (): Claims => this.#state.claims[index];
    this.map(layout.arbitratedSemaphore, {
      at: this.#at.arbitratedSemaphore(index),
      name: `as${index}`,
      hooks: {
        granted: { value: (_, from) => held(claims(), masterOf(from)) },
        requested: { value: (_, from) => awaited(claims(), masterOf(from)) },
        get: { onWrite: (bits, { from }) => claim(claims(), masterOf(from), bits) },
        put: {
          onWrite: (value, { from }) => {
            const master = masterOf(from);
            const bits = release(claims(), master, value);
            if (bits) this.report(rules.putNotHeld, { index, bits, master }, from);
          },
        },
      },
    });
  }

  /** All causes are levels: an empty mailbox asks for attention for as long as it is empty. */
  #causes(): number {
    let word = 0;
    this.#mailboxes.forEach((box, i) => {
      if (isFull(box)) word |= (box.fullIntIe ?? 1) << (causes.full.shift + i);
      else word |= (box.emptyIntIe ?? 1) << (causes.empty.shift + i);
    });
    this.#doorbells.forEach(({ pending }, i) => {
      if (pending) word |= 1 << (causes.doorbell.shift + i);
    });
    return word;
  }

  #updateDoorbell(index: number): void {
    this.#doorbellLines[index].set(this.#doorbells[index].pending !== 0);
    const enables = this.#common.intIe;
    let enabled = 0;
    for (let i = 0; i < enables.length; i++) enabled |= enables[i];
    if (enabled & causes.doorbell.mask) this.#updateShared();
  }

  #updateShared(): void {
    const enables = this.#common.intIe;
    for (let i = 0; i < enables.length; i++) {
      this.#sharedLines[i].set(enables[i] !== 0 && (enables[i] & this.#causes()) !== 0);
    }
  }
}

function isFull({ mbox, tag = 0 }: Mailbox): boolean {
  return message.full.get(mbox | tag) === 1;
}

function masterOf({ kind }: Initiator): Master {
  if (kind === "host") return "ccplex";
  return MASTERS.has(kind) ? kind as Master : "dma";
}

function doorbellName(index: number): string {
  return nameOf(layout.doorbells, index) ?? String(index);
}

function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}
