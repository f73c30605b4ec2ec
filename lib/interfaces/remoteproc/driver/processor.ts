// A remote processor's life, in the order of Linux's remoteproc_core.c.
import { InputError, SocError } from "../../../engine/support/errors.ts";
import { hex } from "../../../engine/support/format.ts";
import { MIB, MICROSECOND } from "../../../engine/support/units.ts";
import { cString } from "../../../engine/registers/wire.ts";
import { Listeners } from "../../../engine/support/listeners.ts";
import type { MailboxChannel } from "../../mailbox/channel.ts";
import type { MailboxKind, MailboxMessages } from "../../mailbox/message.ts";
import { Driver } from "../../../platform/driver.ts";
import { type Firmware, readFirmware } from "../image.ts";
import { checkExecution, chooseExecution } from "../execution/choice.ts";
import { header, readResourceTable, type Resource } from "../resources.ts";
import { rules } from "../rules.ts";
import { type SharedMemory, within } from "../tree.ts";
import { type Chip, sampleFor } from "./chip.ts";
import { clearMemory, copyImage } from "./copy.ts";
import { CoreMailboxes } from "./mailboxes.ts";
import { type Plan, planFor, type Platform } from "./plan.ts";
import { Rpmsg } from "./rpmsg.ts";

/** Stand-in: from a crash to the start of its automatic recovery. */
const RECOVERY_LATENCY = 200 * MICROSECOND;
const MAX_RECOVERIES = 16;
const MAX_LOG = 16 * MIB;
const AFTER_A_CRASH = "`why` tells more; `rproc recover` starts it again";

/** How to boot a remote processor. */
export interface RemoteBootOptions {
  /** What messages call the image. */
  readonly name?: string;
  /** Recovers from a crash by itself, as Linux does by default, up to 16 times. */
  readonly autoRecover?: boolean;
  /** Runs the image's own instructions, on Unicorn. Otherwise a program plays the core. */
  readonly execute?: boolean;
}

/** A crash, as the host learned of it. */
export interface RemoteCrash {
  /** In Linux's words. */
  readonly cause: "mmufault" | "fatal error";
  /** The device address of an MMU fault. */
  readonly address: number | null;
  readonly time: number;
}

/** A remote processor, as its driver knows it. */
export interface RemoteProcessorInfo {
  readonly name: string;
  readonly state: "offline" | "running" | "crashed";
  readonly firmware: string | null;
  /** What the firmware was given. */
  readonly memory: readonly SharedMemory[];
  /** How often it has crashed since it was booted. */
  readonly crashes: number;
  readonly lastCrash: RemoteCrash | null;
}

interface Loaded {
  readonly image: Uint8Array;
  readonly name: string;
  readonly autoRecover: boolean;
  /** Older snapshots lack it. */
  readonly execute?: boolean;
  readonly memory: readonly SharedMemory[];
  readonly table: number | null;
  readonly traces: Plan["traces"];
  /** The buffers to give back to the machine. */
  readonly owned: readonly number[];
}

/**
 * The host's driver for a remote processor of any chip: it loads, starts, stops and recovers it.
 *
 * ```ts
 * import { boot, RemoteProcessor } from "socsh";
 * const soc = await boot("lab");
 * const ipu = soc.driver(RemoteProcessor);
 * ipu.boot();
 * ipu.rpmsg.call("rpmsg-echo", Uint8Array.of(7)).data[0]; // 7
 * ```
 */
export abstract class RemoteProcessor extends Driver {
  /** Messages to and from the firmware. */
  readonly rpmsg: Rpmsg = new Rpmsg(this.machine, this.name, {
    kick: (ring) => this.kick(ring),
    checkRunning: () => this.#checkRunning(),
  });
  readonly #state = this.keep({
    loaded: null as Loaded | null,
    crashed: false,
    crashes: 0,
    lastCrash: null as RemoteCrash | null,
  });
  readonly #recovery = this.event("recovery", () => this.recover());
  /** Outside the interrupt that told of the crash, so that a handler may restart the core. */
  readonly #news = this.event("news", () => this.#handlers.call(this.#state.lastCrash!));
  readonly #handlers = new Listeners<[RemoteCrash]>();
  readonly #mailboxes = new CoreMailboxes(this.name);

  /** As far as the host knows: it does not see a core that has stalled or locked up. */
  get state(): RemoteProcessorInfo["state"] {
    return !this.#state.loaded ? "offline" : this.#state.crashed ? "crashed" : "running";
  }

  /**
   * Loads an ELF image, by default `sampleFirmware()`, and releases the core, which starts as time
   * runs. An image that cannot be loaded changes nothing.
   */
  boot(image?: Uint8Array, options: RemoteBootOptions = {}): void {
    const { name = image ? "firmware" : "sample", autoRecover = false, execute = false } = options;
    if (this.#state.loaded) {
      throw new SocError(`${this.name} is booted already`, { hint: "stop it, or recover it" });
    }
    if (execute) checkExecution(this.machine, this.name);
    if (execute && !image) {
      throw new SocError("the sample firmware has no instructions to execute", {
        hint: "give an image with --firmware; scripts/firmware has an example",
      });
    }
    this.#load(image ?? this.sampleFirmware(), name, autoRecover, execute);
    Object.assign(this.#state, { crashes: 0, lastCrash: null });
  }

  /** Puts the core in reset, and takes back its memory and its mappings. */
  stop(): void {
    const { table, owned } = this.#loaded;
    this.#recovery.cancel();
    this.#news.cancel();
    this.rpmsg.disconnect();
    this.#powerDown();
    // The next firmware's core must not come upon this table.
    if (table !== null) clearMemory(this.bus, table, header.size);
    for (const address of owned) this.machine.dma.free(address);
    Object.assign(this.#state, { loaded: null, crashed: false });
  }

  /** Stops the core, whatever its state, and boots the same image again. */
  recover(): void {
    const { image, name, autoRecover, execute = false } = this.#loaded;
    if (image.length === 0) {
      throw new SocError(`${this.name} was attached to, so the host has no image for it`, {
        hint: "stop it, and boot one",
      });
    }
    this.stop();
    this.#load(image, name, autoRecover, execute);
  }

  /** Calls `handler` when the host learns of a crash. Returns a function to stop. */
  onCrash(handler: (crash: RemoteCrash) => void): () => void {
    return this.#handlers.add(handler);
  }

  /** What the firmware has written to its trace buffers. */
  log(): string {
    const texts = this.#loaded.traces
      .map(({ physical, size }) => cString(this.bus.peek(physical, Math.min(size, MAX_LOG))));
    return texts.join("");
  }

  /** The processor now, without side effects. */
  inspect(): RemoteProcessorInfo {
    const { loaded, crashes, lastCrash } = this.#state;
    const firmware = loaded?.name ?? null;
    const memory = loaded?.memory ?? [];
    return { name: this.name, state: this.state, firmware, memory, crashes, lastCrash };
  }

  /** An image for this core, with a trace buffer and an rpmsg device, and any further resources. */
  sampleFirmware(resources: readonly Resource[] = []): Uint8Array {
    return sampleFor(this.chip(), resources);
  }

  /** @internal What this core gives its firmware. Throws if the tree lacks some of that. */
  get platform(): Platform {
    return this.chip();
  }

  /** @internal Throws if the tree lacks something that a boot needs. */
  protected abstract chip(): Chip;
  /** @internal Throws if something else has the core's IOMMU. */
  protected checkFree(): void {}

  /** @internal Makes the core's own memories usable, before the image is copied to them. */
  protected powerMemories(): void {}

  /** @internal Maps, sets the boot address and releases the reset. */
  protected abstract powerUp(entry: number, plan: Plan): void;
  /** @internal Undoes `powerUp`, however far that got. */
  protected abstract powerDown(): void;
  /** @internal */
  protected abstract kick(ring: number): void;

  /** @internal */
  override restored(): void {
    this.#mailboxes.listen();
  }

  /** @internal Takes up rpmsg with a core that somebody else has started, with this table. */
  protected attachTo(table: Firmware["table"]): void {
    const name = "attached";
    const chip = this.chip();
    const resources = readResourceTable(table.bytes, this.name);
    const firmware = { machine: chip.machine, entry: 0, segments: [], table, resources };
    this.#check(firmware, name, chip);
    const plan = planFor(firmware, this.name, chip, () => {
      throw new SocError("the core has no pool");
    });
    // Only the rings are the host's to clear: the firmware is using its carve-outs.
    const rings = plan.rpmsg?.rings.map(({ physical }) => physical) ?? [];
    const carveouts = plan.carveouts.filter(({ physical }) => rings.includes(physical));
    copyImage(this.bus, { ...plan, carveouts });
    this.#mailboxes.open();
    const { memory, traces, table: { physical } } = plan;
    const image = new Uint8Array(0);
    const loaded = { image, name, autoRecover: false, memory, table: physical, traces, owned: [] };
    Object.assign(this.#state, { loaded, crashes: 0, lastCrash: null });
    if (plan.rpmsg) this.rpmsg.connect(plan.rpmsg);
  }

  /** @internal Declares a channel that is open for as long as the core is booted. */
  protected use<K extends MailboxKind>(
    channel: MailboxChannel<K>,
    handler?: (message: MailboxMessages[K]) => void,
  ): void {
    this.#mailboxes.add(channel, handler);
  }

  /** @internal */
  protected reportCrash(cause: RemoteCrash["cause"], address: number | null = null): void {
    const state = this.#state;
    if (!state.loaded) return;
    const crash = { cause, address, time: this.machine.now };
    // A bus error is told twice, by the MMU and by the core, in either order.
    if (state.crashed) {
      if (cause === "mmufault") state.lastCrash = crash;
      return;
    }
    Object.assign(state, { crashed: true, crashes: state.crashes + 1, lastCrash: crash });
    if (state.loaded.autoRecover && state.crashes <= MAX_RECOVERIES) {
      this.#recovery.after(this.latency(RECOVERY_LATENCY));
    }
    this.rpmsg.failWaits(`crashed (${causeOf(crash)})`, AFTER_A_CRASH);
    this.#news.after(0);
  }

  #load(image: Uint8Array, name: string, autoRecover: boolean, execute: boolean): void {
    const firmware = readFirmware(image, name);
    const chip = this.chip();
    this.#check(firmware, name, chip);
    if (execute && firmware.machine !== chip.machine) {
      const problem = `it is for ${firmware.machine}, but ${this.name} is ${chip.machine}`;
      throw new InputError(`${name}: ${problem}`);
    }
    const { dma } = this.machine;
    const owned: number[] = [];
    try {
      const plan = planFor(firmware, name, chip, (size, align) => {
        owned.push(dma.allocate(size, { align }));
        return owned.at(-1)!;
      });
      if (plan.rpmsg && this.#mailboxes.isEmpty) {
        throw this.node.error(`has no mailbox for the rpmsg device of ${name}`);
      }
      chooseExecution(this.machine, this.name, execute && { image, name });
      this.powerMemories();
      copyImage(this.bus, plan);
      this.#powerUp(firmware.entry, plan);
      const { memory, traces, table: { physical: table } } = plan;
      this.#state.loaded = {
        image: new Uint8Array(image),
        name,
        autoRecover,
        execute,
        memory,
        table,
        traces,
        owned,
      };
      if (plan.rpmsg) this.rpmsg.connect(plan.rpmsg);
      for (const it of plan.unasked) this.report(rules.notInTable, { ...it, what: it.name });
    } catch (error) {
      for (const address of owned) dma.free(address);
      throw error;
    }
    if (firmware.machine === chip.machine) return;
    this.report(rules.wrongMachine, {
      core: this.name,
      built: firmware.machine,
      wanted: chip.machine,
    });
  }

  #check({ entry }: Firmware, name: string, { entryMask, memories, pool }: Chip): void {
    if (entryMask !== undefined && entry & ~entryMask) {
      const problem = `the entry point ${hex(entry)} does not fit ${this.name}'s boot register`;
      throw new InputError(`${name}: ${problem}`, { hint: `it holds the bits ${hex(entryMask)}` });
    }
    const missing = [...memories, ...pool ? [pool] : []].find(({ physical, size }) =>
      !within(physical, size, 0, 2 ** 32) || !this.bus.isRam(physical, size)
    );
    if (missing) throw this.node.error(`its memory ${missing.name} is not all RAM below 4 GiB`);
    this.#mailboxes.checkFree();
    this.checkFree();
  }

  #powerUp(entry: number, plan: Plan): void {
    let undo = (): void => this.#mailboxes.close();
    try {
      this.#mailboxes.open();
      undo = () => this.#powerDown();
      this.powerUp(entry, plan);
    } catch (error) {
      undo();
      throw error;
    }
  }

  #powerDown(): void {
    this.#mailboxes.close();
    this.powerDown();
  }

  get #loaded(): Loaded {
    if (this.#state.loaded) return this.#state.loaded;
    throw new SocError(`${this.name} is offline`, { hint: "`rproc boot` starts it" });
  }

  #checkRunning(): void {
    if (!this.#loaded || !this.#state.crashed) return;
    const cause = causeOf(this.#state.lastCrash!);
    throw new SocError(`${this.name} has crashed (${cause})`, { hint: AFTER_A_CRASH });
  }
}

function causeOf({ cause, address }: RemoteCrash): string {
  return address === null ? cause : `${cause} at ${hex(address)}`;
}
