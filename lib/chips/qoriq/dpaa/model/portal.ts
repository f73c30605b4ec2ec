import { describeFields, type Fields } from "../../../../engine/registers/fields.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { isSwapped } from "../../byte_order.ts";
import { type Architecture, CACHE_ENABLED_SIZE, type CommandPlace, type Line } from "../layout.ts";
import { rules } from "../rules.ts";
import { architectureOf, type Block, indexOf, inhibitedSizeOf } from "../tree.ts";
import { CacheArea } from "./area.ts";
import { CommandRegister } from "./command_register.ts";
import { type InterruptRegisters, latch } from "./interrupts.ts";

/** Stand-in: in so many nanoseconds a portal takes the commands in its ring, and runs a dequeue. */
const STEP_TIME = 20;

/** What the software portals of BMan and QMan do alike. */
export abstract class Portal extends Device {
  readonly index: number;
  protected readonly architecture: Architecture;
  protected readonly area: CacheArea;
  /** Where its cache-inhibited registers are. */
  protected readonly inhibited: number;
  readonly #line = this.interrupt(0, { name: "portal" });
  readonly #work = this.event("work", () => {
    this.#state.busy = false;
    if (!this.#isStopped) this.work();
  });
  readonly #state = this.keep({ busy: false, stoppedBy: new Set<string>() }, "work");
  readonly #commands: CommandRegister;

  constructor(context: DeviceContext, block: Block, place: CommandPlace) {
    super(context);
    this.index = indexOf(this.node, block);
    this.architecture = architectureOf(this.node.tree);
    const cached = this.window(0);
    const inhibited = this.window(1);
    const needed = inhibitedSizeOf(this.architecture);
    if (cached.size < CACHE_ENABLED_SIZE || inhibited.size < needed) {
      throw this.node.error(`reg must give ${hex(CACHE_ENABLED_SIZE)} bytes, then ${hex(needed)}`);
    }
    const { bus } = this.machine;
    if (bus.isMapped(cached.address, 1) || bus.isMapped(cached.address + cached.size - 1, 1)) {
      throw this.node.error(`its area at ${hex(cached.address)} overlaps something else`);
    }
    this.inhibited = inhibited.address;
    if (this.architecture === "arm") {
      context.addGate(this.node, ({ address }, from) => {
        const offset = address - inhibited.address;
        const misplaced = offset < inhibitedSizeOf("powerpc");
        if (misplaced) this.report(rules.wrongLayout, { offset }, from);
        return !misplaced;
      });
    }
    this.area = new CacheArea(this.machine, this.bus.initiator, cached.address);
    this.#commands = new CommandRegister(this.machine, this.area, place, {
      execute: (command, response) => this.execute(command, response),
      isStopped: () => this.#isStopped,
    });
  }

  /** Stops or frees its manager's clock. `cause` is a clause. Its cached area is still memory. */
  setStopped(cause: string, stopped: boolean): void {
    if (stopped) this.#state.stoppedBy.add(cause);
    else if (this.#state.stoppedBy.delete(cause)) {
      this.#commands.resume();
      this.lookForWork();
    }
  }

  get isIdle(): boolean {
    return !this.#state.busy && this.#commands.fill === 0;
  }

  /** Has the portal work soon, unless it has nothing to do. */
  lookForWork(): void {
    if (this.hasWork) this.scheduleWork();
  }

  override diagnose(): void {
    const [cause] = this.#state.stoppedBy;
    if (!cause) this.diagnoseRunning();
    else if (this.hasWork || this.#commands.fill > 0) {
      this.report(rules.clockStopped, { portal: this.name, cause });
    }
  }

  protected abstract get hasWork(): boolean;

  protected abstract diagnoseRunning(): void;

  /** Runs a management command, whose verb has no valid bit, and fills in the blank response. */
  protected abstract execute(command: Line, response: Uint8Array): void;

  /** Does what the rings ask for. */
  protected abstract work(): void;

  /** Has `work` called soon, unless it is due anyway. */
  scheduleWork(): void {
    if (this.#state.busy) return;
    this.#state.busy = true;
    this.#work.after(this.latency(STEP_TIME));
  }

  protected get isBusy(): boolean {
    return this.#state.busy;
  }

  protected latch(regs: InterruptRegisters, causes: number): void {
    latch(regs, this.#line, causes);
  }

  /** Reports a CFG that was written in a little-endian CPU's order. `known` are its bits. */
  protected checkByteOrder(value: number, known: number, from: Initiator): void {
    if (isSwapped(value, known)) this.report(rules.byteSwapped, { register: "CFG", value }, from);
  }

  protected diagnoseInhibit(regs: InterruptRegisters, names: Fields, offset: number): void {
    const causes = describeFields(names, regs.isr & regs.ier);
    if (!regs.iir || !causes) return;
    this.report(rules.inhibited, { causes, register: this.inhibited + offset });
  }

  get #isStopped(): boolean {
    return this.#state.stoppedBy.size > 0;
  }
}
