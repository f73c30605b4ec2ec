import { checkRange } from "../../../../engine/support/errors.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import * as abi from "../layout/abi.ts";
import type { Client } from "./client.ts";

/** A cluster runs at `referenceRate * ndiv / (pdiv * mdiv)`. */
export interface CpuLimits {
  readonly referenceRate: number;
  readonly pdiv: number;
  readonly mdiv: number;
  readonly ndivMin: number;
  readonly ndivMax: number;
}

/** The NDIV that each voltage index from `vfloor` to `vceil` allows. */
export interface VoltageHints extends CpuLimits {
  readonly ndiv: readonly number[];
  readonly vfloor: number;
  readonly vceil: number;
  readonly vindexMult: number;
  readonly vindexDiv: number;
}

/** What a client needs of the memory, in kilobytes per second. */
export interface Bandwidth {
  readonly average?: number;
  readonly isochronous?: number;
  readonly peak?: number;
}

/** What the CPU and the memory can run at. Rates are in hertz. */
export class FrequencyCalls {
  readonly #client: Client;

  /** @internal */
  constructor(client: Client) {
    this.#client = client;
  }

  /** CPU_VHINT, on Tegra186. */
  voltageHints(cluster: number): Pending<VoltageHints> {
    const client = this.#client;
    const { size } = abi.voltageHints;
    return client.sequence(
      "frequencies.voltageHints",
      () =>
        client.withBuffer(size, function* (address) {
          yield* client.perform(abi.cpuVhint, { address, cluster });
          const bytes = client.machine.bus.readBytes(address, size);
          const { reserved: _, ...hints } = abi.voltageHints.decode(bytes);
          return hints;
        }),
    );
  }

  /** CPU_NDIV_LIMITS, from Tegra194 on. */
  cpuLimits(cluster: number): Pending<CpuLimits> {
    return this.#client.call(abi.cpuNdivLimits, { cluster }).map(({ err: _, ...limits }) => limits);
  }

  /** EMC_DVFS_LATENCY: the memory's rates, and the nanoseconds that a change to each takes. */
  memoryRates(): Pending<{ rate: number; latency: number }[]> {
    return this.#client.call(abi.emcDvfsLatency, {}).map(({ count, pairs }) =>
      pairs.slice(0, count).map(({ kilohertz, latency }) => ({ rate: kilohertz * 1000, latency }))
    );
  }

  /** BWMGR_INT, on Tegra234: states a client's need, and returns the memory's new rate. */
  requestBandwidth(client: number, { average, isochronous, peak }: Bandwidth): Pending<number> {
    const request = {
      client,
      niso: average,
      iso: isochronous,
      floor: peak,
      unit: abi.floorUnits.kBps,
    };
    return this.#client.call(abi.bwmgrInt.calcAndSet, request).map(({ rate }) => Number(rate));
  }

  /** BWMGR_INT, on Tegra234: limits the memory's rate. */
  capMemoryRate(rate: number): Pending<void> {
    checkRange("a rate in Hz", rate, 0, Number.MAX_SAFE_INTEGER);
    return this.#client.perform(abi.bwmgrInt.capSet, { rate: BigInt(rate) });
  }
}
