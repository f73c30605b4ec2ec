// Perfetto's protobuf trace, with the field numbers of perfetto_trace.proto: a track of instants for
// each device, and under it a counter for each interrupt line.
import { joinBytes } from "../../formats/devicetree/bytes.ts";
import type { TraceEntry } from "../../engine/diagnostics/trace.ts";
import { messageOf } from "./text.ts";

const TRACE = { packet: 1 };
const PACKET = { timestamp: 8, sequenceId: 10, trackEvent: 11, trackDescriptor: 60 };
const TRACK = { uuid: 1, name: 2, parentUuid: 5, counter: 8 };
const EVENT = { annotation: 4, type: 9, trackUuid: 11, category: 22, name: 23, counterValue: 30 };
const ANNOTATION = { stringValue: 6, name: 10 };
const INSTANT = 3;
const COUNTER = 4;

type Value = number | string | Uint8Array | undefined;

function varint(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 + value % 0x80, ...varint(Math.floor(value / 0x80))];
}

function message<K extends string>(
  numbers: Record<K, number>,
  values: Partial<Record<K, Value>>,
): Uint8Array {
  return joinBytes(
    Object.entries<Value>(values).flatMap(([name, value]) => {
      const key = 8 * numbers[name as K];
      if (value === undefined) return [];
      if (typeof value === "number") return Uint8Array.from([...varint(key), ...varint(value)]);
      const bytes = typeof value === "string" ? new TextEncoder().encode(value) : value;
      return [Uint8Array.from([...varint(key + 2), ...varint(bytes.length)]), bytes];
    }),
  );
}

export function perfettoTrace(entries: readonly TraceEntry[]): Uint8Array {
  const packets: Uint8Array[] = [];
  const emit = (fields: Partial<Record<keyof typeof PACKET, Value>>): void => {
    packets.push(message(TRACE, { packet: message(PACKET, { sequenceId: 1, ...fields }) }));
  };
  const tracks = new Map<string, number>();
  const track = (name: string, parentUuid?: number): number => {
    const key = `${parentUuid} ${name}`;
    if (tracks.has(key)) return tracks.get(key)!;
    const uuid = tracks.set(key, tracks.size + 1).size;
    const counter = parentUuid === undefined ? undefined : new Uint8Array(0);
    emit({ trackDescriptor: message(TRACK, { uuid, name, parentUuid, counter }) });
    return uuid;
  };
  for (const entry of entries) {
    const { time: timestamp, device, initiator, kind, signal } = entry;
    const annotation = message(ANNOTATION, { name: "initiator", stringValue: initiator });
    const instant = {
      type: INSTANT,
      trackUuid: track(device),
      category: kind,
      name: messageOf(entry),
    };
    emit({ timestamp, trackEvent: message(EVENT, { ...instant, annotation }) });
    if (kind !== "irq" || !signal) continue;
    const level = { trackUuid: track(signal.name, track(device)), counterValue: signal.value };
    emit({ timestamp, trackEvent: message(EVENT, { type: COUNTER, ...level }) });
  }
  return joinBytes(packets);
}
