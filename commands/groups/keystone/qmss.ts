import type { PdspFirmware } from "../../../lib/chips/ti/keystone/accumulator/layout.ts";
import { describeDescriptor } from "../../../lib/chips/ti/keystone/pktdma/descriptor.ts";
import {
  type QmssQueueType,
  qmssQueueTypes,
} from "../../../lib/chips/ti/keystone/qmss/driver/driver.ts";
import type { QmssManagerInfo, QmssQueueInfo } from "../../../lib/chips/ti/keystone/qmss/model.ts";
import { SocError } from "../../library.ts";
import { command, flag, one, option, optional, type Type } from "../../shell/command.ts";
import { columns, counted, type Style, table } from "../../shell/style.ts";
import { oneOf, text, upTo, word32 } from "../../shell/types.ts";
import { driverOf, modelOf, pointer, poolOf, poolOption, queueNumber, runs } from "./qmss_types.ts";

const queue = one(queueNumber);
const head = flag("at the head, not the tail");
const queueType = oneOf("type of queue", qmssQueueTypes);
const numberOrType: Type<number | QmssQueueType> = {
  parse: (word, session) => (/^\d/.test(word) ? queueNumber : queueType).parse(word, session),
  complete: queueType.complete,
};
const firmware = oneOf<PdspFirmware>("firmware", [
  "acc48",
  "acc32",
  "acc16",
  "qos",
  "qos-scheduler",
]);

function showManager(it: QmssManagerInfo, style: Style): string[] {
  const { name, first, count, linkRam0, linkRam1, regions } = it;
  const links = linkRam0 === 0
    ? style.warn("no linking RAM")
    : `${linkRam0} links in RAM 0${linkRam1 ? ", more in RAM 1" : ""}`;
  return [
    `${style.strong(name)}: queues ${first}..${first + count - 1}, ${links}`,
    ...regions.map(({ id, count, size, base, linkIndex }) =>
      `  region ${id}: ${count} descriptors of ${size} bytes at ${pointer(base)}, ` +
      `from link ${linkIndex}`
    ),
  ];
}

function showQueue(it: QmssQueueInfo, style: Style): string[] {
  const { queue, count, bytes, range, threshold, thresholdMet, starvation, starved, entries } = it;
  const facts = [
    `${counted(count, "descriptor")}, ${counted(bytes, "byte")}`,
    `threshold ${threshold.atLeast ? "at least" : "below"} ${threshold.entries}` +
    ` (${thresholdMet ? "met" : "not met"})`,
    ...starvation > 0 ? [`popped empty ${counted(starvation, "time")}`] : [],
    ...starved ? [style.warn("starved by a fault")] : [],
  ];
  const rows = entries.map((
    entry,
  ) => [pointer(entry.descriptor), `${entry.size}`, `${entry.packetSize}`]);
  return [
    `${style.strong(`queue ${queue}`)}${range ? ` (${range})` : ""}: ${facts.join(", ")}`,
    ...rows.length > 0 ? table(style, ["DESCRIPTOR", "HINT", "PACKET"], rows, [1, 2]) : [],
    ...count > entries.length ? [style.dim(`and ${count - entries.length} more`)] : [],
  ];
}

export const commands = [
  command({
    words: "qmss show",
    summary: "Show the queue managers and the queues in use, or one queue, without popping.",
    args: { queue: optional(queueNumber) },
    options: { limit: option("N", word32, "how many of a queue's entries to list; 16 by default") },
    example: "qmss push 4010; qmss show; qmss show 4010",
    run({ soc }, { queue, limit }) {
      const model = modelOf(soc);
      if (queue !== undefined) return model.queue(queue, { limit });
      const hasDriver = soc.devicesCalled(model.name)[0].driver;
      const open = hasDriver ? driverOf(soc).openQueues() : [];
      const numbers = new Set([...model.busyQueues(), ...open.map(({ queue }) => queue)]);
      const queues = [...numbers].sort((a, b) => a - b).map((number) => {
        const { count, bytes, range, starved } = model.queue(number, { limit: 0 });
        const name = open.find(({ queue }) => queue === number)?.name ?? null;
        return { queue: number, count, bytes, range, starved, open: name !== null, name };
      });
      return { managers: model.managers(), queues };
    },
    show(result, style) {
      if (!("managers" in result)) return showQueue(result, style);
      const rows = result.queues.map(({ queue, count, bytes, range, starved, open, name }) => [
        ...[queue, count, bytes].map(String),
        range ?? "",
        [open && `open${name && ` as ${name}`}`, starved && "starved"].filter(Boolean).join(", "),
      ]);
      return [
        ...result.managers.flatMap((manager) => showManager(manager, style)),
        ...rows.length === 0
          ? ["every queue is empty"]
          : table(style, ["QUEUE", "COUNT", "BYTES", "RANGE", "USE"], rows, [0, 1, 2]),
      ];
    },
  }),
  command({
    words: "qmss open",
    summary: "Claim a queue by its number, or the first free one of a type.",
    details: `The types are ${
      qmssQueueTypes.join(", ")
    }. Other commands take any queue, open or not.`,
    args: { queue: optional(numberOrType) },
    options: {
      name: option("NAME", text, "a name for the queue"),
      shared: flag("let others open the queue too"),
    },
    example: "qmss open qpend --name rx",
    run: ({ soc }, { queue, name, shared }) => (
      { queue: driverOf(soc).open(queue, { name, shared }).id }
    ),
    show: ({ queue }) => `queue ${queue}`,
  }),
  command({
    words: "qmss close",
    summary: "Release a claimed queue. Its descriptors stay on it.",
    args: { queue },
    example: "qmss open 4010; qmss close 4010",
    run: ({ soc }, { queue }) => ({ queue, handles: driverOf(soc).queue(queue).close() }),
    show: ({ queue }) => `closed queue ${queue}`,
  }),
  command({
    words: "qmss pool",
    summary: "Create a pool of descriptors, on a queue of its own.",
    args: { name: one(text), count: one(word32) },
    options: {
      buffer: option(
        "BYTES",
        word32,
        "the size of each descriptor's buffer; 2048 by default, and 0 for none",
      ),
      monolithic: flag("keep packets in the descriptors themselves"),
      queue: option("QUEUE", numberOrType, "the queue that holds the free descriptors"),
      region: option(
        "ID",
        upTo(63, "a queue manager has at most 64 regions"),
        "the region that the descriptors come from; by default the first",
      ),
    },
    example: "qmss pool rx 8 --buffer 512",
    run({ soc }, { name, count, monolithic, buffer = monolithic ? 0 : 2048, queue, region }) {
      const options = { count, monolithic, bufferSize: buffer, queue, region };
      return driverOf(soc).createPool(name, options).info;
    },
    show: ({ count, base, queue }) =>
      `${counted(count, "descriptor")} from ${pointer(base)} on queue ${queue}`,
  }),
  command({
    words: "qmss push",
    summary: "Push a descriptor, by default one from a pool.",
    args: { queue, descriptor: optional(word32) },
    options: {
      size: option(
        "BYTES",
        upTo(0x1ffff, "a queue has 17 bits for a packet's size"),
        "the packet's size, for the byte count",
      ),
      hint: option(
        "BYTES",
        upTo(256, "a hint counts up to 16 units of 16 bytes"),
        "the descriptor's size; by default its region's",
      ),
      head,
      pool: poolOption,
    },
    example: "qmss push 4010 --size 1500",
    run({ soc }, { queue, descriptor, size, hint, head, pool }) {
      const handle = driverOf(soc).queue(queue);
      if (hint === 0) throw new SocError("a hint is at least 16 bytes");
      descriptor ??= poolOf(soc, pool).get();
      handle.push(descriptor, { packetSize: size, size: hint, head });
      return { queue, descriptor };
    },
    show: ({ descriptor }) => pointer(descriptor),
  }),
  command({
    words: "qmss pop",
    summary: "Pop a descriptor.",
    args: { queue },
    options: { free: flag("return the descriptor, and those chained to it, to their pools") },
    example: "qmss push 4010; qmss pop 4010",
    run({ soc }, { queue, free }) {
      const driver = driverOf(soc);
      const entry = driver.queue(queue).popEntry();
      if (entry && free) driver.free(entry.descriptor);
      return { queue, descriptor: null, size: null, packetSize: null, ...entry };
    },
    show: ({ descriptor, packetSize }) =>
      descriptor === null
        ? "empty"
        : pointer(descriptor) + (packetSize ? `, a packet of ${counted(packetSize, "byte")}` : ""),
  }),
  command({
    words: "qmss divert",
    summary: "Move all descriptors of a queue to another.",
    args: { from: queue, to: queue },
    options: { head },
    example: "qmss push 4010; qmss divert 4010 4011",
    run({ soc }, { from, to, head }) {
      const source = driverOf(soc).queue(from);
      const destination = driverOf(soc).queue(to);
      source.divert(destination, { head });
      return { from, to, count: destination.count };
    },
    show: ({ to, count }) => `queue ${to} has ${counted(count, "descriptor")}`,
  }),
  command({
    words: "qmss empty",
    summary: "Drop all descriptors of a queue, without returning them to a pool.",
    args: { queue },
    example: "qmss push 4010; qmss empty 4010",
    run({ soc }, { queue }) {
      const handle = driverOf(soc).queue(queue);
      const { count } = handle;
      handle.empty();
      return { queue, dropped: count };
    },
    show: ({ dropped }) => `${counted(dropped, "descriptor")} dropped`,
  }),
  command({
    words: "qmss threshold",
    summary: "Set the count at which a queue's status bit turns on: 0, 1, 3, 7 ... 1023 entries.",
    args: { queue, entries: one(word32) },
    options: { below: flag("turn the bit on below that count, instead of at or above it") },
    example: "qmss threshold 4010 7 --below",
    run({ soc }, { queue, entries, below }) {
      driverOf(soc).queue(queue).setThreshold(entries, { atLeast: !below });
      return { queue, entries, atLeast: !below };
    },
    show: ({ queue, entries, atLeast }) =>
      `queue ${queue} has its status bit on ${atLeast ? "from" : "below"} a count of ${entries}`,
  }),
  command({
    words: "qmss descriptor",
    summary: "Decode a descriptor, and those chained to it.",
    args: { address: optional(word32) },
    options: {
      queue: option("QUEUE", queueNumber, "decode the descriptor at the head of this queue"),
    },
    example: "dma send 8 3000 --no-open; qmss descriptor --queue 648",
    run({ soc }, { address, queue }) {
      const model = modelOf(soc);
      if ((address === undefined) === (queue === undefined)) {
        throw new SocError("give either an address or --queue");
      }
      address ??= model.queue(queue!, { limit: 1 }).entries[0]?.descriptor;
      if (address === undefined) throw new SocError(`queue ${queue} is empty`);
      return model.chain(address);
    },
    show: ({ descriptors, problem }, style) => [
      ...descriptors.flatMap((descriptor, i) => {
        const [first, ...rest] = describeDescriptor(descriptor, i === 0);
        return [
          `${style.strong(pointer(descriptor.address))}: ${first}`,
          ...rest.map((it) => `  ${it}`),
        ];
      }),
      ...problem ? [style.bad(`broken: ${problem}`)] : [],
    ],
  }),
  command({
    words: "qmss where",
    summary: "Say where every descriptor is now, or where one is.",
    args: { descriptor: optional(word32) },
    example: "qmss push 4010; qmss push 4010; qmss pop 4010; qmss where",
    run({ soc }, { descriptor }) {
      const model = modelOf(soc);
      const sizeAt = (address: number): number | undefined => model.queues.regionOf(address)?.size;
      if (descriptor !== undefined && sizeAt(descriptor) === undefined) {
        throw new SocError(`${pointer(descriptor)} lies in no region`, {
          hint: "`qmss` lists them",
        });
      }
      return model.census().flatMap((place) => {
        const size = sizeAt(place.descriptors[0]) ?? 16;
        const descriptors = place.descriptors.filter((it) =>
          descriptor === undefined || (descriptor >= it && descriptor < it + size)
        );
        return descriptors.length > 0 ? { ...place, descriptors, size } : [];
      });
    },
    show: (places, style) =>
      places.length === 0 ? "never pushed" : columns(
        places.map(({ status, text, descriptors, size }) => [
          `${descriptors.length}`,
          status === "lost" ? style.bad(text) : text,
          style.dim(runs(descriptors, size, pointer)),
        ]),
        [0],
      ),
  }),
  command({
    words: "qmss firmware",
    summary: "Load and start a firmware on a PDSP.",
    details: "Without a host driver, the command only chooses which firmware will run after " +
      "your own code loads and starts the PDSP.",
    args: { pdsp: one(upTo(0xffff)), firmware: one(firmware) },
    example: "qmss firmware 1 qos-scheduler",
    run({ soc }, { pdsp, firmware }) {
      const model = modelOf(soc);
      const loaded = soc.devicesCalled(model.name)[0].driver;
      model.pdsp(pdsp).choose(firmware);
      if (loaded) driverOf(soc).loadFirmware(pdsp, firmware);
      return { pdsp, firmware, loaded };
    },
    show: ({ pdsp, firmware, loaded }) =>
      `pdsp${pdsp} ${loaded ? "runs" : "will run"} ${firmware}${loaded ? "" : " once started"}`,
  }),
];
