// What the commands of devices that move packets have in common.
import { writeFile } from "../../../lib/bridge/write_file.ts";
import { type PcapPacket, readPcap, writePcap } from "../../../lib/formats/pcap.ts";
import type { PacketTap } from "../../../lib/interfaces/packets/tap.ts";
import { hexBytes, readFile, SocError } from "../../library.ts";
import { option, type Type } from "../../shell/command.ts";
import type { Session } from "../../shell/session.ts";
import { counted } from "../../shell/style.ts";
import { duration, upTo } from "../../shell/types.ts";

const SHOWN_BYTES = 32;
const MAX_CAPTURE_BYTES = 256 * 2 ** 20;

export const PACKET_DETAILS = "DATA is a length, for bytes that count up; or hex:0a0b; or text:hi.";

/** A packet: a length of up to `longest`, for bytes that count up; `hex:` and digits; or `text:`. */
export function packetOf(longest: number, why: string): Type<Uint8Array> {
  return {
    parse(word, session) {
      if (word.startsWith("text:")) return new TextEncoder().encode(word.slice("text:".length));
      if (/^\d/.test(word)) {
        return Uint8Array.from({ length: upTo(longest, why).parse(word, session) }, (_, i) => i);
      }
      const digits = /^hex:((?:[\da-f]{2}[\s:_]?)*)$/i.exec(word)?.[1];
      if (digits !== undefined) {
        return Uint8Array.from(digits.match(/[\da-f]{2}/gi) ?? [], (pair) => parseInt(pair, 16));
      }
      throw new SocError(`"${word}" is not a packet`, {
        hint: "give a length such as 1500, bytes such as hex:0a0b0c, or text:hello",
      });
    },
  };
}

/** The first bytes of a packet. */
export function preview(data: Uint8Array, most = SHOWN_BYTES): string {
  return hexBytes(data.subarray(0, most)) + (data.length > most ? " ..." : "");
}

interface Saved {
  readonly file: string;
  readonly packets: number;
  readonly missed: number;
}

export function saveCapture<P extends PcapPacket>(tap: PacketTap<P>, file: string): Saved {
  const { packets, missed } = tap.captured();
  writeFile(file, writePcap(packets));
  return { file, packets: packets.length, missed };
}

export const gapOption = option(
  "TIME",
  duration,
  "the time between packets; by default as in the file",
);

/** The packets of a pcap or pcapng file. */
export async function loadCapture({ output }: Session, file: string): Promise<PcapPacket[]> {
  const packets = readPcap(await readFile(file, MAX_CAPTURE_BYTES), file);
  const link = packets.find(({ link }) => link)?.link;
  if (link) {
    output.note(`note: ${file} was captured as ${link}, not as Ethernet; it goes in as it is`);
  }
  return packets;
}

/** Feeds packets, and runs time from each to the next. */
export function replay(
  { soc }: Session,
  packets: readonly PcapPacket[],
  gap: number | undefined,
  feed: (data: Uint8Array) => void,
): void {
  const start = soc.now;
  packets.forEach(({ time, data }, i) => {
    soc.advance(start + (gap === undefined ? time : gap * i) - soc.now);
    feed(data);
  });
}

export function showSaved({ packets, missed }: Saved): string {
  return counted(packets, "packet") + (missed > 0 ? `; there was no room for ${missed} more` : "");
}
