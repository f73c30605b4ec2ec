import type { Internals } from "../internals.ts";
import { rules } from "./rules.ts";
import { DeviceEvent } from "../time/scheduler.ts";
import type { TraceSource } from "../diagnostics/trace.ts";

/** Stand-in: from a raised line to the first instruction of its handler, in nanoseconds. */
const ENTRY_LATENCY = 500;
export const STORM_LENGTH = 10_000;

/** An interrupt as software sees it. */
export interface Interrupt {
  readonly device: string;
  /** Its name within the device. */
  readonly name: string;
  /** Its number in the device tree, or `undefined` if it does not go to the host. */
  readonly number: number | undefined;
  readonly raised: boolean;
  /** @internal Whether its device has raised it, but an injected fault keeps that from software. */
  readonly isLost?: boolean;
  /** How often it has risen. */
  readonly count: number;
  /**
   * Calls `handler` shortly after the line rises, and again for as long as it stays raised.
   * Returns a function that removes the handler. A driver that claims the line only at times says
   * when with `claimed`, from kept state, so that its claim survives a snapshot.
   */
  handle(handler: () => void, claimed?: () => boolean): () => void;
}

/** Where faults strike a line. */
export function interruptPoint({ device, name }: Interrupt): string {
  return `irq ${device}.${name}`;
}

/** An interrupt as its device drives it. */
export class InterruptLine implements Interrupt {
  readonly device: string;
  readonly name: string;
  readonly number: number | undefined;
  readonly #internals: Internals;
  readonly #fullName: string;
  /** `driven` is the device's level, and `raised` what arrives; only a fault sets them apart. */
  readonly #state: {
    driven: boolean;
    raised: boolean;
    edge: boolean;
    count: number;
    calls: number;
  };
  readonly #handlers = new Map<() => void, () => boolean>();
  readonly #entry: DeviceEvent;
  readonly #arrival: DeviceEvent;
  readonly #source: TraceSource;
  /** @internal The processor that serves it, for the trace, if that is not the host. */
  servedBy: string | undefined;

  /** @internal */
  constructor(internals: Internals, device: string, name: string, number?: number, to?: string) {
    this.#internals = internals;
    this.device = device;
    this.name = name;
    this.number = number;
    this.servedBy = number === undefined ? to : undefined;
    this.#fullName = `${device}.${name}`;
    const key = `${device}/irq/${name}`;
    this.#state = internals.store.keep(key, {
      driven: false,
      raised: false,
      edge: false,
      count: 0,
      calls: 0,
    });
    this.#entry = new DeviceEvent(internals.scheduler, key, () => this.#enter());
    this.#arrival = new DeviceEvent(internals.scheduler, `${key}/late`, (edge) => {
      if (edge) this.#pulse();
      else this.#show(true);
    });
    const host = (): string | undefined => number === undefined ? undefined : internals.host.name;
    const label = number === undefined ? name : `${name} (IRQ ${number})`;
    this.#source = {
      device,
      kind: "irq",
      describe: (up) => `${label} ${up ? "rises" : "falls"}`,
      to: (up) => (up && (this.servedBy ?? host())) || device,
      signal: (value) => ({ name, width: 1, value }),
    };
    internals.interrupts.push(this);
  }

  get raised(): boolean {
    return this.#state.raised;
  }

  /** @internal */
  get isLost(): boolean {
    return this.#state.driven && !this.#state.raised;
  }

  get count(): number {
    return this.#state.count;
  }

  /** Drives the level. Setting the level that it has is free, so derive it after every change. */
  set(raised: boolean): void {
    const state = this.#state;
    if (state.driven === Boolean(raised)) return;
    state.driven = !state.driven;
    // A rise that is still on its way never arrives.
    if (!state.driven && !state.raised) this.#arrival.cancel(0);
    else if (!state.driven || !this.#upset(0)) this.#show(state.driven);
  }

  /** Signals an edge: handlers run once, although the line is low again by then. */
  pulse(): void {
    if (!this.#upset(1)) this.#pulse();
  }

  handle(handler: () => void, claimed: () => boolean = () => true): () => void {
    this.#handlers.set(handler, claimed);
    this.#request();
    return () => {
      this.#handlers.delete(handler);
    };
  }

  /** @internal Lets a level whose rise was dropped arrive after all. */
  recover(): void {
    if (this.#state.driven && !this.#arrival.isScheduled(0)) this.#show(true);
  }

  /** Whether an injected fault drops or delays this rise. */
  #upset(edge: number): boolean {
    const { upsets } = this.#internals;
    const delay = upsets.any ? upsets.strike(this.device, interruptPoint(this)) : undefined;
    if (delay !== undefined && delay !== Infinity) this.#arrival.after(delay, edge);
    return delay !== undefined;
  }

  #pulse(): void {
    this.#state.edge = this.#isHandled();
    this.#state.driven = false;
    this.#show(true);
    this.#show(false);
  }

  #show(raised: boolean): void {
    const state = this.#state;
    if (state.raised === raised) return;
    state.raised = raised;
    state.calls = 0;
    if (raised) state.count++;
    this.#internals.trace.record(this.#source, this.device, Number(raised), 0);
    if (this.#internals.interruptListeners.any) this.#internals.interruptListeners.call(this);
    this.#request();
  }

  #isHandled(): boolean {
    for (const claimed of this.#handlers.values()) if (claimed()) return true;
    return false;
  }

  #request(): void {
    if (!this.#state.raised || !this.#isHandled() || this.#entry.isScheduled()) return;
    this.#entry.after(this.#internals.timing.latency(this.#fullName, ENTRY_LATENCY));
  }

  #enter(): void {
    const state = this.#state;
    if (!state.raised && !state.edge) return;
    state.edge = false;
    state.calls++;
    for (const [handler, claimed] of this.#handlers) if (claimed()) handler();
    if (state.calls < STORM_LENGTH) return this.#request();
    const details = { line: `${this.device} ${this.name}`, count: STORM_LENGTH };
    this.#internals.findings.report(rules.interruptStorm, details, this.device, "host");
  }
}
