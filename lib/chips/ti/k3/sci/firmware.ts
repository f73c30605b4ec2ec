// K3's system firmware: K2G's devices and clocks, for many hosts, and processor control.
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { SciFirmware } from "../../keystone/sci/firmware/firmware.ts";
import type { Handler } from "../../keystone/sci/firmware/handlers.ts";
import { Nack } from "../../keystone/sci/firmware/nack.ts";
import type { SciRequest } from "../../keystone/sci/firmware/transport.ts";
import { header } from "../../keystone/sci/layout/messages.ts";
import { type K3Chip, k3ChipOf } from "../chips/chip.ts";
import { proxyOf } from "../sproxy/layout.ts";
import { SecureProxy } from "../sproxy/model.ts";
import { control, LOCAL_RESET, status, unserved } from "./layout.ts";
import { Processors } from "./processors.ts";
import { rules } from "./rules.ts";
import { ProxyTransport } from "./transport.ts";

/** A remote processor as the firmware has it: all that decides whether, and how, it runs. */
export interface SciProcessorInfo {
  readonly id: number;
  /** That of its device. */
  readonly name: string;
  readonly device: number;
  /** The host that controls it. */
  readonly owner: number | null;
  readonly powered: boolean;
  readonly clocked: boolean;
  readonly localReset: boolean;
  readonly halted: boolean;
  readonly bootVector: number;
  /** The flags of PROC_SET_CONFIG. */
  readonly config: number;
}

/** K3's system controller. It serves each host on that host's threads of the secure proxy. */
export class K3SciFirmware extends SciFirmware {
  override readonly standIns: readonly string[] = [
    "its version, its service time, and the text of its log",
    "every clock rate, and the names of clocks",
    "at boot the devices that the tree's power-domains name are on, until a host sets their state",
    "SYS_RESET puts devices, clocks and processors back as at boot, and resets nothing else",
    "the resets of a device hold only a remote core, and no core is halted at boot",
    "any host may request a free processor, and ask for any processor's status",
    "PROC_WAIT_STATUS looks once, and a request with another host's id gets a NACK",
  ];
  readonly #chip: K3Chip;
  readonly #proxy: SecureProxy;
  readonly #processors: Processors;
  /** By processor, whether it waits for an interrupt. */
  readonly #isIdle = new Map<number, () => boolean>();

  /** @internal */
  constructor(context: DeviceContext) {
    const chip = k3ChipOf(context.node.tree)!;
    const proxy = context.modelOf(proxyOf(context.node)!, SecureProxy);
    super(context, { chip: chip.sci, transport: new ProxyTransport(context, proxy, chip.hosts) });
    this.#chip = chip;
    this.#proxy = proxy;
    this.#processors = new Processors(this.machine, this.name, chip, (id) => this.#statusOf(id));
  }

  /** The remote processors, without side effects. */
  processors(): SciProcessorInfo[] {
    return this.#chip.processors.map(({ id }) => this.processor(id));
  }

  /** @internal */
  processor(id: number): SciProcessorInfo {
    const { device, clock } = this.#processors.factsOf(id);
    const record = this.#processors.recordOf(id);
    const { name, resets } = this.power.inspect(device);
    return {
      id,
      name,
      device,
      owner: record.owner,
      powered: this.power.isOn(device),
      clocked: this.clockTree.isRunning({ device, clock }),
      localReset: (resets & LOCAL_RESET) !== 0,
      halted: control.halt.get(record.control) === 1,
      bootVector: record.vector,
      config: record.config,
    };
  }

  /** @internal Wires a core to its processor. */
  connect(id: number, master: Initiator, isIdle: () => boolean): void {
    this.#proxy.identify(master, id);
    this.#isIdle.set(id, isIdle);
  }

  /** @internal */
  protected override handlerFor(request: SciRequest): Handler {
    const { type, host } = header.decode(request.bytes);
    if (host !== request.host) throw new Nack(undefined, `it is not from host ${host}`);
    if (unserved.has(type)) throw new Nack(rules.notServed, "socsh's firmware does not serve it");
    const own: Readonly<Record<string, Handler>> = this.#processors.handlers;
    return own[this.#chip.sci.messageName(type) ?? ""] ?? super.handlerFor(request);
  }

  /** @internal */
  protected override forget(): void {
    this.#processors.reset();
  }

  #statusOf(id: number): number {
    const { modes } = this.#processors.factsOf(id);
    return status.wfi.put(Number(this.#isIdle.get(id)?.() ?? false)) |
      status.clockGated.put(Number(!this.processor(id).clocked)) |
      status.lockStepPermitted.put(Number(modes.includes("lock-step")));
  }
}
