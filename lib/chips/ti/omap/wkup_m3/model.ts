// The Wakeup M3's memories and reset line, by Linux's wkup_m3_rproc.c and omap_prm.c.
import { registers } from "../../../../engine/registers/layout.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import type {
  Executor,
  ExecutorContext,
} from "../../../../interfaces/remoteproc/execution/executor.ts";
import { RemoteCore } from "../../../../interfaces/remoteproc/model/core.ts";
import type { RemoteCoreInfo } from "../../../../interfaces/remoteproc/model/state.ts";
import { type SharedMemory, within } from "../../../../interfaces/remoteproc/tree.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { memoriesOf, MEMORY_ALIAS, resetRegistersOf, resets } from "./layout.ts";
import type { PowerSurroundings } from "./power.ts";

const { held, done } = resets;
const control = registers({ rstctrl: { offset: 0, fields: { held } } });
const status = registers({ rstst: { offset: 0, access: "write-1-to-clear", fields: { done } } });

/** What firmware that executes needs of the hardware around the M3. */
export interface WakeupM3Hardware extends PowerSurroundings {
  /** SEV, which interrupts the MPU. */
  sendEvent(): void;
}

/** The NVIC of an M3 that executes. */
export interface RealFirmware {
  setInterrupt(irq: number, high: boolean): void;
  isEnabled(irq: number): boolean;
}

/** The firmware that socsh plays. */
interface PlayedFirmware {
  reset(running: boolean): void;
  stall(stalled: boolean): void;
  state(): RemoteCoreInfo["state"];
  readonly hardware: WakeupM3Hardware;
}

/** The core that the firmware runs on. */
export class WakeupM3Core extends RemoteCore {
  /** @internal Set by executor.ts, which is loaded only when it is needed. */
  static makeExecutor: (
    context: ExecutorContext,
    hardware: WakeupM3Hardware | undefined,
  ) => Executor & RealFirmware;
  override readonly standIns: readonly string[] = [
    "unless it executes, TI's firmware is played from the start, whatever is loaded; " +
    "the first release of reset restarts it",
  ];
  /** What runs on it, if the tree has the IPC node. It is told when the reset line changes. */
  firmware: PlayedFirmware | undefined;
  readonly #state = this.keep({ released: false });
  readonly #memories = memoriesOf(this.node);
  #executor: Executor & RealFirmware | undefined;

  constructor(context: DeviceContext) {
    super(context, "core");
    for (const memory of ["umem", "dmem"]) {
      const { address, size } = this.window(memory);
      this.machine.addRam(`${this.name}.${memory}`, address, size);
    }
    this.translateWith((address) => this.real ? this.#inside(address) ?? address : address);
    const at = resetRegistersOf(this.node);
    if (!at) return;
    const regs = this.map(status, { at: at.status, name: "status" });
    const onWrite = (value: number): void => {
      const running = held.get(value) === 0;
      if (running && this.#state.released) return;
      this.#state.released = running;
      if (running) regs.rstst |= done.mask;
      this.#drive(running);
    };
    this.map(control, { at: at.control, name: "control", hooks: { rstctrl: { onWrite } } });
  }

  /** @internal Its NVIC, while it executes. */
  get real(): RealFirmware | undefined {
    return this.#executor?.active ? this.#executor : undefined;
  }

  override inspect(): RemoteCoreInfo {
    const info = super.inspect();
    return this.real || !this.firmware ? info : { ...info, state: this.firmware.state() };
  }

  override stall(stalled = true): void {
    if (this.real) super.stall(stalled);
    else this.firmware?.stall(stalled);
  }

  override crash(reason?: string): void {
    if (this.real) return super.crash(reason);
    throw new SocError(`the firmware that socsh plays on ${this.name} cannot crash`, {
      hint: `\`fault stall ${this.name}\` freezes it`,
    });
  }

  override restart(): void {
    this.setReset(true);
    this.#drive(true);
  }

  /** @internal */
  override async loadExecutor(): Promise<void> {
    await import("./executor.ts");
  }

  protected override makeExecutor(context: ExecutorContext): Executor {
    if (!this.node.compatible.includes("ti,am3352-wkup-m3")) {
      throw this.cannotExecute("socsh has the registers for its firmware only on the AM335x");
    }
    return this.#executor = WakeupM3Core.makeExecutor(context, this.firmware?.hardware);
  }

  protected get bootAddress(): number {
    return 0;
  }

  protected visibleMemory(): SharedMemory[] {
    return this.#memories;
  }

  /** No program plays this core, so it needs no mailbox. */
  protected openMailbox(): void {}

  protected readMailbox(): void {}

  protected writeMailbox(): boolean {
    return true;
  }

  /** One firmware runs, and the other is kept in reset. */
  #drive(running: boolean): void {
    const executes = running && this.#executor?.chosen === true;
    this.setReset(!executes);
    this.firmware?.reset(running && !executes);
  }

  #inside(address: number): number | undefined {
    const plain = address >= MEMORY_ALIAS ? address - MEMORY_ALIAS : address;
    const memory = this.#memories.find((it) => within(plain, 1, it.address, it.size));
    return memory && plain - memory.address + memory.physical;
  }
}
