import { checkRange } from "../../../../engine/support/errors.ts";
import { thermal } from "../layout/abi.ts";
import { highestId, listed, type NameOrId } from "../layout/chips.ts";
import { Refusal } from "./dispatcher.ts";
import type { Outbox } from "./outbox.ts";
import { Service, type ServiceContext } from "./service.ts";

/** Stand-ins, in thousandths of a degree Celsius like every temperature of the ABI. */
const AT_BOOT = 40_000;
const SHUTDOWN = 105_000;
const ABSOLUTE_ZERO = -273_150;

/** A thermal zone as the firmware knows it. Temperatures are in thousandths of a degree Celsius. */
export interface ZoneState {
  readonly id: number;
  readonly name: string;
  readonly temperature: number;
  /** The trip that is armed, if any. */
  readonly trip: { readonly low: number; readonly high: number } | null;
}

type Zone = { -readonly [K in keyof ZoneState]: ZoneState[K] };

/** MRQ_THERMAL, both ways. */
export class ThermalService extends Service {
  readonly #outbox: Outbox;
  readonly #state = this.keep({
    zones: new Map<number, Zone>(
      listed(this.context.chip.zones).map((
        zone,
      ) => [zone.id, { ...zone, temperature: AT_BOOT, trip: null }]),
    ),
  });

  /** @internal */
  constructor(context: ServiceContext, outbox: Outbox) {
    super(context, "thermal");
    this.#outbox = outbox;
    this.serve(thermal.queryAbi, ({ type }) => this.checkServed(thermal.queryAbi.mrq, type));
    this.serve(thermal.getNumZones, () => ({ count: highestId(context.chip.zones) + 1 }));
    this.serve(thermal.getTemp, ({ zone }) => ({ temperature: this.#zone(zone).temperature }));
    this.serve(thermal.getThermtrip, ({ zone }) => this.#zone(zone) && { temperature: SHUTDOWN });
    this.serve(thermal.setTrip, ({ zone: id, low, high, enabled }) => {
      const zone = this.#zone(id);
      if (enabled && low > high) throw new Refusal("EINVAL", "the low trip is above the high one");
      zone.trip = enabled ? { low, high } : null;
      this.#check(zone);
    });
  }

  /** A zone, without a request. */
  inspect(zone: NameOrId): ZoneState {
    return structuredClone(this.#find(zone));
  }

  /** Heats or cools a zone. Returns whether that reached its trip, of which the CPU is then told. */
  setTemperature(zone: NameOrId, millicelsius: number): boolean {
    const found = this.#find(zone);
    found.temperature = checkRange(
      "a temperature in m°C",
      millicelsius,
      ABSOLUTE_ZERO,
      2 ** 31 - 1,
    );
    return this.#check(found);
  }

  /** @internal */
  override restart(): void {
    for (const zone of this.#state.zones.values()) zone.trip = null;
  }

  #find(zone: NameOrId): Zone {
    return this.#zone(this.resolve("thermal zone", this.context.chip.zones, zone));
  }

  /** Zones are counted from 0, but not every number has a sensor. */
  #zone(id: number): Zone {
    const zone = this.#state.zones.get(id);
    if (zone) return zone;
    if (id > highestId(this.context.chip.zones)) {
      throw new Refusal("EINVAL", `there is no zone ${id}`);
    }
    throw new Refusal("ENOENT", `zone ${id} has no sensor`);
  }

  /** A trip fires once; the CPU arms the next. */
  #check(zone: Zone): boolean {
    const { id, temperature, trip } = zone;
    if (!trip || (trip.low < temperature && temperature < trip.high)) return false;
    zone.trip = null;
    this.#outbox.post(thermal.hostTripReached.mrq, thermal.hostTripReached.encode({ zone: id }));
    return true;
  }
}
