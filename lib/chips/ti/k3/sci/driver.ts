import type { Decoded, Members } from "../../../../engine/registers/wire.ts";
import { checkRange } from "../../../../engine/support/errors.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";
import { type Blocking, blocking } from "../../../../engine/time/blocking.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { WaitOptions } from "../../../../engine/time/runner.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { SciDriver } from "../../keystone/sci/driver/driver.ts";
import type { Link } from "../../keystone/sci/driver/link.ts";
import type { SciId } from "../../keystone/sci/layout/chip.ts";
import type { Message } from "../../keystone/sci/layout/messages.ts";
import { type K3Chip, k3ChipOf } from "../chips/chip.ts";
import { messages } from "./layout.ts";

/** The flags to set and to clear in a processor's configuration or control. */
export interface SciFlagChange extends WaitOptions {
  readonly set?: number;
  readonly clear?: number;
}

/** The firmware's answer to PROC_GET_STATUS. */
export interface SciProcessorStatus {
  readonly bootVector: number;
  readonly config: number;
  readonly control: number;
  readonly status: number;
}

const nothing = (): void => {};

/** Processor control. A processor is named by its id, or by the name of its device. */
export class SciProcessorCalls {
  readonly #link: Link;
  readonly #chip: K3Chip;

  /** @internal */
  constructor(link: Link, chip: K3Chip) {
    this.#link = link;
    this.#chip = chip;
  }

  /** Takes control of it, which all changes need. */
  request(processor: SciId, options?: WaitOptions): Pending<void> {
    return this.#link.call(messages.procRequest, this.#named(processor), options).map(nothing);
  }

  release(processor: SciId, options?: WaitOptions): Pending<void> {
    return this.#link.call(messages.procRelease, this.#named(processor), options).map(nothing);
  }

  handOver(processor: SciId, host: number, options?: WaitOptions): Pending<void> {
    const request = { ...this.#named(processor), to: host };
    return this.#link.call(messages.procHandover, request, options).map(nothing);
  }

  /** Sets where it starts, and changes its configuration. */
  configure(processor: SciId, bootVector: number, change: SciFlagChange = {}): Pending<void> {
    const { set = 0, clear = 0, timeout } = change;
    const request = { ...this.#named(processor), vector: bootVector, set, clear };
    return this.#link.call(messages.procSetConfig, request, { timeout }).map(nothing);
  }

  /** Bit 0 halts an R5F. */
  control(processor: SciId, { set = 0, clear = 0, timeout }: SciFlagChange): Pending<void> {
    const request = { ...this.#named(processor), set, clear };
    return this.#link.call(messages.procSetControl, request, { timeout }).map(nothing);
  }

  status(processor: SciId, options?: WaitOptions): Pending<SciProcessorStatus> {
    return this.#link.call(messages.procGetStatus, this.#named(processor), options).map(
      ({ vector, config, control, status }) => ({ bootVector: vector, config, control, status }),
    );
  }

  #named(processor: SciId): { processor: number } {
    if (typeof processor === "number") {
      return {
        processor: checkRange(
          "a processor's id",
          processor,
          0,
          0xff,
          "a message has a byte for it",
        ),
      };
    }
    const { processors, sci } = this.#chip;
    const names = processors.map(({ device }) => sci.deviceName(device));
    const found = processors[names.indexOf(String(processor).toLowerCase())];
    if (found) return { processor: found.id };
    throw unknownName("processor", String(processor), names, "`sci processors` lists them");
  }
}

/**
 * The host's TI-SCI driver on K3, which also controls processors.
 *
 * ```ts
 * import { boot } from "socsh";
 * import { K3SciDriver } from "socsh/k3";
 * const { processors } = (await boot("am64")).driver(K3SciDriver);
 * processors.request("r5fss0_core0");
 * processors.control("r5fss0_core0", { set: 1 });
 * processors.status("r5fss0_core0").control; // 1
 * ```
 */
export class K3SciDriver extends SciDriver {
  readonly processors: Blocking<SciProcessorCalls>;

  /** @internal */
  constructor(context: DriverContext) {
    const chip = k3ChipOf(context.node.tree)!;
    super(context, chip.sci);
    this.processors = blocking(this.machine, new SciProcessorCalls(this.link, chip));
  }

  /** @internal Sends a request, and waits for its reply. */
  call<Q extends Members, R extends Members>(
    message: Message<Q, R>,
    values: Partial<Decoded<Q>>,
  ): Decoded<R> {
    return this.machine.block(() => this.link.call(message, values));
  }
}
