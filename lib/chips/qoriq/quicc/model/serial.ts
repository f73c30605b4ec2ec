import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Ring } from "../../../../engine/diagnostics/ring.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { toBytes } from "../bytes.ts";
import { descriptor, serialCursors } from "../layout/descriptor.ts";
import { clockName, type Controller, type Direction, DIRECTIONS } from "../layout/engine.ts";
import { rules } from "../rules.ts";
import { EventCheck } from "./events.ts";
import type { DescriptorRing } from "./ring.ts";
import { LINE_CAPACITY, type LineMode, Uart, type UartPort } from "./uart.ts";
import { type Placement, Unit } from "./unit.ts";

const OFF = { enabled: false, oversampling: 1, parity: "none" } as const;
const AT_RESET: LineMode = {
  protocol: "no protocol",
  tx: OFF,
  rx: OFF,
  loop: false,
  echo: false,
  dataBits: 8,
  stopBits: 1,
};

/** A serial controller as inspection shows it. */
export interface SerialInfo {
  readonly name: string;
  /** What the manuals call it: `scc1`, `smc2`, `ucc7`. */
  readonly hardware: string;
  /** `uart`, `qmc`, or the words for another protocol. */
  readonly protocol: string;
  /** Data bits, parity and stop bits, as in `8N1`. */
  readonly format: string;
  readonly loopback: boolean;
  readonly tx: { readonly enabled: boolean; readonly clock: string; readonly baud: number };
  readonly rx: SerialInfo["tx"];
}

/** An SCC, an SMC or a UCC. As a UART, its far end is `inject` and `takeOutput`. */
export abstract class SerialController extends Unit {
  override readonly standIns: readonly string[] = [
    "there are no FIFOs: a descriptor is closed when its last character has left",
    "a READY descriptor is noticed after 2 µs, with or without transmit on demand",
    "a receiver tolerates a rate that is 4% off; beyond that, characters are whole but flagged",
  ];
  /** @internal */
  readonly controller: Controller;
  protected readonly title: string;
  /** @internal */
  protected readonly eventCheck: EventCheck;
  readonly #uart: Uart;
  readonly #line = this.output();
  readonly #state = this.keep({ mode: AT_RESET }, "mode");

  /** @internal */
  constructor(
    context: DeviceContext,
    placement: Placement | undefined,
    kind: string,
    uart: Pick<UartPort, "parameters" | "events">,
  ) {
    super(context, placement);
    const { engine } = this;
    const controller = this.controller = this.controllerHere(kind);
    this.title = controller.name.toUpperCase();
    this.#uart = new Uart(this.machine, this.label, {
      ...uart,
      engine,
      title: this.title,
      protocol: "uart",
      cursors: serialCursors,
      page: () => engine.parametersOf(controller),
      locate: (offset) => engine.muramAt(offset, descriptor.size),
      report: (rule, details, from) => this.report(rule, details, from),
      mode: () => this.#state.mode,
      clock: (direction) => engine.clockOf(controller, direction),
      raise: (events) => this.raise(events),
    });
    this.eventCheck = new EventCheck(this.machine, this.label, {
      channel: this.title,
      register: `${kind.toUpperCase()}E`,
      received: uart.events.rx.mask,
      pending: () => this.pendingEvents,
      mask: () => this.eventMask,
      holdsData: () => this.#uart.runs("rx") && this.#uart.rx.holdsData,
    });
  }

  override get hardware(): string {
    return this.controller.name;
  }

  /** Plays the far end: sends bytes to the UART, by default at the rate that it expects. */
  inject(data: ArrayLike<number> | string, { baud }: { readonly baud?: number } = {}): void {
    const bytes = toBytes(data, LINE_CAPACITY - this.#uart.inputLength);
    const rate = baud === undefined ? this.#uart.baud("rx") : checkRange(
      "a rate",
      baud,
      1,
      1e8,
      "no generator is fast enough to receive more than 100 Mbaud",
    );
    if (this.mode.protocol === "uart" && rate > 0) return this.#uart.inject(bytes, rate);
    throw new SocError(`${this.label} is not set up as a UART with a running receive clock`, {
      hint: "`uart show` lists the controllers' modes and clocks",
    });
  }

  /** How many injected bytes have yet to arrive. */
  get arriving(): number {
    return this.#uart.inputLength;
  }

  /** Plays the far end: what the UART has sent since the last call, up to 1 MiB. */
  takeOutput(): Uint8Array {
    return this.#uart.takeOutput();
  }

  /** Its mode and its rates, without side effects. */
  inspect(): SerialInfo {
    const { protocol, loop, dataBits, stopBits, tx } = this.mode;
    const side = (direction: Direction): SerialInfo["tx"] => ({
      enabled: this.mode[direction].enabled,
      clock: clockName(this.engine.clockOf(this.controller, direction)),
      baud: Math.round(this.#uart.baud(direction)),
    });
    return {
      name: this.label,
      hardware: this.hardware,
      protocol,
      format: `${dataBits}${tx.parity[0].toUpperCase()}${stopBits}`,
      loopback: loop,
      tx: side("tx"),
      rx: side("rx"),
    };
  }

  override rings(): Ring[] {
    const { protocol, format, loopback, tx, rx } = this.inspect();
    if (protocol !== "uart" || this.engine.parametersOf(this.controller) < 0) return [];
    const status = !tx.enabled && !rx.enabled
      ? "disabled"
      : `${tx.baud} ${format}${loopback ? ", loop-back" : ""}`;
    const queues = DIRECTIONS.map((direction) => this.#uart[direction].inspect(this.label));
    return [{ name: this.label, index: 0, protocol: "UART descriptors", status, queues }];
  }

  override diagnose(): void {
    this.#uart.explain(this.#ringsInUse());
  }

  /** @internal */
  override wake(): void {
    this.#uart.wake();
  }

  /** @internal */
  override reset(): void {
    this.#uart.reset();
    this.update();
  }

  /** @internal */
  override muramWritten(address: number, size: number, from: Initiator): void {
    for (const direction of DIRECTIONS) {
      if (this.#uart.runs(direction)) this.#uart[direction].checkWrite(address, size, from);
    }
  }

  /** @internal */
  override command(opcode: number): string | undefined {
    if (this.engine.parametersOf(this.controller) < 0) return `${this.title} has no parameter page`;
    return this.#uart.command(opcode) ? undefined : `${this.title} has no opcode ${opcode}`;
  }

  protected get mode(): LineMode {
    return this.#state.mode;
  }

  /** Decodes the mode registers. */
  protected abstract readMode(): LineMode;

  /** @internal */
  protected abstract get pendingEvents(): number;

  /** @internal */
  protected abstract get eventMask(): number;

  /** The events that are flagged and not masked. */
  protected get unmasked(): number {
    return this.pendingEvents & this.eventMask;
  }

  protected abstract raise(events: number): void;

  /** Checks the set-up of a direction that has just been enabled. */
  protected enabled(direction: Direction): void {
    const { protocol } = this.mode;
    if (this.#uart.runs(direction)) this.#uart[direction].verify(this.#ringsInUse());
    else if (protocol !== "uart" && protocol !== "qmc") {
      this.report(rules.notModelled, { what: `${this.title} in ${protocol}` });
    }
  }

  /** Takes in whatever a register write has changed. */
  protected update(): void {
    const before = this.mode;
    const mode = this.#state.mode = this.readMode();
    for (const direction of DIRECTIONS) {
      if (mode[direction].enabled && !before[direction].enabled) this.enabled(direction);
    }
    this.updateInterrupt();
    this.engine.wake();
  }

  protected updateInterrupt(): void {
    this.#line?.set(this.unmasked !== 0);
    this.engine.request(this.controller.vector, this.unmasked !== 0);
  }

  #ringsInUse(): DescriptorRing[] {
    return this.engine.units(SerialController).flatMap((other) =>
      DIRECTIONS.filter((it) => other.#uart.runs(it)).map((it) => other.#uart[it])
    );
  }
}
