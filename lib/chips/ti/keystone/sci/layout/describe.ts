// Messages in words, from their bytes alone.
import { describeFields, type Fields } from "../../../../../engine/registers/fields.ts";
import { datasheetName, formatRate, hex } from "../../../../../engine/support/format.ts";
import { type Members, struct } from "../../../../../engine/registers/wire.ts";
import { clockName, deviceName } from "./k2g.ts";
import * as layout from "./messages.ts";
import { header, messageName, messages, widened } from "./messages.ts";

const flagsOf: Readonly<Record<string, Fields>> = {
  setDeviceState: layout.deviceFlags,
  setClockState: layout.clockFlags,
};

/** As ti_sci.h has it, without its prefix: `GET_CLOCK_FREQ`. */
export function typeName(type: number): string {
  const name = messageName(type);
  return name ? datasheetName(name) : `message ${hex(type, 4)}`;
}

/** Ids get their names, and lose the second member in which a large one would be. */
function describeBody(members: Members, bytes: Uint8Array): string {
  const body = struct(members);
  const padded = new Uint8Array(body.size);
  padded.set(bytes.subarray(header.size, header.size + body.size));
  const value = body.decode(padded);
  const describe = (name: string): string => {
    const member = value[name];
    if (name.endsWith("32")) return "";
    if (name === "device") return deviceName(Number(member));
    if (typeof member === "bigint") {
      return member < Number.MAX_SAFE_INTEGER ? formatRate(Number(member)).replace(" ", "") : "any";
    }
    if (name !== "clock" && name !== "parent") return members[name].format(member);
    return clockName(Number(value.device), widened(Number(member), Number(value[`${name}32`])));
  };
  return Object.keys(members).flatMap((name) => {
    const text = describe(name);
    return text ? `${name}=${text}` : [];
  }).join(" ");
}

/** A request without its sequence number: `GET_CLOCK_FREQ device=uart0 clock=cba`. */
export function requestName(bytes: Uint8Array): string {
  const { type, flags } = header.decode(bytes);
  const name = messageName(type);
  const body = name && describeBody(messages[name].members.request, bytes);
  const options = describeFields(flagsOf[name ?? ""] ?? {}, flags);
  return [typeName(type), body, options].filter(Boolean).join(" ");
}

export function describeRequest(bytes: Uint8Array): string {
  const { host, seq } = header.decode(bytes);
  return `host ${host} seq ${seq}: ${requestName(bytes)}`;
}

export function describeReply(bytes: Uint8Array): string {
  const { type, host, seq, flags } = header.decode(bytes);
  const name = messageName(type);
  const isAck = layout.replyFlags.ack.get(flags) === 1;
  const body = isAck && name && describeBody(messages[name].members.reply, bytes);
  return `host ${host} seq ${seq}: ${typeName(type)} ${isAck ? "ACK" : "NACK"} ${body || ""}`
    .trim();
}
