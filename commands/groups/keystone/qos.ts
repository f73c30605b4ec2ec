import type { PdspInfo, QosRate } from "../../../lib/chips/ti/keystone/mod.ts";
import { formatTime, SocError } from "../../library.ts";
import { command, flag, one, option, optional, type Type } from "../../shell/command.ts";
import { parseQuantity } from "../../shell/numbers.ts";
import { counted, type Style, table } from "../../shell/style.ts";
import { duration, oneOf, upTo, word32 } from "../../shell/types.ts";
import { pdspsOf, timerConstant } from "./acc.ts";
import { driverOf, listOf, pdspOption, poolOf, poolOption, queueNumber } from "./qmss_types.ts";

const BIT_RATE = {
  name: "bit rate",
  units: { bit: 1, kbit: 1e3, mbit: 1e6, gbit: 1e9 },
  smallest: "number of bits a second",
  examples: "64kbit, 2.5Mbit or 1Gbit",
};

/** In bytes a second. */
const bitRate: Type<number> = { parse: (word) => Number(parseQuantity(word, BIT_RATE)) / 8 };
const pdsp = pdspOption;
const kind = one(oneOf("kind", ["cluster", "port"]));
const egress = one(queueNumber);
const limit = option("BYTES", word32, "the backlog at which a queue drops; by default none");
const DEFAULT_BURST = 3000;

function showQos({ id, firmware, state, qos }: PdspInfo, style: Style): string[] {
  const { base, tick, shapers } = qos!;
  return [
    `${style.strong(`pdsp${id}`)}: ${firmware}, ${state}, queues from ${base}, ` +
    `a tick of ${formatTime(Math.round(tick))}`,
    ...shapers.flatMap(({ name, enabled, egress, queues }) => [
      `${name}: ${enabled ? "enabled" : style.warn("disabled")}, to queue ${egress.join(", ")}`,
      ...table(
        style,
        ["QUEUE", "ROLE", "WAITING", "FORWARDED", "DROPPED"],
        queues.map((it) => [it.queue, it.role, it.waiting, it.forwarded, it.dropped].map(String)),
        [0, 2, 3, 4],
      ).map((line) => `  ${line}`),
    ]),
  ];
}

const NO_QOS = "no PDSP runs a QoS firmware; `qmss firmware` loads qos or qos-scheduler";

const ingress = ({ queues }: { queues: number[] }): string =>
  `ingress ${queues.length === 1 ? "queue" : "queues"} ${queues.join(", ")}`;

/** An option's values, of which a single one stands for all `length`. */
function oneEach(option: string, values: number[], length: number): number[] {
  if (values.length === 1) return Array(length).fill(values[0]);
  if (values.length === length) return values;
  throw new SocError(`${option} takes one value or ${length}, not ${values.length}`);
}

export const commands = [
  command({
    words: "qos show",
    summary: "Show the clusters and ports, with what each queue has forwarded and dropped.",
    example: "qos cluster 0 4010 40Mbit; qos offer 0 20 1000; run 2ms; qos show",
    run: ({ soc }) => pdspsOf(soc).filter(({ qos }) => qos !== null),
    show: (all, style) => all.length === 0 ? NO_QOS : all.flatMap((it) => showQos(it, style)),
  }),
  command({
    words: "qos setup",
    summary: "Set a QoS firmware's first ingress queue and its tick. Set the tick before rates.",
    args: { kind },
    options: {
      base: option("QUEUE", queueNumber, "the first ingress queue, a multiple of 32"),
      tick: option("TIME", duration, "how often credit is handed out"),
      pdsp,
    },
    example: "qos setup cluster --base 1024 --tick 50us",
    run({ soc }, { kind, base, tick, pdsp }) {
      const driver = driverOf(soc)[kind === "port" ? "scheduler" : "qos"](pdsp);
      const constant = tick === undefined ? undefined : timerConstant(tick);
      if (base !== undefined) driver.setBase(base);
      if (constant !== undefined) driver.setTimer(constant);
      return { base: driver.getBase() };
    },
    show: ({ base }) => `the ingress queues begin at ${base}`,
  }),
  command({
    words: "qos cluster",
    summary: "Configure and enable a cluster of token buckets, with a queue for each rate.",
    details: "Cluster N uses the queues from base + 8 * N on. Any packets that wait in the " +
      "cluster are dropped first. With --round-robin, cluster 7 shares one rate among " +
      "four high-priority and four low-priority queues.",
    args: {
      cluster: one(upTo(7, "the firmware has 8 clusters")),
      egress,
      rates: one(listOf(bitRate)),
    },
    options: {
      "burst": option("BYTES", word32, "the most credit that a queue can save up; 3000 by default"),
      "borrow": flag("let queues use the credit that others leave"),
      "round-robin": flag("serve queues 56 to 63 in turn"),
      limit,
      pdsp,
    },
    example: "qos cluster 0 4010 40Mbit,60Mbit --borrow",
    run({ soc }, { cluster, egress, rates, burst = DEFAULT_BURST, borrow, limit, pdsp, ...rest }) {
      const qos = driverOf(soc).qos(pdsp);
      const roundRobin = rest["round-robin"];
      if (roundRobin ? cluster !== 7 || rates.length > 1 : rates.length > 8) {
        throw new SocError(
          roundRobin ? "round robin takes cluster 7 and one rate" : "at most 8 rates fit",
        );
      }
      const credits = rates.map((rate) => qos.creditFor(rate));
      if (credits.some((credit, i) => credit > 0xffff || (credit === 0 && rates[i] > 0))) {
        throw new SocError("a rate must come to between 1 and 65535 bytes a tick", {
          hint: "`qos setup cluster --tick` changes the tick",
        });
      }
      const queues = Array.from(
        { length: roundRobin ? 8 : rates.length },
        (_, i) => 8 * cluster + i,
      );
      const maxCredit = Math.max(burst, ...credits);
      qos.disableCluster(cluster);
      queues.forEach((queue, i) =>
        qos.configureQueue(queue, { egress, credit: credits[i] ?? 0, maxCredit, limit })
      );
      qos.configureCluster(
        cluster,
        roundRobin
          ? { mode: "round-robin", egress: [egress], credit: credits[0], maxCredit }
          : { mode: "token-bucket", egress: [egress], queues, maxCredit: borrow ? maxCredit : 0 },
      );
      qos.enableCluster(cluster);
      const base = qos.getBase();
      return { cluster, queues: queues.map((queue) => base + queue), credits };
    },
    show: ingress,
  }),
  command({
    words: "qos port",
    summary: "Configure and enable a port of the scheduler.",
    details: "Each group has its strict-priority queues, then its weighted queues, then its " +
      "best-effort queues. If you ask for none of these, a group has one queue. There is " +
      "a group for each value of --shares, --committed or --peak. Weights and shares are " +
      "in bytes.",
    args: { port: one(upTo(11, "the scheduler has 12 ports")), egress, rate: one(bitRate) },
    options: {
      "strict": option(
        "N",
        upTo(8, "a group has at most 8 queues"),
        "queues of strict priority in each group",
      ),
      "weights": option(
        "W,...",
        listOf(word32),
        "add one weighted queue for each of these weights",
      ),
      "best-effort": option(
        "N",
        upTo(8, "a group has at most 8 queues"),
        "best-effort queues in each group, which get the bandwidth that is left",
      ),
      "shares": option("W,...", listOf(word32), "each group's weight"),
      "committed": option("RATE,...", listOf(bitRate), "each group's committed rate"),
      "peak": option("RATE,...", listOf(bitRate), "each group's peak rate"),
      "overhead": option("BYTES", upTo(0xff), "extra bytes to charge for each packet"),
      limit,
      pdsp,
    },
    example: "qos port 0 4010 100Mbit --strict 1 --weights 3000,1000",
    board: "k2hk",
    run({ soc }, values) {
      const { port, egress, rate, strict = 0, weights = [], overhead, limit, pdsp } = values;
      const { shares = [], committed = [], peak = [] } = values;
      const scheduler = driverOf(soc).scheduler(pdsp);
      const perGroup = strict + weights.length + (values["best-effort"] ?? 0) || 1;
      const queues = Array.from(
        { length: perGroup },
        (_, i) => ({ weight: weights[i - strict], limit }),
      );
      const rateOf = (bytes?: number): QosRate | undefined =>
        bytes === undefined ? bytes : { bytes };
      const length = Math.max(shares.length, committed.length, peak.length, 1);
      const groups = Array.from({ length }, (_, i) => ({
        ...{ strict, weighted: weights.length, queues, weight: shares[i] },
        committed: rateOf(committed[i]),
        peak: rateOf(peak[i]),
      }));
      scheduler.configurePort(port, { egress, rate: { bytes: rate }, overhead, groups });
      scheduler.enablePort(port);
      const base = scheduler.getBase();
      const numbers = groups.flatMap((_, group) =>
        queues.map((_, i) => base + scheduler.offsetOf(port, group, i))
      );
      return { port, queues: numbers };
    },
    show: ingress,
  }),
  command({
    words: "qos srio",
    summary: "Configure and enable SRIO tracking, for two to five transmit queues.",
    details: "The queues from BASE on are six garbage queues, five ingress queues to send on, " +
      "five queues to which sent packets return, and five completion queues to collect " +
      "them from. A transmit queue is served while the packets in flight on all transmit " +
      "queues together are fewer than its threshold.",
    args: { base: one(queueNumber), transmit: one(listOf(queueNumber)) },
    options: {
      thresholds: option(
        "N,...",
        listOf(upTo(0xff)),
        "one threshold for all transmit queues, or one for each; 4 by default",
      ),
      garbage: option(
        "Q,...",
        listOf(queueNumber),
        "where garbage descriptors go: one queue, or six; by default the pool's queue",
      ),
      pool: poolOption,
      pdsp,
    },
    example: "qos srio 1024 672,673 --thresholds 2,3; qos offer 1030 4 64; run 5us; qos",
    run({ soc }, { base, transmit: queues, thresholds = [4], garbage, pool, pdsp }) {
      const qos = driverOf(soc).qos(pdsp);
      if (queues.length < 2 || queues.length > 5) throw new SocError("give 2 to 5 transmit queues");
      if (base % 32 !== 0) throw new SocError(`the base must be a multiple of 32, not ${base}`);
      const transmit = oneEach("--thresholds", thresholds, queues.length)
        .map((threshold, i) => ({ queue: queues[i], threshold }));
      garbage = oneEach("--garbage", garbage ?? [poolOf(soc, pool).queue.id], 6);
      qos.disableSrio();
      qos.configureSrio({ base, transmit, garbage });
      qos.enableSrio();
      return queues.map((transmit, i) => (
        { ingress: base + 6 + i, transmit, sent: base + 11 + i, completion: base + 16 + i }
      ));
    },
    show: (sets, style) =>
      table(
        style,
        ["INGRESS", "TRANSMIT", "SENT", "COMPLETION"],
        sets.map((set) => Object.values(set).map(String)),
        [0, 1, 2, 3],
      ),
  }),
  command({
    words: "qos disable",
    summary: "Disable a cluster, a port or SRIO tracking. A cluster or a port drops its packets.",
    args: { kind: one(oneOf("kind", ["cluster", "port", "srio"])), number: optional(upTo(0xff)) },
    options: { pdsp },
    example: "qos cluster 0 4010 40Mbit; qos disable cluster 0",
    run({ soc }, { kind, number, pdsp }) {
      if ((kind === "srio") !== (number === undefined)) {
        throw new SocError(kind === "srio" ? "srio takes no number" : `say which ${kind}`);
      }
      if (number === undefined) driverOf(soc).qos(pdsp).disableSrio();
      else if (kind === "port") driverOf(soc).scheduler(pdsp).disablePort(number);
      else driverOf(soc).qos(pdsp).disableCluster(number);
      return { kind, number: number ?? null };
    },
    show: ({ kind, number }) =>
      `${number === null ? "SRIO tracking" : `${kind} ${number}`} is disabled`,
  }),
  command({
    words: "qos offer",
    summary: "Push COUNT packets of SIZE bytes on a queue at once.",
    args: {
      queue: one(queueNumber),
      count: one(word32),
      size: one(upTo(0x1ffff, "a queue has 17 bits for a packet's size")),
    },
    options: { pool: poolOption },
    example: "qos cluster 0 4010 8Mbit; qos offer 0 10 100; run 1ms; qmss show 4010",
    run({ soc }, { queue, count, size, pool: name }) {
      const handle = driverOf(soc).queue(queue);
      const pool = poolOf(soc, name);
      const { bufferSize, name: source } = pool.info;
      const needed = count * (bufferSize > 0 ? Math.ceil(size / bufferSize) || 1 : 1);
      if (needed > pool.count) {
        const has = `the pool ${source} has ${pool.count}`;
        throw new SocError(`that takes ${counted(needed, "descriptor")}, and ${has}`, {
          hint: "make a larger one with `qmss pool`, and name it with --pool",
        });
      }
      const data = new Uint8Array(size);
      for (let i = 0; i < count; i++) pool.send(handle, data);
      return { queue, count, size };
    },
    show: ({ queue, count, size }) =>
      `pushed ${counted(count, "packet")} of ${counted(size, "byte")} on queue ${queue}`,
  }),
];
