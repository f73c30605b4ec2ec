// Messages in words, from their bytes alone.
import { describeFields, type Fields } from "../../../../../engine/registers/fields.ts";
import { datasheetName, formatRate, hex } from "../../../../../engine/support/format.ts";
import { type Members, struct } from "../../../../../engine/registers/wire.ts";
import type { SciChip } from "./chip.ts";
import * as layout from "./messages.ts";
import { header, widened } from "./messages.ts";

const flagsOf: Readonly<Record<string, Fields>> = {
  setDeviceState: layout.deviceFlags,
  setClockState: layout.clockFlags,
};
const RATES = ["min", "target", "max", "rate"];

/** As ti_sci.h has it, without its prefix: `GET_CLOCK_FREQ`. */
export function typeName(chip: SciChip, type: number): string {
  const name = chip.messageName(type);
  return name ? datasheetName(name) : chip.facts.unserved?.get(type) ?? `message ${hex(type, 4)}`;
}

/** Ids get their names, and lose the second member in which a large one would be. */
function describeBody(chip: SciChip, members: Members, bytes: Uint8Array): string {
  const body = struct(members);
  const padded = new Uint8Array(body.size);
  padded.set(bytes.subarray(header.size, header.size + body.size));
  const value = body.decode(padded);
  const describe = (name: string): string => {
    const member = value[name];
    if (name.endsWith("32")) return "";
    if (name === "device") return chip.deviceName(Number(member));
    if (RATES.includes(name)) {
      const rate = Number(member);
      return rate < Number.MAX_SAFE_INTEGER ? formatRate(rate).replace(" ", "") : "any";
    }
    if (name !== "clock" && name !== "parent") return members[name].format(member);
    const id = widened(Number(member), Number(value[`${name}32`]));
    return chip.clockName(Number(value.device), id);
  };
  return Object.keys(members).flatMap((name) => {
    const text = describe(name);
    return text ? `${name}=${text}` : [];
  }).join(" ");
}

/** A request without its sequence number: `GET_CLOCK_FREQ device=uart0 clock=cba`. */
export function requestName(chip: SciChip, bytes: Uint8Array): string {
  const { type, flags } = header.decode(bytes);
  const name = chip.messageName(type);
  const body = name && describeBody(chip, chip.facts.messages[name].members.request, bytes);
  const options = describeFields(flagsOf[name ?? ""] ?? {}, flags);
  return [typeName(chip, type), body, options].filter(Boolean).join(" ");
}

export function describeRequest(chip: SciChip, bytes: Uint8Array): string {
  const { host, seq } = header.decode(bytes);
  return `host ${host} seq ${seq}: ${requestName(chip, bytes)}`;
}

export function describeReply(chip: SciChip, bytes: Uint8Array): string {
  const { type, host, seq, flags } = header.decode(bytes);
  const name = chip.messageName(type);
  const isAck = layout.replyFlags.ack.get(flags) === 1;
  const body = isAck && name && describeBody(chip, chip.facts.messages[name].members.reply, bytes);
  const verdict = isAck ? "ACK" : "NACK";
  return `host ${host} seq ${seq}: ${typeName(chip, type)} ${verdict} ${body || ""}`.trim();
}
