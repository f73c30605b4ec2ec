import { checkRange, checkWord, SocError } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { I2cBus } from "../../../../interfaces/i2c/bus.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { doorbells } from "../../hsp/layout.ts";
import { Hsp } from "../../hsp/model.ts";
import { ivcQueueSize } from "../../ivc/layout.ts";
import { ping } from "../layout/abi.ts";
import { CHANNELS, GEOMETRY, wiringOf } from "../layout/channels.ts";
import { type BpmpChip, chipOf } from "../layout/chips.ts";
import { BpmpError, mrqCode, type MrqReply } from "../layout/frame.ts";
import { ClockService } from "./clocks.ts";
import { CpuService } from "./cpu.ts";
import { DebugService } from "./debug.ts";
import { debugFiles } from "./debug_files.ts";
import { Dispatcher } from "./dispatcher.ts";
import { EmcService } from "./emc.ts";
import { I2cService } from "./i2c.ts";
import { IdentityService } from "./identity.ts";
import { ModuleService } from "./modules.ts";
import { PowerService } from "./power.ts";
import type { Interceptor, MrqRequest } from "./request_channels.ts";
import { Refusals } from "./refusals.ts";
import { ResetService } from "./resets.ts";
import type { Service, ServiceContext } from "./service.ts";
import { ThermalService } from "./thermal.ts";
import { TraceService } from "./trace.ts";
import { Transport } from "./transport.ts";
import { UphyService } from "./uphy.ts";

/**
 * The Boot and Power Management Processor's firmware. Drivers reach it through its channels; this
 * class is for playing the world around it, and for looking inside.
 */
export class BpmpFirmware extends Device {
  override readonly standIns: readonly string[] = [
    "all latencies, and the firmware's tag",
    "the clock topology and its rounding, until `clk import` replaces parents and rates",
    "the state at boot: clocks unclaimed, resets released, power domains off, zones at 40 °C",
    "the CPU and memory frequency tables, thermal shutdown limits, and lane margin errors",
    "the debugfs files, and the format of the firmware's trace",
    "the secure CPU's channel: any master may use it, and it rings the ccplex_tz doorbell",
    "the I2C devices of the tree, which are plain register files",
  ];
  readonly chip: BpmpChip;
  readonly clocks: ClockService;
  readonly resets: ResetService;
  readonly power: PowerService;
  readonly thermal: ThermalService;
  readonly modules: ModuleService;
  /** The bus behind MRQ_I2C. */
  readonly i2c: I2cBus;
  readonly #dispatcher: Dispatcher;
  readonly #transport: Transport;
  readonly #services: readonly Service[];

  /** @internal */
  constructor(device: DeviceContext) {
    super(device);
    const { machine, name, node, bus } = device;
    const wiring = wiringOf(node);
    const hsp = device.modelOf(wiring.hsp, Hsp);
    if (hsp.dimensions.doorbells <= doorbells.bpmp) {
      throw node.error(`mboxes refers to ${wiring.hsp.path}, which has no doorbells`);
    }
    for (const address of Object.values(wiring.queues(0))) {
      if (bus.isRam(address, CHANNELS * ivcQueueSize(GEOMETRY))) continue;
      throw node.error(`its shared memory at ${hex(address)} is in no mmio-sram or memory node`);
    }
    const chip = this.chip = chipOf(node);
    const dispatcher = this.#dispatcher = new Dispatcher(machine, name, chip);
    const context: ServiceContext = { machine, name, node, chip, bus, dispatcher };
    this.#transport = new Transport(context, wiring, hsp, device.addInitiator("ccplex_tz"));

    const identity = new IdentityService(context);
    const clocks = this.clocks = new ClockService(context);
    const resets = this.resets = new ResetService(context);
    const power = this.power = new PowerService(context, clocks.tree);
    const thermal = this.thermal = new ThermalService(context, this.#transport.outbox);
    const emc = new EmcService(context, clocks.tree);
    const uphy = new UphyService(context);
    const i2c = new I2cService(context);
    this.i2c = i2c.bus;
    this.modules = new ModuleService(context);
    const subjects = { identity, clocks, resets, power, thermal, emc, uphy };
    this.#services = [
      ...Object.values(subjects),
      i2c,
      this.modules,
      new CpuService(context),
      new TraceService(context),
      new DebugService(context, debugFiles(chip, subjects)),
      new Refusals(context),
    ];
  }

  get suspended(): boolean {
    return this.#transport.suspended;
  }

  /** Whether requests without a CRC header are refused, as in Tegra234's safety builds. */
  get requireCrc(): boolean {
    return this.#dispatcher.settings.requireCrc;
  }

  set requireCrc(required: boolean) {
    if (required && this.chip.name !== "tegra234") throw new SocError("only Tegra234 has the CRC");
    this.#dispatcher.settings.requireCrc = required;
  }

  /**
   * Lets a script answer, fail or delay an MRQ. Returns a function that ends this.
   *
   * ```ts
   * import { boot, bpmpErrors, BpmpFirmware } from "socsh";
   * const soc = await boot("tegra186");
   * soc.model(BpmpFirmware).intercept("clk", () => ({ err: bpmpErrors.EACCES, delay: 5_000 }));
   * soc.bpmp.transfer("clk").err; // -13
   * ```
   */
  intercept(mrq: string | number, intercept: Interceptor): () => void {
    const { interceptors } = this.#transport.hooks;
    const entry = { mrq: mrqCode(mrq), intercept };
    interceptors.push(entry);
    return () => {
      if (interceptors.includes(entry)) interceptors.splice(interceptors.indexOf(entry), 1);
    };
  }

  /** Calls `listener` as the firmware takes each request. Returns a function to stop. */
  onMrq(listener: (request: MrqRequest) => void): () => void {
    return this.#transport.hooks.listeners.add(listener);
  }

  /** Stops working, with nothing lost, or goes on. */
  override stall(stalled: boolean): void {
    this.#transport.stall(stalled);
  }

  /** Sends the CPU a request of the BPMP's own. */
  request(mrq: string | number, payload: Uint8Array = new Uint8Array(0)): Pending<MrqReply> {
    return this.#transport.outbox.request(mrqCode(mrq), payload);
  }

  /** Pings the CPU. */
  ping(challenge: number): Pending<number> {
    return this.request(ping.mrq, ping.encode({ challenge })).map(({ err, data }) => {
      if (err < 0) throw new BpmpError("the ping to the CPU", err);
      return ping.response.decode(data).reply;
    });
  }

  /** Stops serving. Requests under way are lost. */
  suspend(): void {
    this.#transport.suspend();
  }

  /** Serves again, with its state intact, and asks for a new handshake on every channel. */
  resume(): void {
    if (!this.suspended) throw new SocError("the BPMP is not suspended");
    this.#transport.resume();
  }

  /**
   * Starts afresh, and asks for a new handshake. Enable counts, trips, modules and requests under
   * way are lost; rates, resets and power domains are hardware, and stay.
   */
  override restart(): void {
    for (const service of this.#services) service.restart();
    this.#transport.outbox.clear(new SocError("the BPMP restarted"));
    this.#transport.resume();
  }

  /** Leaves a channel as an earlier boot stage would: established, after so many exchanges. */
  warmStart(channel: number, exchanges: number): void {
    checkRange("a channel", channel, 0, CHANNELS - 1, `the firmware has ${CHANNELS} channels`);
    this.#transport.presetCounters(channel, checkWord("the number of exchanges", exchanges));
  }
}
