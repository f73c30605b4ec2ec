// The TI-SCI requests that start and stop a core, in the order of Linux's ti_k3_r5_remoteproc.c and
// ti_k3_m4_remoteproc.c.
import type { Decoded, Members } from "../../../../engine/registers/wire.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import * as common from "../../keystone/sci/layout/messages.ts";
import type { K3Processor } from "../chips/facts.ts";
import { config, control, LOCAL_RESET, messages } from "../sci/layout.ts";
import { configOf, type CoreSpec, modeOf } from "./tree.ts";

/** Sends a request, and returns its reply. It throws for a NACK. */
export type Call = <Q extends Members, R extends Members>(
  message: common.Message<Q, R>,
  values: Partial<Decoded<Q>>,
) => Decoded<R>;

/** The flags that a tree decides. */
const CHOSEN = config.atcm.mask | config.btcm.mask | config.atcmAtZero.mask |
  config.lockStep.mask | config.singleCore.mask | config.thumbExceptions.mask;

export class CoreSequence {
  readonly #spec: CoreSpec;
  readonly #call: Call;

  constructor(spec: CoreSpec, call: Call) {
    this.#spec = spec;
    this.#call = call;
  }

  /** Whether the core is on, out of reset and not halted. */
  isRunning(): boolean {
    const { processor } = this.#spec;
    if (!this.#isOutOfReset(processor)) return false;
    return !control.halt.get(
      this.#call(messages.procGetStatus, { processor: processor.id }).control,
    );
  }

  /** Takes control of the core, and powers its memories while the core itself stays still. */
  prepare(): void {
    const { clusterDevice, cluster, processor } = this.#spec;
    const flags = configOf(this.#spec);
    for (const { id } of this.#cores) this.#call(messages.procRequest, { processor: id });
    for (const core of this.#cores) {
      this.#setLocalReset(core, true);
      if (!this.#isR5f) continue;
      this.#setHalt(core, true);
      this.#call(messages.procSetConfig, {
        processor: core.id,
        set: flags,
        clear: CHOSEN & ~flags,
      });
    }
    // Linux claims the cluster exclusively, so a boot loader must not hold it without need.
    if (clusterDevice !== undefined && !this.#isOn(clusterDevice)) {
      this.#setPower(clusterDevice, true);
    }
    // The second core cannot be on without the first, so that is powered too, and held in reset.
    const [first] = cluster;
    if (first !== processor && !this.#isOn(first.device)) {
      this.#setLocalReset(first, true);
      this.#setPower(first.device, true);
    }
    for (const { device } of this.#cores) this.#setPower(device, true);
    if (!this.#isR5f) return;
    for (const core of this.#cores) this.#setLocalReset(core, false);
  }

  start(entry: number): void {
    const { processor } = this.#spec;
    if (!this.#isR5f) return this.#setLocalReset(processor, false);
    this.#call(messages.procSetConfig, { processor: processor.id, vector: entry });
    for (const core of this.#cores.toReversed()) this.#setHalt(core, false);
  }

  /** Lets another host take control. A restart of the firmware may have done that already. */
  release(): void {
    for (const { id: processor } of this.#cores) {
      this.#call(messages.procRequest, { processor });
      this.#call(messages.procRelease, { processor });
    }
  }

  /** Resets the core, and powers off whatever the cluster's other core does not need. */
  stop(): void {
    for (const core of this.#cores) this.#setLocalReset(core, true);
    for (const core of this.#spec.cluster.toReversed()) {
      if (this.#isOutOfReset(core)) return;
      this.#setPower(core.device, false);
    }
  }

  /** Outside split mode, the first core's driver has both. */
  get #cores(): readonly K3Processor[] {
    const { cluster, processor } = this.#spec;
    return modeOf(this.#spec) === "split" ? [processor] : cluster;
  }

  get #isR5f(): boolean {
    return this.#spec.variant.kind === "r5f";
  }

  #isOn(device: number): boolean {
    const { current } = this.#call(common.messages.getDeviceState, { device });
    return current === common.deviceConditions.on;
  }

  #isOutOfReset({ device }: K3Processor): boolean {
    const { current, resets } = this.#call(common.messages.getDeviceState, { device });
    return current === common.deviceConditions.on && !(resets & LOCAL_RESET);
  }

  #setPower(device: number, on: boolean): void {
    const state = common.deviceStates[on ? "on" : "off"];
    this.#call(common.messages.setDeviceState, { device, state });
  }

  #setLocalReset({ device }: K3Processor, asserted: boolean): void {
    this.#call(common.messages.setDeviceResets, { device, resets: asserted ? LOCAL_RESET : 0 });
  }

  #setHalt({ id }: K3Processor, halted: boolean): void {
    const change = halted ? { set: control.halt.mask } : { clear: control.halt.mask };
    this.#call(messages.procSetControl, { processor: id, ...change });
  }
}

/** Throws for the second core of a cluster that the tree does not have in split mode. */
export function checkStandsAlone(spec: CoreSpec, name: string): void {
  const mode = modeOf(spec);
  if (mode === "split" || spec.cluster[0] === spec.processor) return;
  throw new SocError(`${name} does not run by itself: its cluster is in ${mode} mode`, {
    hint: "boot the cluster's first core, or set ti,cluster-mode = <0>",
  });
}
