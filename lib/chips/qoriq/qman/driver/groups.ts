import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import { lookUp } from "../../../../engine/support/suggest.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { bitsIn } from "../../dpaa/layout.ts";
import { checkGroup } from "../layout/chips.ts";
import * as commands from "../layout/commands.ts";
import { curve, groupCommand, groupMask, type GroupRecord } from "../layout/commands.ts";
import type { QmanDriver } from "./qman.ts";

type Verb = keyof typeof commands.verbs;

const MAX_COUNT = 0xff * 2 ** 31;
const curveOf = { green: "green", yellow: "yellow", red: "red" } as const;

/** Random early drop: none up to an average of `min`, `chance` at `max`, and all beyond. */
export interface WredCurve {
  readonly min: number;
  readonly max: number;
  /** From 1/64 to 1, in steps of 1/64. */
  readonly chance: number;
}

/** How to set a congestion group up. Counts are rounded up to 8 significant bits. */
export interface CongestionGroupOptions {
  /** It is congested above this count, until the count falls below 7/8 of it. */
  readonly threshold: number;
  /** What it counts; `bytes` by default. */
  readonly unit?: "bytes" | "frames";
  /** Rejects all frames while it is congested. */
  readonly tailDrop?: boolean;
  readonly wred?: Readonly<Partial<Record<keyof typeof curveOf, WredCurve>>>;
  /** The portals that hear of changes; by default the first. */
  readonly notify?: readonly number[];
}

/** What QMan answers to the query for a congestion group. */
export interface CongestionGroupStatus {
  readonly congested: boolean;
  readonly count: number;
  readonly average: number;
  readonly threshold: number;
}

/** The commands for congestion groups. */
export class CongestionGroups {
  readonly #machine: Machine;
  readonly #qman: QmanDriver;

  /** @internal */
  constructor(machine: Machine, qman: QmanDriver) {
    this.#machine = machine;
    this.#qman = qman;
  }

  /** Sets a group up, or changes it. Its count is kept. */
  configure(group: number, options: CongestionGroupOptions): Pending<void> {
    const { threshold, unit = "bytes", tailDrop = false, wred = {} } = options;
    const portals = (options.notify ?? [undefined]).map((it) => this.#qman.portal(it).index);
    const record: Partial<GroupRecord> = {
      threshold: commands.thresholdWord(
        checkRange(
          "a threshold",
          threshold,
          0,
          MAX_COUNT,
          "QMan keeps it as 8 bits, shifted left by up to 31",
        ),
      ),
      countsFrames: lookUp("unit", unit, { bytes: 0, frames: 1 }),
      tailDrop: Number(Boolean(tailDrop)),
      notify: 1,
      greenEnabled: 0,
      yellowEnabled: 0,
      redEnabled: 0,
    };
    for (const [name, shape] of Object.entries(wred)) {
      const colour = lookUp("colour", name, curveOf);
      if (!shape) continue;
      record[`${colour}Enabled`] = 1;
      record[`${colour}Curve`] = curveWord(shape);
    }
    return this.#set(group, portals, "modify group", record);
  }

  /** Gives a group up. Its queues must be out of service by now. */
  delete(group: number): Pending<void> {
    return this.#set(group, [], "initialize group", {});
  }

  /** Asks for a group's state. */
  query(group: number): Pending<CongestionGroupStatus> {
    return this.#run("query group", group, {}).map((response) => {
      const { record, count, average } = groupCommand.decode(response);
      return {
        congested: record.congested === 1,
        count: Number(count),
        average: Number(average),
        threshold: commands.thresholdOf(record.threshold),
      };
    });
  }

  /** Asks which groups are congested. */
  congested(): Pending<number[]> {
    return this.#run("query congestion", 0, {}).map(congestedIn);
  }

  /** Sets a group's targets, and then runs a command on it. */
  #set(group: number, portals: number[], name: Verb, record: Partial<GroupRecord>): Pending<void> {
    checkGroup(this.#qman.variant, group);
    const targets = this.#setTargets(group, portals);
    const run = (): Pending<Uint8Array> => this.#run(name, group, record);
    return this.#machine.spawn(function* () {
      yield* targets;
      yield* run();
    }, { name: `${name} ${group}` });
  }

  #run(
    name: Verb,
    group: number,
    record: Partial<GroupRecord>,
  ): Pending<Uint8Array> {
    const command = groupCommand.encode({
      group: checkGroup(this.#qman.variant, group),
      mask: commands.maskFor(record, groupMask),
      record: record as GroupRecord,
    });
    return this.#qman.portal().command(name, command, `group ${group}`);
  }

  /** From revision 3 on a command changes one target. New ones come first, lest none be left. */
  *#setTargets(group: number, wanted: readonly number[]): Steps<void> {
    const { set, portal } = commands.targetUpdate;
    let words = [wanted.reduce((word, index) => (word | 0x8000_0000 >>> index) >>> 0, 0)];
    if (this.#qman.variant.third) {
      const { portals } = groupCommand.decode(yield* this.#run("query group", group, {}));
      const unwanted = bitsIn(portals).filter((index) => !wanted.includes(index));
      words = [
        ...wanted.map((index) => portal.put(index, set.mask)),
        ...unwanted.map((index) => portal.put(index)),
      ];
    }
    for (const targets of words) yield* this.#run("modify group", group, { targets });
  }
}

/** The groups that a response to "query congestion" names. */
export function congestedIn(response: Uint8Array): number[] {
  return bitsIn(response.subarray(commands.CONGESTION_BITS));
}

function curveWord({ min, max, chance }: WredCurve): number {
  checkRange(
    "the end of a WRED curve",
    max,
    1,
    MAX_COUNT,
    "QMan keeps it as 8 bits, shifted left by up to 31",
  );
  checkRange("the start of a WRED curve", min, 0, max - 1, "a curve starts before it ends");
  if (!(chance >= 1 / 64 && chance <= 1)) {
    throw new SocError(`the chance of a WRED curve must be from 1/64 to 1, not ${chance}`);
  }
  const [mantissa, exponent] = commands.scaled(max);
  const steps = Math.round(64 * chance);
  const slope = 4 * steps / (mantissa * 2 ** exponent - min);
  let shift = 0;
  while (slope * 2 ** shift < 63.5) shift++;
  return curve.maxMantissa.put(mantissa) | curve.maxExponent.put(exponent) |
    curve.slopeMantissa.put(Math.min(127, Math.round(slope * 2 ** shift))) |
    curve.slopeExponent.put(shift) | curve.top.put(steps - 1);
}
