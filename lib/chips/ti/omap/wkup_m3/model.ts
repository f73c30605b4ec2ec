// The Wakeup M3's memories and reset line, by Linux's wkup_m3_rproc.c and omap_prm.c.
import { registers } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { resetRegistersOf, resets } from "./layout.ts";

const { held, done } = resets;
const control = registers({ rstctrl: { offset: 0, fields: { held } } });
const status = registers({ rstst: { offset: 0, access: "write-1-to-clear", fields: { done } } });

/** The core that the firmware runs on. */
export class WakeupM3Core extends Device {
  override readonly standIns: readonly string[] = [
    "the firmware runs from the start, whatever is loaded; the first release of reset restarts it",
  ];
  /** What runs on it, if the tree has the IPC node. It is told when the reset line changes. */
  firmware: { reset(running: boolean): void; stall(stalled: boolean): void } | undefined;
  readonly #state = this.keep({ released: false });

  constructor(context: DeviceContext) {
    super(context);
    for (const memory of ["umem", "dmem"]) {
      const { address, size } = this.window(memory);
      this.machine.addRam(`${this.name}.${memory}`, address, size);
    }
    const at = resetRegistersOf(this.node);
    if (!at) return;
    const regs = this.map(status, { at: at.status, name: "status" });
    const onWrite = (value: number): void => {
      const running = held.get(value) === 0;
      if (running && this.#state.released) return;
      this.#state.released = running;
      if (running) regs.rstst |= done.mask;
      this.firmware?.reset(running);
    };
    this.map(control, { at: at.control, name: "control", hooks: { rstctrl: { onWrite } } });
  }

  override stall(stalled: boolean): void {
    this.firmware?.stall(stalled);
  }

  override restart(): void {
    this.firmware?.reset(true);
  }
}
