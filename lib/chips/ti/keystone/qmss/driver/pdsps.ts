import { Component } from "../../../../../engine/component.ts";
import type { Interrupt } from "../../../../../engine/bus/interrupt.ts";
import type { Machine } from "../../../../../engine/machine.ts";
import type { Pending } from "../../../../../engine/time/pending.ts";
import { unknownName } from "../../../../../engine/support/suggest.ts";
import type { Steps } from "../../../../../engine/time/task.ts";
import { type AccumulatorDriver, Channels } from "../../accumulator/driver/accumulator.ts";
import { PdspPort } from "../../accumulator/driver/pdsp.ts";
import {
  type AccumulatorEntry,
  channelsOf,
  FIRMWARES,
  PACINGS,
  type PdspFirmware,
} from "../../accumulator/layout.ts";
import { type QosDriver, qosDriver } from "../../qos/driver/clusters.ts";
import { QosPort } from "../../qos/driver/commands.ts";
import { type QosSchedulerDriver, schedulerDriver } from "../../qos/driver/scheduler.ts";
import { signatures } from "../../qos/layout.ts";
import { QmssError, within } from "../errors.ts";
import {
  channelsFor,
  lineNames,
  MICROSECONDS_PER_TICK,
  type PdspSpec,
  type RangeSpec,
} from "../tree.ts";

/** What the driver knows of one PDSP: its firmware, and a driver for each that it can run. */
export class PdspDriver extends Component {
  readonly id: number;
  readonly channels: Channels;
  readonly qos: QosDriver;
  readonly scheduler: QosSchedulerDriver;
  readonly #port: PdspPort;
  readonly #ranges: readonly RangeSpec[];
  readonly #state: { firmware: PdspFirmware; constant: number };

  /** Of `ranges` it serves those whose channels are its own, and have an interrupt. */
  constructor(
    machine: Machine,
    name: string,
    spec: PdspSpec,
    { ranges, interrupts, deliver }: {
      readonly ranges: readonly RangeSpec[];
      readonly interrupts: readonly Interrupt[];
      readonly deliver: (entries: AccumulatorEntry[]) => void;
    },
  ) {
    super(machine, name, `${name}/driver/firmware${spec.id}`);
    this.id = spec.id;
    this.#ranges = ranges.filter(({ accumulator }) => accumulator?.pdsp === spec.id);
    const state = this.#state = this.keep({ firmware: spec.firmware, constant: 0 });
    const port = this.#port = new PdspPort(machine, spec);
    this.channels = new Channels(machine, name, port, () => state.firmware, deliver);
    this.qos = qosDriver(machine, new QosPort(port, "QMSS_QCMD", state));
    this.scheduler = schedulerDriver(machine, new QosPort(port, "QMSS_QOS_SCHED", state));
    for (const { channel } of this.#ranges.flatMap(channelsFor)) {
      interrupts.find((line) => line.name === lineNames.channel(spec.id, channel))
        ?.handle(() => this.channels.service(channel));
    }
  }

  get firmware(): PdspFirmware {
    return this.#state.firmware;
  }

  get accumulator(): AccumulatorDriver {
    return this.channels.driver;
  }

  /** Loads and starts a firmware. An accumulator then gets the tree's channels, if it has them. */
  load(image: PdspFirmware | Uint8Array): Pending<void> {
    if (image instanceof Uint8Array) {
      within("an image's size", image.length, [
        1,
        Math.min(this.#port.spec.iram.size, 0x4000),
        "it must fit the PDSP's instruction RAM",
      ]);
    } else if (!FIRMWARES.includes(image)) throw unknownName("firmware", String(image), FIRMWARES);
    return this.machine.spawn(() => this.#load(image), { name: `loading pdsp${this.id}` });
  }

  *#load(image: PdspFirmware | Uint8Array): Steps<void> {
    this.channels.forget();
    const firmware = this.#state.firmware = yield* this.#port.load(image);
    if (firmware === "qos" || firmware === "qos-scheduler") {
      this.#state.constant = signatures[firmware].timer;
    }
    for (const range of this.#ranges) {
      const { entries, pacing, microseconds, multiQueue } = range.accumulator!;
      const ticks = Math.floor(microseconds / MICROSECONDS_PER_TICK);
      const mask = multiQueue ? 2 ** range.count - 1 : undefined;
      for (const { channel, queue } of channelsFor(range)) {
        if (channel >= channelsOf(firmware)) continue;
        const options = { queue, mask, entries, pacing: PACINGS[pacing], ticks };
        yield* this.channels.enable(channel, options, true);
      }
    }
  }
}

/** The PDSP `id`, or the first, if it runs the firmware `wanted` in any build. */
export function running(
  all: readonly PdspDriver[],
  id: number | undefined,
  wanted: PdspFirmware,
): PdspDriver {
  const family = (firmware: PdspFirmware): string => firmware.replace(/\d+$/, "");
  const found = all.find((pdsp) =>
    (id === undefined || pdsp.id === id) && family(pdsp.firmware) === family(wanted)
  );
  if (found) return found;
  const who = id === undefined ? "no PDSP runs" : `pdsp${id} does not run`;
  const hint = all.length === 0
    ? "the board's tree lists none"
    : `load it with \`qmss firmware ${id ?? all.at(-1)!.id} ${wanted}\`, or loadFirmware()`;
  throw new QmssError("QMSS_NOT_INITIALIZED", `${who} the firmware ${wanted}`, hint);
}
