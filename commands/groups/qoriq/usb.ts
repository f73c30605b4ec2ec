import { UsbDriver } from "../../../lib/chips/qoriq/usb/driver/usb.ts";
import { UsbController } from "../../../lib/chips/qoriq/usb/model/controller.ts";
import type { UsbHost, UsbInfo } from "../../../lib/chips/qoriq/mod.ts";
import { type Soc, SocError } from "../../library.ts";
import { command, flag, one, option, optional } from "../../shell/command.ts";
import { counted, type Style, table } from "../../shell/style.ts";
import { byte, oneOf, upTo } from "../../shell/types.ts";
import { settle } from "../debug/time.ts";
import { PACKET_DETAILS, packetOf } from "../interfaces/packets.ts";
import { showBytes } from "./quicc_parts.ts";

const board = "mpc8272";
const payload = packetOf(0xffff, "a transfer has 16 bits for its length");
const endpoint = one(upTo(15, "an endpoint's number has 4 bits"));
const half = upTo(0xffff);
const WHO = "If the controller is a USB device, the shell acts as the USB host. " +
  "If the controller is the host, the shell uses its driver.";

const modelOf = (soc: Soc): UsbController => soc.model(UsbController);

/** Whichever end of the cable is the host. */
function hostOf(soc: Soc): UsbHost {
  const model = modelOf(soc);
  const { role, name } = model.inspect();
  if (role !== "off") return role === "device" ? model.host : soc.driver(UsbDriver).host;
  throw new SocError(`${name} is off`, {
    hint: "`usb enable device` or `usb enable host` starts it",
  });
}

function showRole({ name, role, address, plugged }: UsbInfo): string {
  if (role === "device") return `${name}: a device at address ${address}`;
  const partner = `${plugged ? "a" : "no"} device plugged in`;
  return role === "host" ? `${name}: a host, with ${partner}` : `${name}: off, with ${partner}`;
}

function showController(it: UsbInfo, style: Style): string[] {
  const rows = it.endpoints.map((it) => [String(it.number), it.type, it.in, it.out]);
  const headings = ["ENDPOINT", "TYPE", "IN", "OUT"];
  return [showRole(it), ...rows.length > 0 ? table(style, headings, rows) : []];
}

/** A command that changes the controller or its cable, and says how it is then. */
function change(words: string, summary: string, example: string, act: (soc: Soc) => void) {
  return command({
    words,
    summary,
    example,
    board,
    run({ soc }) {
      act(soc);
      return modelOf(soc).inspect();
    },
    show: showRole,
  });
}

export const commands = [
  command({
    words: "usb show",
    summary: "Show the USB controller's role, and how each of its endpoints answers.",
    example: "usb enable device; usb show",
    board,
    run: ({ soc }) => modelOf(soc).inspect(),
    show: showController,
  }),
  command({
    words: "usb enable",
    summary: "Have the driver start the controller afresh, as a device or as a host.",
    details: "As a device, the controller has bulk endpoint 1 for OUT, and bulk endpoint 2 for IN.",
    args: { role: one(oneOf("role", ["device", "host"] as const)) },
    example: "usb enable device",
    board,
    run({ soc }, { role }) {
      soc.driver(UsbDriver).enable(role);
      return modelOf(soc).inspect();
    },
    show: showRole,
  }),
  change(
    "usb disable",
    "Have the driver switch the controller off.",
    "usb enable host; usb disable",
    (soc) => soc.driver(UsbDriver).disable(),
  ),
  change(
    "usb plug",
    "Plug in a device that echoes on endpoint 2 what it receives on endpoint 1.",
    "usb enable host; usb plug",
    (soc) => {
      modelOf(soc).plug();
      settle(soc);
    },
  ),
  change(
    "usb unplug",
    "Unplug the device.",
    "usb enable host; usb plug; usb unplug",
    (soc) => modelOf(soc).unplug(),
  ),
  change(
    "usb reset",
    "Act as the USB host: reset the bus.",
    "usb enable device; usb reset",
    (soc) => modelOf(soc).resetBus(),
  ),
  command({
    words: "usb token",
    summary: "Send one token with its data, and show the raw answer.",
    details: `${WHO} ${PACKET_DETAILS}`,
    args: {
      token: one(oneOf("token", ["setup", "out", "in"] as const)),
      endpoint,
      data: optional(payload),
    },
    options: {
      "address": option("N", upTo(127), "the device; by default the one that transfers go to"),
      "data1": flag("send DATA1, and not DATA0"),
      "no-ack": flag("leave the data of an IN without its ACK"),
    },
    example: "usb enable device; usb token setup 0 hex:8006000100001200; run 1ms; usb token in 0",
    board,
    run({ soc }, { token, endpoint, data, address, data1, "no-ack": withholds }) {
      const host = hostOf(soc);
      address ??= host.address;
      const toggle = data1 ? 1 : 0;
      return host.transact({ token, endpoint, data, address, toggle, acknowledge: !withholds });
    },
    show: ({ handshake, data, toggle }) =>
      data
        ? `DATA${toggle}: ${showBytes(data)}`
        : handshake === "none"
        ? "no answer"
        : handshake.toUpperCase(),
  }),
  command({
    words: "usb control",
    summary: "Make a control transfer, and show the data that it has read.",
    details: `${WHO} Bit 7 of TYPE says that data come from the device.`,
    args: { type: one(byte), request: one(byte), value: optional(half), index: optional(half) },
    options: {
      length: option("BYTES", half, "how many bytes to ask for"),
      data: option("DATA", payload, "what to send: a length, hex:0a0b or text:hi"),
    },
    example: "usb enable device; usb control 0x80 6 0x100 --length 18",
    board,
    run: ({ soc }, request) => ({ data: hostOf(soc).control(request) }),
    show: ({ data }) => data.length > 0 ? showBytes(data) : "the device has accepted it",
  }),
  command({
    words: "usb write",
    summary: "Send data to a bulk endpoint of the device.",
    details: `${WHO} ${PACKET_DETAILS}`,
    args: { endpoint, data: one(payload) },
    example: "usb enable host; usb plug; usb write 1 text:hello; usb read 2",
    board,
    run({ soc }, { endpoint, data }) {
      hostOf(soc).write(endpoint, data);
      return { endpoint, length: data.length };
    },
    show: ({ endpoint, length }) => `endpoint ${endpoint} took ${counted(length, "byte")}`,
  }),
  command({
    words: "usb read",
    summary: "Read from a bulk endpoint of the device: LENGTH bytes, by default one packet.",
    details: WHO,
    args: { endpoint, length: optional(half) },
    example: "usb enable device; usb send text:hello; usb read 2",
    board,
    run: ({ soc }, { endpoint, length = 64 }) => ({ data: hostOf(soc).read(endpoint, length) }),
    show: ({ data }) => showBytes(data),
  }),
  command({
    words: "usb send",
    summary: "Have the driver of a device offer data on endpoint 2.",
    details: PACKET_DETAILS,
    args: { data: one(payload) },
    example: "usb enable device; usb send 100; ring show usb",
    board,
    run({ soc }, { data }) {
      soc.driver(UsbDriver).queue(data);
      return { length: data.length };
    },
    show: ({ length }) => `endpoint 2 offers ${counted(length, "byte")}`,
  }),
  command({
    words: "usb recv",
    summary: "Take what the driver of a device has received on endpoint 1.",
    example: "usb enable device; usb write 1 text:hello; usb recv",
    board,
    run({ soc }) {
      settle(soc);
      return { data: soc.driver(UsbDriver).take() };
    },
    show: ({ data }) => showBytes(data),
  }),
];
