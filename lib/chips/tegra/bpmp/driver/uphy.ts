import type { Pending } from "../../../../engine/time/pending.ts";
import { uphy } from "../layout/abi.ts";
import type { Client } from "./client.ts";

/** A step of lane margining: an offset along `x` or `y`, in ones' complement, for so many blocks. */
export interface Margin {
  readonly enable: boolean;
  /** Clears the lane's error count first. */
  readonly clear?: boolean;
  readonly x?: number;
  readonly y?: number;
  readonly blocks?: number;
}

/** MRQ_UPHY, from Tegra194 on. */
export class UphyCalls {
  readonly #client: Client;

  /** @internal */
  constructor(client: Client) {
    this.#client = client;
  }

  /** Turns a PCIe controller on or off. */
  setController(controller: number, on: boolean): Pending<void> {
    return this.#client.perform(uphy.pcieControllerState, { controller, enable: Number(on) });
  }

  /** Turns the PLL of a PCIe endpoint on or off. */
  setEndpointPll(controller: number, on: boolean): Pending<void> {
    const operation = on ? uphy.pcieEpControllerPllInit : uphy.pcieEpControllerPllOff;
    return this.#client.perform(operation, { controller });
  }

  setMargin(lane: number, { enable, clear = false, ...step }: Margin): Pending<void> {
    const request = { lane, enable: Number(enable), clear: Number(clear), ...step };
    return this.#client.perform(uphy.pcieLaneMarginControl, request);
  }

  /** The errors that margining has seen on a lane. */
  marginErrors(lane: number): Pending<number> {
    return this.#client.call(uphy.pcieLaneMarginStatus, { lane }).map(({ errors }) => errors);
  }
}
