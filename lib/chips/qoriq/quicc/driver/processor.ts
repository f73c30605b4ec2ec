import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { formatRate } from "../../../../engine/support/format.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import { lookUp } from "../../../../engine/support/suggest.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { brgc, type Controller, type Direction, divisorOf, opcodes } from "../layout/engine.ts";
import { DEFAULT_BRG_CLOCK, type GeneratorBank, statedBrgClock } from "../layout/engine.ts";
import { MuramAllocator } from "./muram.ts";

const LARGEST_DIVISOR = 2 ** brgc.cd.width;

/** A command that a channel of a CPM or a QUICC Engine may know. */
export type QuiccCommand = keyof typeof opcodes;

/** The calls of a `QuiccDriver` that wait, in their non-blocking form. */
export interface QuiccOperations {
  command(channel: string, command: QuiccCommand): Pending<void>;
}

/** Where a chip has things, as offsets from its base. */
export interface ChipMap {
  /** How far the node's `reg` is from the base. */
  readonly node: number;
  readonly muram: number;
  readonly generators: readonly GeneratorBank[];
  readonly controllers: readonly Controller[];
}

/** What the QMC's microcode wants to begin with, as Linux's qmc.c has it for each chip. */
export interface QmcSeeds {
  /** The value of MODE that selects the QMC. */
  readonly mode: number;
  readonly gsmrH: number;
  readonly rstate: number;
  readonly zistate: number;
  readonly zdstate: Readonly<Record<"hdlc" | "transparent", number>>;
  readonly rpack: number;
}

/** The host's driver for a CPM or a QUICC Engine: commands, MURAM and baud rate generators. */
export abstract class QuiccDriver extends Driver {
  /** The allocator of its MURAM. */
  readonly muram: MuramAllocator;
  /** The calls that wait, in their non-blocking form. */
  readonly start: QuiccOperations = {
    command: (channel, command) => {
      const byName = Object.fromEntries(this.#map.controllers.map((it) => [it.name, it]));
      const controller = lookUp("channel", channel, byName);
      const opcode = lookUp("command", command, opcodes);
      return this.machine.spawn(() => this.commandTo(controller, opcode), { name: command });
    },
  };
  /** @internal */
  readonly brgClock: number = statedBrgClock(this.node) ?? DEFAULT_BRG_CLOCK;
  /** @internal Only a chip whose multichannel controller is modelled has them. */
  readonly qmcSeeds: QmcSeeds | undefined;
  protected readonly io: Bus = this.bus.inOrder("big");
  protected readonly base: number;
  readonly #map: ChipMap;

  /** @internal */
  constructor(context: DriverContext, map: ChipMap) {
    super(context);
    this.#map = map;
    this.base = this.window().address - map.node;
    this.muram = new MuramAllocator(context, this.base + map.muram);
  }

  /** Issues a command, such as `stop-tx`, to a channel, such as `smc1`, and waits for it. */
  command(channel: string, command: QuiccCommand): void {
    this.machine.block(() => this.start.command(channel, command));
  }

  /** Sets a generator, from 1, as near to a rate as it goes, and returns that. 0 Hz stops it. */
  setGenerator(generator: number, hertz: number): number {
    const places = this.#map.generators.flatMap(({ offset, count }) =>
      Array.from({ length: count }, (_, i) => offset + 4 * i)
    );
    checkRange(
      "a generator's number",
      generator,
      1,
      places.length,
      `it has ${places.length} generators, counted from BRG1`,
    );
    const word = hertz === 0 ? 0 : this.#generatorWord(hertz);
    this.io.write32(this.base + places[generator - 1], word);
    return word === 0 ? 0 : this.brgClock / divisorOf(word);
  }

  /** @internal Its model has refused a node that is anywhere else. */
  controllerAt(address: number): Controller {
    return this.#map.controllers.find(({ offset }) => this.base + offset === address)!;
  }

  /** @internal Runs steps to their end, for a probe. */
  runSteps(name: string, steps: () => Steps<void>): void {
    this.machine.block(() => this.machine.spawn(steps, { name }));
  }

  /** @internal */
  abstract commandTo(controller: Controller, opcode: number): Steps<void>;

  /** @internal Readies a controller for a protocol, and gives the address of its parameters. */
  abstract prepare(
    controller: Controller,
    protocol: "uart" | "qmc" | "i2c" | "ethernet",
  ): Steps<number>;

  /** @internal Gives the address of the USB controller's parameters. */
  abstract prepareUsb(): Steps<number>;

  /** @internal */
  abstract usbCommand(command: "stop-tx" | "restart-tx", endpoint: number): Steps<void>;

  /** @internal Routes a clock, or the TDM. Returns whether that controller can have it. */
  abstract route(controller: Controller, direction: Direction, clock: number): boolean;

  /** @internal The clock that a UART's node asks for, if any. */
  abstract clockFor(node: TreeNode, direction: Direction): number | undefined;

  /** Whether FLG is set. */
  protected abstract get isBusy(): boolean;

  /** Calls `write` when the command register is free, and waits until it is again. */
  protected *issue(write: () => void): Steps<void> {
    const free = (): Pending<boolean> =>
      this.machine.until(() => !this.isBusy, {
        what: `FLG of ${this.name} to clear`,
        about: this.name,
      });
    while (this.isBusy) yield free();
    write();
    yield free();
  }

  /** Changes some bits of a register, `shift` bits up, and leaves the rest. */
  protected modify(address: number, mask: number, shift: number, value: number): void {
    this.io.write32(address, this.io.read32(address) & ~(mask << shift) | value << shift);
  }

  #generatorWord(hertz: number): number {
    const exact = this.brgClock / checkRange("a rate", hertz, 1, Number.MAX_SAFE_INTEGER);
    const div16 = Math.round(exact) > LARGEST_DIVISOR;
    const divisor = Math.round(div16 ? exact / 16 : exact);
    if (exact >= 1 && divisor <= LARGEST_DIVISOR) {
      return brgc.cd.put(divisor - 1, brgc.div16.put(Number(div16), brgc.en.mask));
    }
    const slowest = Math.ceil(this.brgClock / 16 / LARGEST_DIVISOR);
    const fastest = this.brgClock;
    throw new SocError(`no generator can make ${formatRate(hertz)}`, {
      hint: `they go from ${formatRate(slowest)} to ${formatRate(fastest)}; a UART takes 16 a bit`,
    });
  }
}
