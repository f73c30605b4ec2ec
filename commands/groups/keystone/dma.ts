import type { DmaPacket, PacketDmaInfo } from "../../../lib/chips/ti/keystone/mod.ts";
import { formatTime, hex, type Soc } from "../../library.ts";
import { command, flag, one, option } from "../../shell/command.ts";
import { counted, type Style, table } from "../../shell/style.ts";
import { byte, duration, file, named, newFile, oneOf, upTo, word32 } from "../../shell/types.ts";
import { gapOption, loadCapture, PACKET_DETAILS, preview } from "../interfaces/packets.ts";
import { replay, saveCapture, showSaved } from "../interfaces/packets.ts";
import {
  driverOf,
  listOf,
  modelOf,
  packetData,
  pointer,
  poolOf,
  poolOption,
  queueNumber,
} from "./qmss_types.ts";

const dma = option(
  "NAME",
  named(({ soc }) => modelOf(soc).dmas.map(({ instance }) => instance)),
  "the packet DMA; by default the first in the tree",
);
const channel = one(byte);
const arrival = {
  flow: option("N", byte, "the flow that the packet arrives on; 0 by default"),
  channel: option("N", byte, "the receive channel; by default the flow's number, or else 0"),
};
const beside = {
  epib: option("W,W,W,W", listOf(word32), "a time stamp and three words for software"),
  words: option("W,...", listOf(word32), "protocol words"),
};

function showDma(it: PacketDmaInfo, style: Style): string[] {
  const { name, loopback, transmit, receive, flowCount, flows } = it;
  const channels = transmit
    .filter(({ state, waiting, sent }) => state !== "disabled" || waiting + sent > 0)
    .map(({ channel, queue, state, priority, waiting, sent }) =>
      [channel, queue ?? "-", state, priority, waiting, sent].map(String)
    );
  const flowRows = flows.map(({ flow, queue, freeQueues, retry, received, dropped }) =>
    [flow, queue, [...new Set(freeQueues)].join(","), retry ? "retry" : "drop", received, dropped]
      .map(String)
  );
  const part = (headings: string[], rows: string[][]): string[] =>
    rows.length > 0 ? table(style, headings, rows).map((line) => `  ${line}`) : [];
  return [
    `${style.strong(name)}: ${transmit.length} transmit channels, ` +
    `${receive.length} receive channels, ${flowCount} flows${loopback ? ", loop-back" : ""}`,
    ...part(["CHANNEL", "QUEUE", "STATE", "PRIORITY", "WAITING", "SENT"], channels),
    ...part(["FLOW", "QUEUE", "FREE", "STARVED", "RECEIVED", "DROPPED"], flowRows),
    ...receive.filter(({ waiting }) => waiting > 0).map(({ channel, state, waiting }) =>
      `  receive channel ${channel}: ${state}, ${counted(waiting, "packet")} to come in`
    ),
  ];
}

function showPacket(packet: DmaPacket): string[] {
  const { data, sourceTag, destinationTag, epib, protocolWords } = packet;
  const words = (name: string, values: number[]): string[] =>
    values.length > 0 ? [`${name} ${values.map(pointer).join(" ")}`] : [];
  return [
    `${counted(data.length, "byte")}, tags ${hex(sourceTag, 4)} to ${hex(destinationTag, 4)}`,
    ...words("EPIB", epib),
    ...words("protocol words", protocolWords),
    ...data.length > 0 ? [preview(data)] : [],
  ];
}

/** The packets that a DMA's flows have delivered and dropped so far. */
function tally(soc: Soc, name: string | undefined): [number, number] {
  const { flows } = modelOf(soc).dma(name).inspect();
  return flows.reduce(([a, b], { received, dropped }) => [a + received, b + dropped], [0, 0]);
}

const channelCommands = [
  ["pause", "Hold a transmit channel back between two packets.", "pause", ""],
  ["resume", "Let a paused transmit channel go on.", "resume", "dma pause 8; "],
  ["teardown", "Tear a transmit channel down. Unsent packets stay queued.", "closeChannel", ""],
] as const;

export const commands = [
  command({
    words: "dma show",
    names: dma.type!.complete,
    summary: "Show the packet DMAs, with the channels and flows that are in use.",
    options: { dma },
    example: "dma flow 22 4010; dma send 8 64 --flow 22; run 5us; dma show",
    run: ({ soc }, { dma }) =>
      (dma === undefined ? modelOf(soc).dmas : [modelOf(soc).dma(dma)]).map((it) => it.inspect()),
    show: (all, style) => all.flatMap((it) => showDma(it, style)),
  }),
  command({
    words: "dma loopback",
    summary: "Turn the loop-back from the transmit side to the receive side on or off.",
    args: { state: one(oneOf("state", ["on", "off"])) },
    options: { dma },
    example: "dma loopback on",
    run({ soc }, { state, dma }) {
      driverOf(soc).dma(dma).setLoopback(state === "on");
      return { loopback: state === "on" };
    },
    show: ({ loopback }) => `loop-back is ${loopback ? "on" : "off"}`,
  }),
  command({
    words: "dma flow",
    summary: "Set up a receive flow that delivers to a queue, replacing the flow if it is open.",
    args: { flow: one(byte), queue: one(queueNumber) },
    options: {
      free: option("Q,...", listOf(queueNumber), "the free queues; by default a pool's"),
      pool: poolOption,
      offset: option("BYTES", upTo(511), "where the data starts in the first buffer"),
      retry: flag("if a free queue is empty, wait for a descriptor instead of dropping the packet"),
      epib: flag("keep a packet's EPIB"),
      words: flag("keep a packet's protocol words"),
      monolithic: flag("fill monolithic descriptors, as a flow from such a pool does anyway"),
      dma,
    },
    example: "qmss pool rx 8; dma flow 22 4010 --pool rx --retry",
    run({ soc }, { flow, queue, free, pool, words, monolithic, dma, ...options }) {
      const driver = driverOf(soc).dma(dma);
      const source = free ? undefined : poolOf(soc, pool).info;
      const freeQueues = free ?? [source!.queue];
      monolithic ||= source?.monolithic ?? false;
      const config = { ...options, queue, freeQueues, monolithic, protocolWords: words };
      driver.openFlow(flow, config, { replace: true });
      return { flow, queue, freeQueues };
    },
    show: ({ flow, queue, freeQueues }) =>
      `flow ${flow} delivers to queue ${queue}, with descriptors from ${freeQueues.join(", ")}`,
  }),
  command({
    words: "dma channel",
    summary: "Enable a transmit channel.",
    args: { channel },
    options: {
      priority: option(
        "N",
        upTo(3, "there are 4 priorities"),
        "from 0, the highest and the default, to 3",
      ),
      dma,
    },
    example: "dma channel 8 --priority 2",
    run: ({ soc }, { channel, priority, dma }) => (
      { channel, queue: driverOf(soc).dma(dma).openChannel(channel, { priority }) }
    ),
    show: ({ channel, queue }) => `channel ${channel} takes queue ${queue}`,
  }),
  ...channelCommands.map(([word, summary, call, before]) =>
    command({
      words: `dma ${word}`,
      summary,
      args: { channel },
      options: { dma },
      example: `dma channel 8; ${before}dma ${word} 8`,
      run({ soc }, { channel, dma }) {
        driverOf(soc).dma(dma)[call](channel);
        return { channel, state: modelOf(soc).dma(dma).inspect().transmit[channel].state };
      },
      show: ({ channel, state }) => `channel ${channel} is ${state}`,
    })
  ),
  command({
    words: "dma send",
    summary: "Write a packet into descriptors, and push it on a transmit channel's queue.",
    details: PACKET_DETAILS,
    args: { channel, data: one(packetData) },
    options: {
      "flow": option("N", byte, "the packet's receive flow in loop-back; 0 by default"),
      ...beside,
      "return": option(
        "QUEUE",
        queueNumber,
        "the queue that gets the descriptor once it is sent; by default its pool",
      ),
      "no-open": flag("leave the channel as it is, rather than enable it"),
      "pool": poolOption,
      dma,
    },
    example: "dma flow 22 480; dma send 8 text:hello --flow 22; run 100us",
    run({ soc }, { channel, data, flow, epib, words, pool, dma, ...rest }) {
      const driver = driverOf(soc).dma(dma);
      const queue = driver.queueOf(channel);
      const options = { flow, epib, protocolWords: words, returnQueue: rest.return };
      const descriptor = poolOf(soc, pool).send(driverOf(soc).queue(queue), data, options);
      if (!rest["no-open"] && !driver.opened().channels.includes(channel)) {
        driver.openChannel(channel);
      }
      return { channel, queue, descriptor, length: data.length };
    },
    show: ({ descriptor, length, queue }) =>
      `${counted(length, "byte")} in ${pointer(descriptor)}, on queue ${queue}`,
  }),
  command({
    words: "dma recv",
    summary: "Wait for a packet on a queue, show it, and free its descriptors.",
    args: { queue: one(queueNumber) },
    options: { timeout: option("TIME", duration, "how long to wait") },
    example: "dma flow 22 4010; dma send 8 hex:c0ffee --flow 22; dma recv 4010",
    run: ({ soc }, { queue, timeout }) => driverOf(soc).queue(queue).receive({ timeout }),
    show: showPacket,
  }),
  command({
    words: "dma feed",
    summary: "Act as the peripheral: make a packet arrive on the streaming interface.",
    details: PACKET_DETAILS,
    args: { data: one(packetData) },
    options: { ...arrival, ...beside, dma },
    example: "dma flow 22 4010; dma feed 60 --flow 22; dma recv 4010",
    run({ soc }, { data, flow, channel, epib, words, dma }) {
      modelOf(soc).dma(dma).feed(data, { flow, channel, epib, protocolWords: words });
      return { length: data.length };
    },
    show: ({ length }) => `fed a packet of ${counted(length, "byte")}`,
  }),
  command({
    words: "dma capture",
    summary: "Start a new capture of the packets that are sent, for `dma save`.",
    options: { stop: flag("stop capturing, and discard the capture"), dma },
    example: "dma capture",
    run({ soc }, { stop, dma }) {
      modelOf(soc).dma(dma).tap[stop ? "stop" : "start"]();
      return { capturing: !stop };
    },
    show: ({ capturing }) => `the capture has ${capturing ? "started" : "stopped"}`,
  }),
  command({
    words: "dma save",
    summary: "Write the packets sent since `dma capture` to a pcap file.",
    args: { file: one(newFile) },
    options: { dma },
    example: "dma loopback off; dma capture; dma send 8 60; run 5us; dma save /tmp/sent.pcap",
    run: ({ soc }, { file, dma }) => saveCapture(modelOf(soc).dma(dma).tap, file),
    show: showSaved,
  }),
  command({
    words: "dma replay",
    summary: "Feed in the packets of a pcap or pcapng file, advancing time between them.",
    args: { file: one(file) },
    options: {
      ...arrival,
      gap: gapOption,
      dma,
    },
    example: "dma flow 0 4010; dma capture; dma send 8 60; run 5us; dma save /tmp/loop.pcap; " +
      "dma replay /tmp/loop.pcap",
    async run(session, { file, flow, channel, gap, dma }) {
      const { soc } = session;
      const model = modelOf(soc).dma(dma);
      const packets = await loadCapture(session, file);
      const start = soc.now;
      const before = tally(soc, dma);
      replay(session, packets, gap, (data) => model.feed(data, { flow, channel }));
      while (model.receiving && soc.step());
      const [received, dropped] = tally(soc, dma).map((count, i) => count - before[i]);
      return { packets: packets.length, received, dropped, elapsed: soc.now - start };
    },
    show({ packets, received, dropped, elapsed }) {
      const waiting = packets - received - dropped;
      return `${counted(packets, "packet")} in ${formatTime(elapsed)}: ${received} received, ` +
        `${dropped} dropped${waiting > 0 ? `, ${waiting} still to come in` : ""}`;
    },
  }),
];
