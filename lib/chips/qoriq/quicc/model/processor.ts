import type { Window } from "../../../../formats/devicetree/addresses.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { formatRate, hex } from "../../../../engine/support/format.ts";
import { groupBy } from "../../../../engine/support/group_by.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { RegisterAccessInfo } from "../../../../engine/registers/layout.ts";
import { lookUp, unknownName } from "../../../../engine/support/suggest.ts";
import { descendantsOf, isCompatible } from "../../../../formats/devicetree/node.ts";
import type { Class, DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import {
  addressOf,
  clk,
  clockCalled,
  type Controller,
  DEFAULT_BRG_CLOCK,
  type Direction,
  type GeneratorBank,
  muramDataOf,
  opcodes,
  statedBrgClock,
  TDM_CLOCK,
} from "../layout/engine.ts";
import { rules } from "../rules.ts";
import type { Operands, Placement, Unit } from "./unit.ts";

/** Stand-in: how long a command keeps FLG set. */
const COMMAND_TIME = 1_000;

/** What makes a CPM a CPM, and a QUICC Engine a QUICC Engine. */
export interface Family {
  /** The address that its units' offsets count from. */
  readonly base: number;
  readonly muram: Window;
  readonly controllers: readonly Controller[];
  /** The USB controller, which only some chips have, and so only a node brings. */
  readonly usb: Controller;
  readonly generators: readonly GeneratorBank[];
  /** The pin that EXTC gives a generator, which counts from 0. It is left out where not known. */
  readonly generatorPin?: (index: number, extc: number) => number | undefined;
  /** FLG and RST of the command register. */
  readonly flag: number;
  readonly reset: number;
  readonly standIns?: readonly string[];
}

/** A unit that a chip has. */
export interface Part {
  readonly type: new (context: DeviceContext, placement: Placement) => Unit;
  readonly hardware: string;
  readonly offset: number;
  /** That of its node. Without it, any node at its address stands for it, modelled or not. */
  readonly compatible?: string;
  /** What a node at its address must be to stand for it, where other nodes share that address. */
  readonly claimedBy?: RegExp;
}

/** A CPM or a QUICC Engine: a RISC that runs commands and serves channels from its own RAM. */
export abstract class QuiccProcessor extends Device {
  override readonly standIns: readonly string[];
  /** Its multi-user RAM, which a CPM's manual calls dual-port RAM. */
  readonly muram: Window;
  /** The input of its baud rate generators, in hertz. */
  readonly brgClock: number;
  /** @internal */
  readonly family: Family;
  /** @internal The bus as its serial DMA sees it. */
  readonly memory: Bus;
  /** @internal Its interrupt controller puts itself here. */
  request: (vector: number, level: boolean) => void = () => {};
  /** @internal Its generators put themselves here. They count from 0. */
  generatorRate: (index: number) => number = () => 0;
  /** @internal Its time-slot assigner puts itself here: a controller's slots in a frame. */
  routedSlots: (controller: Controller, direction: Direction) => number = () => 0;
  readonly #units: Unit[] = [];
  readonly #state = this.keep({ pins: new Map<number, number>(), stoppedBy: new Set<string>() });
  readonly #run = this.event("command", (command) => this.#runCommand(command));
  readonly #ran = this.tracePoint("command", (command) => this.describeCommand(command));

  /** @internal */
  constructor(context: DeviceContext, family: Family) {
    super(context);
    this.family = family;
    this.memory = this.bus.inOrder("big");
    const stated = statedBrgClock(this.node);
    this.brgClock = stated ?? DEFAULT_BRG_CLOCK;
    this.standIns = [
      "a command takes 1 µs",
      "the bits of RSTATE and TSTATE that the processor keeps for itself",
      ...stated ? [] : [`the generators' clock, ${formatRate(this.brgClock)}: the tree has none`],
      ...family.standIns ?? [],
    ];
    const { address, size } = this.muram = family.muram;
    const data = muramDataOf(this.node);
    const name = data?.has("compatible") ? context.busOf(data).initiator.name : undefined;
    this.machine.addRam(name ?? `${this.name}.muram`, address, size);
    this.watch(address, size, (offset, length, from) => this.#written(offset, length, from));
  }

  /** The names of the channels that take commands. */
  get channels(): string[] {
    return this.family.controllers.map(({ name }) => name);
  }

  /** Its parts of a class, whether the tree has nodes for them or not. */
  units<T>(type: Class<T>): T[] {
    return this.#units.filter((unit) => unit instanceof type) as T[];
  }

  /** A part by the name of its node or of its hardware: `scc1`, `ucc3`, `portc`, `si`. */
  unit<T>(type: Class<T>, name: string): T {
    const all = this.#units.filter((unit) => unit instanceof type);
    const unit = all.find(({ label, hardware }) => label === name || hardware === name);
    if (unit) return unit as T;
    throw unknownName(`such part of ${this.name}`, name, all.map(({ label }) => label));
  }

  /** Plays the board: feeds a pin such as `clk3` with a clock. 0 Hz stops it. */
  feedClock(pin: string, hertz: number): void {
    const clock = clockCalled(String(pin)) ?? 0;
    if (clock < clk(1)) {
      throw new SocError(`"${pin}" is no clock pin`, { hint: "clk1 to clk24 are" });
    }
    const why = "0 stops it, and socsh times no cycle shorter than 1 ns";
    checkRange("a clock's rate", hertz, 0, 1e9, why);
    this.#state.pins.set(clock, hertz);
    this.wake();
  }

  /** @internal What keeps the whole block's clock off, if anything. */
  get stoppedBy(): string | undefined {
    const { stoppedBy } = this.#state;
    return stoppedBy.size > 0 ? [...stoppedBy][0] : undefined;
  }

  /** @internal Stops or frees the whole block's clock. `cause` is a clause. */
  setStopped(cause: string, stopped: boolean): void {
    if (stopped) this.#state.stoppedBy.add(cause);
    else if (this.#state.stoppedBy.delete(cause)) this.wake();
  }

  /** @internal */
  rateOf(clock: number): number {
    if (clock === 0 || clock === TDM_CLOCK) return 0;
    return clock < clk(1) ? this.generatorRate(clock - 1) : this.#state.pins.get(clock) ?? 0;
  }

  /** @internal The address of `size` bytes at an offset into MURAM, or -1 if they are not there. */
  muramAt(offset: number, size: number): number {
    return offset + size <= this.muram.size ? this.muram.address + offset : -1;
  }

  /** @internal */
  attach(unit: Unit): void {
    this.#units.push(unit);
  }

  /** @internal Something changed that may give a unit work. The RISC would see it by polling. */
  wake(): void {
    for (const unit of this.#units) unit.wake();
  }

  /** @internal The clock that is routed to one direction of a controller. */
  abstract clockOf(controller: Controller, direction: Direction): number;

  /** @internal The address of a controller's parameters, or -1 if it has none yet. */
  abstract parametersOf(controller: Controller): number;

  /** @internal Flags an address at which the serial DMA found nothing. */
  abstract busError(address: number): void;

  /** Runs a command other than the reset. */
  protected abstract execute(command: number): void;

  /** Clears FLG and RST. */
  protected abstract finishCommand(): void;

  protected abstract describeCommand(command: number): string;

  /** The hook of the command register. */
  protected issue(command: number, { previous, from }: RegisterAccessInfo): void {
    const { flag, reset } = this.family;
    if (this.#run.isScheduled()) this.report(rules.commandWhileBusy, { lost: previous }, from);
    this.#run.cancel();
    if (command & (flag | reset)) this.#run.after(this.latency(COMMAND_TIME), command);
    else if (command !== 0) this.report(rules.commandWithoutFlag, { command, flag }, from);
  }

  /** Hands a command to the controller that it selects. */
  protected dispatch(
    controller: Controller | undefined,
    opcode: number,
    command: number,
    operands: Operands = {},
  ): void {
    const unit = controller && this.#units.find(({ hardware }) => hardware === controller.name);
    const reason = unit?.command(opcode, operands);
    if (reason) this.report(rules.badCommand, { command, reason });
    if (!unit) {
      const what = controller === this.family.usb
        ? "a USB controller that has no node"
        : controller
        ? `${controller.name.toUpperCase()} in the protocol that its node names`
        : `the channel of the command ${hex(command)}`;
      this.report(rules.notModelled, { what });
    }
  }

  /** Hands the USB controller a command, which each chip numbers in a way of its own. */
  protected dispatchToUsb(name: string | undefined, endpoint: number, command: number): void {
    if (name === undefined) {
      return this.report(rules.badCommand, { command, reason: "USB has no such opcode" });
    }
    this.dispatch(this.family.usb, lookUp("command", name, opcodes), command, { endpoint });
  }

  /** Builds the units that the chip has and the tree does not mention. */
  protected fit(context: DeviceContext, parts: readonly Part[]): void {
    const nodes = descendantsOf(this.node.parent!).filter((node) => node.has("compatible"));
    const byAddress = groupBy(nodes, addressOf);
    for (const { type, hardware, offset, compatible, claimedBy = /./ } of parts) {
      const address = this.family.base + offset;
      const hasNode = compatible
        ? nodes.some((node) => isCompatible(node, compatible))
        : byAddress.get(address)?.some((node) => node.compatible.some((id) => claimedBy.test(id)));
      if (!hasNode) new type(context, { engine: this, hardware, address });
    }
  }

  #runCommand(command: number): void {
    this.#ran(this.memory.initiator, command);
    if (command & this.family.reset) this.#units.forEach((unit) => unit.reset());
    else this.execute(command);
    this.finishCommand();
    this.wake();
  }

  #written(offset: number, size: number, from: Initiator): void {
    if (from === this.memory.initiator) return;
    for (const unit of this.#units) unit.muramWritten(this.muram.address + offset, size, from);
    this.wake();
  }
}
