import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { thermal } from "../layout/abi.ts";
import { idOf, type NameOrId, nameOrId } from "../layout/chips.ts";
import type { Client } from "./client.ts";

/** A thermal zone as the CPU can learn it. */
export interface ZoneInfo {
  readonly id: number;
  readonly name: string;
  readonly temperature: number;
}

/** MRQ_THERMAL. Temperatures are in thousandths of a degree Celsius. */
export class ThermalCalls {
  readonly #client: Client;

  /** @internal */
  constructor(client: Client) {
    this.#client = client;
  }

  temperature(zone: NameOrId): Pending<number> {
    return this.#client.call(thermal.getTemp, this.#id(zone)).map(({ temperature }) => temperature);
  }

  /** Where the hardware shuts the chip down. */
  shutdownTemperature(zone: NameOrId): Pending<number> {
    return this.#client.call(thermal.getThermtrip, this.#id(zone)).map(({ temperature }) =>
      temperature
    );
  }

  /** Asks to be told, once, when the zone reaches either limit. See the driver's `onThermalTrip`. */
  setTrip(zone: NameOrId, low: number, high: number): Pending<void> {
    return this.#client.perform(thermal.setTrip, { ...this.#id(zone), low, high, enabled: 1 });
  }

  clearTrip(zone: NameOrId): Pending<void> {
    return this.#client.perform(thermal.setTrip, { ...this.#id(zone), enabled: 0 });
  }

  info(zone: NameOrId): Pending<ZoneInfo> {
    const { zone: id } = this.#id(zone);
    const name = nameOrId(this.#client.chip.zones, id);
    return this.temperature(id).map((temperature) => ({ id, name, temperature }));
  }

  /** Every zone that has a sensor. */
  list(): Pending<ZoneInfo[]> {
    return this.#client.sequence("thermal.list", () => this.#list());
  }

  *#list(): Steps<ZoneInfo[]> {
    const { count } = yield* this.#client.call(thermal.getNumZones, {});
    return yield* this.#client.enumerate(count - 1, (id) => this.info(id));
  }

  #id(zone: NameOrId): { zone: number } {
    return { zone: idOf("thermal zone", this.#client.chip.zones, zone) };
  }
}
