// Perfetto's protobuf trace, with the field numbers of perfetto_trace.proto: a track of instants for
// each device, and under it a counter for each interrupt line.
import type { TraceEntry } from "../../engine/diagnostics/trace.ts";
import { ProtobufWriter } from "./protobuf.ts";
import { messageOf } from "./text.ts";

const TRACE = { packet: 1 };
const PACKET = { timestamp: 8, sequenceId: 10, trackEvent: 11, trackDescriptor: 60 };
const TRACK = { uuid: 1, name: 2, parentUuid: 5, counter: 8 };
const EVENT = { annotation: 4, type: 9, trackUuid: 11, category: 22, name: 23, counterValue: 30 };
const ANNOTATION = { stringValue: 6, name: 10 };
const INSTANT = 3;
const COUNTER = 4;

export function perfettoTrace(entries: readonly TraceEntry[]): Uint8Array {
  const out = new ProtobufWriter();
  const tracks = new Map<string, number>();

  function packet(writeFields: () => void): void {
    out.message(TRACE.packet, () => {
      out.number(PACKET.sequenceId, 1);
      writeFields();
    });
  }

  /** A track's uuid. The track is declared when it is first used; one with a parent is a counter. */
  function track(name: string, parentUuid?: number): number {
    const key = `${parentUuid} ${name}`;
    if (tracks.has(key)) return tracks.get(key)!;
    const uuid = tracks.size + 1;
    tracks.set(key, uuid);
    packet(() =>
      out.message(PACKET.trackDescriptor, () => {
        out.number(TRACK.uuid, uuid);
        out.text(TRACK.name, name);
        if (parentUuid === undefined) return;
        out.number(TRACK.parentUuid, parentUuid);
        out.message(TRACK.counter, () => {});
      })
    );
    return uuid;
  }

  function event(time: number, type: number, trackUuid: number, writeFields: () => void): void {
    packet(() => {
      out.number(PACKET.timestamp, time);
      out.message(PACKET.trackEvent, () => {
        out.number(EVENT.type, type);
        out.number(EVENT.trackUuid, trackUuid);
        writeFields();
      });
    });
  }

  for (const entry of entries) {
    const { time, device, initiator, kind, signal } = entry;
    event(time, INSTANT, track(device), () => {
      out.text(EVENT.category, kind);
      out.text(EVENT.name, messageOf(entry));
      out.message(EVENT.annotation, () => {
        out.text(ANNOTATION.name, "initiator");
        out.text(ANNOTATION.stringValue, initiator);
      });
    });
    if (kind !== "irq" || !signal) continue;
    const counter = track(signal.name, track(device));
    event(time, COUNTER, counter, () => out.number(EVENT.counterValue, signal.value));
  }
  return out.bytes;
}
