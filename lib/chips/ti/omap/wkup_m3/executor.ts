// A Wakeup M3 that executes. Its interrupts are from the source of TI's firmware.
import {
  Executor,
  type ExecutorContext,
} from "../../../../interfaces/remoteproc/execution/executor.ts";
import { CortexM } from "../../../arm/cortex_m.ts";
import { FIRST_IRQ } from "../../../arm/layout.ts";
import { type RealFirmware, WakeupM3Core, type WakeupM3Hardware } from "./model.ts";
import { mapPowerRegisters } from "./power.ts";

/** Stand-ins: its clock, and the size of its NVIC. */
const HERTZ = 100_000_000;
const NVIC = { interrupts: 64, priorityBits: 3 };

class WakeupM3Executor extends Executor implements RealFirmware {
  readonly cpus: readonly [CortexM];

  constructor(context: ExecutorContext, hardware: WakeupM3Hardware | undefined) {
    super(context);
    const onEvent = (): void => hardware?.sendEvent();
    this.cpus = [
      new CortexM(this.machine, {
        ...this.wiring,
        ...NVIC,
        model: "cortex-m3",
        hertz: HERTZ,
        onEvent,
      }),
    ];
    if (hardware) mapPowerRegisters(this.cpus[0], hardware);
  }

  setInterrupt(irq: number, high: boolean): void {
    this.cpus[0].nvic.setInput(FIRST_IRQ + irq, high);
  }

  isEnabled(irq: number): boolean {
    return this.cpus[0].nvic.state.enabled.has(FIRST_IRQ + irq);
  }
}

WakeupM3Core.makeExecutor = (context, hardware) => new WakeupM3Executor(context, hardware);
