// Where QEMU's GIC goes, and how the models' lines reach it.
import type { Interrupt } from "../../engine/bus/interrupt.ts";
import { KIB } from "../../engine/support/units.ts";
import { type Window, windowsOf } from "../../formats/devicetree/addresses.ts";
import { unlessMalformed } from "../../formats/devicetree/clients.ts";
import { interruptsOf } from "../../formats/devicetree/interrupts.ts";
import {
  descendantsOf,
  type DeviceTree,
  isCompatible,
  type TreeNode,
} from "../../formats/devicetree/node.ts";
import { InputError } from "../../engine/support/errors.ts";
import { Device } from "../../platform/device.ts";
import type { InterruptRouter } from "../../platform/host_cpu.ts";
import type { Soc } from "../../soc/soc.ts";
import type { Qemu } from "./process.ts";

const VERSION_2 = ["arm,gic-400", "arm,cortex-a15-gic", "arm,cortex-a7-gic"];
const VERSION_3 = "arm,gic-v3";
/** As in plugin.c. */
const SHARED_INTERRUPTS = 960;
/** The sizes of QEMU's distributor, and of its CPU interface or redistributor. */
const SIZES = { 2: [4 * KIB, 8 * KIB], 3: [64 * KIB, 128 * KIB] };
/** A GIC-400 that is wired for pages of 64 KiB also shows its CPU interface at this offset. */
const WIDE_INTERFACE = { size: 128 * KIB, offset: 60 * KIB };

export interface Gic {
  readonly node: TreeNode;
  readonly version: 2 | 3;
  readonly distributor: Window;
  /** The CPU interface, or for version 3 the redistributor. */
  readonly perCpu: Window;
}

export function gicOf(tree: DeviceTree): Gic {
  const node = tree.nodes().find((it) => it.enabled && isCompatible(it, VERSION_3, ...VERSION_2));
  if (!node) throw new InputError(`${tree.source}: the tree has no GIC, which a guest needs`);
  const [distributor, perCpu] = windowsOf(node);
  if (!perCpu) throw node.error("reg must have the CPU's own registers after the distributor's");
  return { node, version: isCompatible(node, VERSION_3) ? 3 : 2, distributor, perCpu };
}

export function mapGic(qemu: Qemu, { version, distributor, perCpu }: Gic): void {
  const [distributorSize, perCpuSize] = SIZES[version];
  qemu.order("mapGic", distributor.address, distributorSize, 0);
  qemu.order("mapGic", perCpu.address, perCpuSize, 1);
  if (version === 2 && perCpu.size === WIDE_INTERFACE.size) {
    qemu.order("mapGic", perCpu.address + WIDE_INTERFACE.offset, perCpuSize, 1);
  }
}

/** Collects the changes of the GIC's inputs until the CPU next runs. */
export class GicInputs {
  /** For each line that can reach the GIC, the inputs that it drives now. */
  readonly #routes = new Map<Interrupt, () => number[]>();
  /** The inputs that each raised line holds high. Several lines may share one. */
  readonly #held = new Map<Interrupt, number[]>();
  /** The inputs that QEMU believes to be high. */
  readonly #sent = new Set<number>();
  /** The inputs that have changed, and whether each has risen on the way. */
  readonly #changed = new Map<number, boolean>();
  readonly #onChange: () => void;
  readonly #stops: (() => void)[] = [];

  constructor(soc: Soc, gic: Gic, onChange: () => void) {
    this.#onChange = onChange;
    const models = soc.models(Device);
    const routers = models.filter((model): model is Device & InterruptRouter =>
      "outputsOf" in model
    );
    for (const line of soc.interrupts) {
      const { number } = line;
      if (number === undefined) continue;
      const node = models.find(({ name }) => name === line.device)?.node;
      const controller = (node && controllerOf(node, number)) ?? gic.node;
      const router = routers.find((it) => it.node === controller);
      if (router) this.#routes.set(line, () => router.outputsOf(number));
      else if (controller === gic.node) this.#routes.set(line, () => [number]);
    }
    const followAll = (): void => this.#routes.forEach((_, line) => this.#follow(line));
    this.#stops.push(soc.onInterruptChange((line) => this.#follow(line)));
    for (const { routeListeners } of routers) this.#stops.push(routeListeners.add(followAll));
    followAll();
  }

  get haveChanged(): boolean {
    return this.#changed.size > 0;
  }

  /** The lines that are raised, each with the inputs that it reaches. */
  get raised(): ReadonlyMap<Interrupt, readonly number[]> {
    return this.#held;
  }

  /** Lists the changes as the plugin takes them, and returns their count. No edge is lost. */
  takeChanges(into: Uint16Array): number {
    let count = 0;
    for (const [input, hasRisen] of this.#changed) {
      if (hasRisen && this.#sent.has(input)) into[count++] = 2 * input;
      if (hasRisen) into[count++] = 2 * input + 1;
      if (this.#isHigh(input)) this.#sent.add(input);
      else {
        into[count++] = 2 * input;
        this.#sent.delete(input);
      }
    }
    this.#changed.clear();
    return count;
  }

  disconnect(): void {
    for (const stop of this.#stops) stop();
  }

  #follow(line: Interrupt): void {
    const route = this.#routes.get(line);
    if (!route) return;
    const before = this.#held.get(line) ?? [];
    const after = line.raised ? route().filter((input) => input < SHARED_INTERRUPTS) : [];
    for (const input of after) if (!this.#isHigh(input)) this.#changed.set(input, true);
    for (const input of before) if (!this.#changed.has(input)) this.#changed.set(input, false);
    if (line.raised) this.#held.set(line, after);
    else this.#held.delete(line);
    if (this.haveChanged) this.#onChange();
  }

  #isHigh(input: number): boolean {
    for (const inputs of this.#held.values()) if (inputs.includes(input)) return true;
    return false;
  }
}

/** A model takes its interrupts from its own node, or from one below it. */
function controllerOf(device: TreeNode, number: number): TreeNode | undefined {
  return [device, ...descendantsOf(device)]
    .flatMap((node) => unlessMalformed(() => interruptsOf(node)) ?? [])
    .find((spec) => spec.number === number)?.controller;
}
