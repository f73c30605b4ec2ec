import {
  describeFrame,
  ethernetFrame,
  HEADER_SIZE,
  LONGEST_DATA,
} from "../../../lib/chips/qoriq/ethernet/layout/frame.ts";
import { EthernetDriver } from "../../../lib/chips/qoriq/ethernet/driver/ethernet.ts";
import {
  EthernetController,
  type EthernetInfo,
} from "../../../lib/chips/qoriq/ethernet/model/controller.ts";
import { formatTime, hex, type Soc, SocError } from "../../library.ts";
import { command, flag, one, option } from "../../shell/command.ts";
import { counted, type Style, table } from "../../shell/style.ts";
import { duration, file, newFile, oneOf, text, upTo } from "../../shell/types.ts";
import {
  gapOption,
  loadCapture,
  PACKET_DETAILS,
  packetOf,
  preview,
  replay,
  saveCapture,
  showSaved,
} from "../interfaces/packets.ts";
import { showLink } from "./mdio.ts";
import { deviceOf, partCalled, partName, partsOf } from "./quicc_parts.ts";

const board = "mpc8272";
const name = one(partName(EthernetController));
const data = one(packetOf(LONGEST_DATA, "a descriptor has 16 bits for a frame's length"));
const onOrOff = oneOf("setting", ["on", "off"] as const);
/** Time for the last frame's interrupt to be served. */
const SERVICE_TIME = 50_000;
const SHOWN_BYTES = 24;

const header = {
  to: option("ADDRESS", text, "the destination; by default ff:ff:ff:ff:ff:ff"),
  type: option("N", upTo(0xffff), "the EtherType; by default 0x88b5"),
  raw: flag("take DATA as the whole frame, without its FCS, and not as the payload"),
};

interface Header {
  readonly to?: string;
  readonly from?: string;
  readonly type?: number;
  readonly raw: boolean;
}

function frameOf(data: Uint8Array, { raw, to, from, type }: Header): Uint8Array {
  if (!raw) return ethernetFrame(data, { to, from, type });
  if (to === undefined && type === undefined) return data;
  throw new SocError("a raw frame has its own header, so it takes neither --to nor --type");
}

const modelOf = (soc: Soc, name: string): EthernetController =>
  partCalled(soc, EthernetController, name);

const driverOf = (soc: Soc, name: string): EthernetDriver =>
  soc.driver(EthernetDriver, deviceOf(soc, modelOf(soc, name)));

const isOn = (setting: "on" | "off" | undefined): boolean | undefined =>
  setting && setting === "on";

function stateOf({ transmitter, receiver, loopback }: EthernetInfo): string {
  if (transmitter !== receiver) return `tx ${transmitter}, rx ${receiver}`;
  return transmitter === "off" ? "down" : loopback ? "loop-back" : "up";
}

const lostOf = ({ counters }: EthernetInfo): string[] =>
  Object.entries({
    "dropped by address or as too short": counters.filtered,
    "missed, for want of a buffer or a receiver": counters.missed,
    "lost for want of a link": counters.noLink,
    "with errors": counters.errors,
  }).filter(([, count]) => count > 0).map(([why, count]) => `${counted(count, "frame")} ${why}`);

function showControllers(all: readonly EthernetInfo[], style: Style): string[] {
  const rows = all.map((it) => [
    style.name(it.name),
    it.hardware.toUpperCase(),
    stateOf(it),
    showLink(it.link),
    it.address ?? "-",
    String(it.counters.sent),
    String(it.counters.received),
  ]);
  return [
    ...table(style, ["NAME", "UNIT", "STATE", "LINK", "ADDRESS", "SENT", "RECEIVED"], rows),
    ...all.flatMap((it) => lostOf(it).map((line) => style.warn(`${it.name}: ${line}`))),
  ];
}

function showState(it: EthernetInfo): string {
  const address = it.address ? ` as ${it.address}${it.promiscuous ? ", promiscuous" : ""}` : "";
  return `${it.name}: ${stateOf(it)}${address}; link: ${showLink(it.link)}`;
}

function showFrame(frame: Uint8Array): string[] {
  const isWhole = frame.length >= HEADER_SIZE;
  const type = isWhole ? `, type ${hex(frame[12] << 8 | frame[13], 4)}` : "";
  const payload = frame.subarray(isWhole ? HEADER_SIZE : 0);
  return [describeFrame(frame.length, frame) + type, `  ${preview(payload, SHOWN_BYTES)}`];
}

/** Has `feed` inject frames, lets them arrive, and counts what has become of them. */
function arrivals(soc: Soc, model: EthernetController, feed: () => void) {
  const { receiver, loopback, counters: before } = model.inspect();
  if (receiver === "off" || loopback) {
    throw new SocError(`${model.label} does not hear its line`, {
      hint: loopback
        ? `\`eth loopback ${model.label} off\` ends its loop-back`
        : `its receiver is off; \`eth up ${model.label}\` starts it`,
    });
  }
  const start = soc.now;
  feed();
  soc.wait(soc.until(() => model.arriving === 0, { timeout: Infinity }));
  soc.advance(SERVICE_TIME);
  const after = model.inspect().counters;
  const since = (name: keyof typeof after): number => after[name] - before[name];
  return {
    received: since("received"),
    filtered: since("filtered"),
    missed: since("missed"),
    noLink: since("noLink"),
    errors: since("errors"),
    elapsed: soc.now - start,
  };
}

function showArrivals({ received, errors, ...lost }: ReturnType<typeof arrivals>): string {
  const counts = [
    [lost.filtered, "filtered out"],
    [lost.missed, "missed"],
    [lost.noLink, "without a link"],
  ] as const;
  const others = counts.filter(([count]) => count > 0).map((words) => words.join(" "));
  const spoilt = errors > 0 ? ` (${errors} with errors)` : "";
  return [`${received} received${spoilt}`, ...others].join(", ");
}

export const commands = [
  command({
    words: "eth show",
    names: name.type.complete,
    summary: "List the Ethernet controllers with their links and counters.",
    example: "eth up fcc1; eth show",
    board,
    run: ({ soc }) =>
      partsOf(soc, EthernetController).map((it) => it.inspect())
        .sort((a, b) => a.hardware.localeCompare(b.hardware, "en")),
    show: showControllers,
  }),
  command({
    words: "eth up",
    summary: "Have the host's driver start an interface, or start it again with new settings.",
    args: { name },
    options: {
      address: option(
        "ADDRESS",
        text,
        "the interface's MAC address; by default the one in the tree",
      ),
      groups: option("ADDRESS,...", text, "the multicast addresses to receive"),
      promiscuous: option("on|off", onOrOff, "receive every frame"),
      loopback: option(
        "on|off",
        onOrOff,
        "loop transmitted frames back to the receiver, instead of sending them",
      ),
      buffer: option("BYTES", upTo(0xffff), "the size of a buffer; 1536 by default"),
    },
    example: "eth up fcc1 --buffer 256 --groups 01:00:5e:00:00:fb",
    board,
    run({ soc }, { name, address, groups, promiscuous, loopback, buffer }) {
      driverOf(soc, name).up({
        address,
        groups: groups?.split(",").filter(Boolean),
        promiscuous: isOn(promiscuous),
        loopback: isOn(loopback),
        bufferSize: buffer,
      });
      return modelOf(soc, name).inspect();
    },
    show: showState,
  }),
  command({
    words: "eth down",
    summary: "Have the host's driver stop an interface gracefully.",
    args: { name },
    example: "eth up fcc1; eth down fcc1",
    board,
    run({ soc }, { name }) {
      driverOf(soc, name).down();
      return modelOf(soc, name).inspect();
    },
    show: showState,
  }),
  command({
    words: "eth loopback",
    summary: "Start an interface with its internal loop-back on or off.",
    args: { name, state: one(onOrOff) },
    example: "eth loopback fcc1 on; eth send fcc1 text:hello; eth recv fcc1",
    board,
    run({ soc }, { name, state }) {
      driverOf(soc, name).up({ loopback: isOn(state) });
      return modelOf(soc, name).inspect();
    },
    show: showState,
  }),
  command({
    words: "eth send",
    summary: "Have the host send a frame, and wait until it has left.",
    details: `${PACKET_DETAILS} An interface that is down is started first.`,
    args: { name, data },
    options: header,
    example: "eth send fcc1 1500 --to 02:00:00:00:00:fe",
    board,
    run({ soc }, { name, data, ...given }) {
      const driver = driverOf(soc, name);
      const model = modelOf(soc, name);
      const frame = frameOf(data, { ...given, from: driver.settings.address });
      const { noLink } = model.inspect().counters;
      driver.send(frame);
      return { length: frame.length, lost: model.inspect().counters.noLink > noLink };
    },
    show: ({ length, lost }, style) =>
      `sent a frame of ${counted(length, "byte")}` +
      (lost ? style.warn(", which was lost, as there is no link") : ""),
  }),
  command({
    words: "eth recv",
    summary: "Wait for a frame that the host has received, and take it.",
    args: { name },
    options: { timeout: option("TIME", duration, "how long to wait") },
    example: "eth up fcc1; eth inject fcc1 text:hello; eth recv fcc1",
    board,
    run: ({ soc }, { name, timeout }) => ({ frame: driverOf(soc, name).receive({ timeout }) }),
    show: ({ frame }) => showFrame(frame),
  }),
  command({
    words: "eth inject",
    summary: "Act as the link partner: send a frame to a controller, and wait until it arrives.",
    details: PACKET_DETAILS,
    args: { name, data },
    options: {
      ...header,
      count: option(
        "N",
        upTo(10_000, "the shell sends no more in one command"),
        "send this many frames, back to back",
      ),
      fault: option(
        "crc|overrun|short",
        oneOf("fault", ["crc", "overrun", "short"] as const),
        "corrupt the frame's CRC, overrun the FIFO, or leave a short frame unpadded",
      ),
    },
    example: "eth up fcc1; eth inject fcc1 100 --to 02:00:00:00:00:01",
    board,
    run({ soc }, { name, data, fault, count = 1, ...given }) {
      const model = modelOf(soc, name);
      const frame = frameOf(data, given);
      const outcome = arrivals(soc, model, () => {
        for (let i = 0; i < count; i++) model.inject(frame, { fault });
      });
      return { frames: count, length: frame.length, ...outcome };
    },
    show: (it) =>
      `${counted(it.frames, "frame")} of ${counted(it.length, "byte")}: ${showArrivals(it)}`,
  }),
  command({
    words: "eth output",
    summary: "Act as the link partner: take the frames that a controller has sent.",
    args: { name },
    example: "eth send fcc1 text:hello; eth output fcc1",
    board,
    run: ({ soc }, { name }) => ({ frames: modelOf(soc, name).takeOutput() }),
    show: ({ frames }) => frames.length > 0 ? frames.flatMap(showFrame) : "nothing",
  }),
  command({
    words: "eth unplug",
    summary: "Unplug the Ethernet cable.",
    args: { name },
    example: "eth unplug fcc1; eth send fcc1 100",
    board,
    run({ soc }, { name }) {
      modelOf(soc, name).phy.unplug();
      return modelOf(soc, name).inspect();
    },
    show: showState,
  }),
  command({
    words: "eth plug",
    summary: "Plug the Ethernet cable in, and wait for the link.",
    details:
      "The driver sets its duplex mode when it starts, so run `eth up` again after a change.",
    args: { name },
    options: {
      speed: option(
        "10|100",
        upTo(1000, "no link here is faster"),
        "the only speed that the link partner offers, in Mbit/s",
      ),
      duplex: option(
        "half|full",
        oneOf("duplex", ["half", "full"]),
        "the only duplex mode that the link partner offers",
      ),
    },
    example: "eth plug fcc1 --speed 10 --duplex half; eth up fcc1",
    board,
    run({ soc }, { name, speed, duplex }) {
      const model = modelOf(soc, name);
      model.phy.plug({ speed, fullDuplex: duplex ? duplex === "full" : undefined });
      soc.wait(soc.until(() => !model.phy.isNegotiating));
      return model.inspect();
    },
    show: showState,
  }),
  command({
    words: "eth capture",
    summary: "Start a new capture of the frames that are sent, for `eth save`.",
    args: { name },
    options: { stop: flag("stop capturing, and discard the capture") },
    example: "eth capture fcc1",
    board,
    run({ soc }, { name, stop }) {
      modelOf(soc, name).tap[stop ? "stop" : "start"]();
      return { capturing: !stop };
    },
    show: ({ capturing }) => `the capture has ${capturing ? "started" : "stopped"}`,
  }),
  command({
    words: "eth save",
    summary: "Write the frames sent since `eth capture` to a pcap file.",
    args: { name, file: one(newFile) },
    example: "eth capture fcc1; eth send fcc1 100; eth save fcc1 /tmp/frames.pcap",
    board,
    run: ({ soc }, { name, file }) => saveCapture(modelOf(soc, name).tap, file),
    show: showSaved,
  }),
  command({
    words: "eth replay",
    summary: "Inject the frames of a pcap or pcapng file, advancing time between them.",
    args: { name, file: one(file) },
    options: { gap: gapOption },
    example: "eth capture fcc1; eth send fcc1 100; eth save fcc1 /tmp/replayed.pcap; " +
      "eth up fcc2; eth replay fcc2 /tmp/replayed.pcap",
    board,
    async run(session, { name, file, gap }) {
      const model = modelOf(session.soc, name);
      const packets = await loadCapture(session, file);
      const long = packets.findIndex(({ data }) => data.length > LONGEST_DATA);
      if (long >= 0) throw new SocError(`packet ${long + 1} of ${file} is too long for a frame`);
      const feed = (): void => replay(session, packets, gap, (data) => model.inject(data));
      return { frames: packets.length, ...arrivals(session.soc, model, feed) };
    },
    show: (it) =>
      `${counted(it.frames, "frame")} in ${formatTime(it.elapsed)}: ${showArrivals(it)}`,
  }),
];
