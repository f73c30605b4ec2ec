// What the transmitter and the receiver need of a controller, which each of the four has its way.
import type { Direction } from "../../quicc/layout/engine.ts";
import type { DescriptorRing } from "../../quicc/model/ring.ts";
import type { EthernetPhy } from "./phy.ts";

/** What can happen, whichever bit of its event register a controller has for it. */
export type MacEvent =
  | "txBuffer"
  | "txFrame"
  | "txError"
  | "stopped"
  | "rxBuffer"
  | "rxFrame"
  | "busy"
  | "tooLong"
  | "badCrc";

/** What a controller's mode registers say. */
export interface MacMode {
  readonly loopback: boolean;
  readonly fullDuplex: boolean;
  readonly promiscuous: boolean;
  readonly rejectsBroadcast: boolean;
  readonly takesShort: boolean;
}

/** Which frames a receiver takes, and how it stores them. */
export interface ReceiveSettings {
  /** Its own address, unless it goes by the table of individual addresses alone. */
  readonly station: Uint8Array | undefined;
  /** Hash tables of eight bytes. */
  readonly groups: Uint8Array;
  readonly individuals: Uint8Array | undefined;
  readonly bufferSize: number;
  readonly shortest: number;
  readonly longest: number;
  /** Where a frame that is too long is cut off. */
  readonly longestStored: number;
  /** What it expects the CRC of a good frame to leave. */
  readonly residue: number;
}

/** How a transmitter finishes a frame. */
export interface FrameEnding {
  /** The byte that a short frame is filled up with, if it is. */
  readonly filler: number | undefined;
  /** What the CRC starts from, if one is appended. */
  readonly preset: number | undefined;
}

/** What keeps one direction from working, and what to do about it. */
export interface Obstacle {
  readonly reason: string;
  readonly remedy: string;
}

/** How the four controllers differ, apart from their registers. */
export interface MacTraits {
  readonly kind: "scc" | "fec" | "fcc" | "ucc";
  /** In Mbit/s. */
  readonly topSpeed: number;
  /** The names of its event register and of its bit for full duplex. */
  readonly eventRegister: string;
  readonly duplexBit: string;
  /** The bits of each event that it has. */
  readonly events: Readonly<Partial<Record<MacEvent, number>>>;
  /** Whether its rings are in external memory, and not in MURAM. */
  readonly isExternal: boolean;
  /** The FEC has no RISC: it ignores a descriptor's I bit, and goes on after an underrun. */
  readonly hasRisc: boolean;
  /** Whether a frame that just fills its buffers takes one more descriptor, for its status. */
  readonly closesOnEmptyBuffer?: boolean;
}

/** What has become of a controller's frames. */
export interface EthernetCounters {
  readonly sent: number;
  /** Those that were put into the receive ring, with errors or without. */
  readonly received: number;
  /** Those for another address, and those that were too short. */
  readonly filtered: number;
  /** Those that arrived while the receiver was off or had no descriptor. */
  readonly missed: number;
  /** Those that met a link that was down, in either direction. */
  readonly noLink: number;
  /** Those that were damaged, in either direction. */
  readonly errors: number;
}

export interface Mac {
  /** As findings call it. */
  readonly title: string;
  readonly traits: MacTraits;
  readonly phy: EthernetPhy;
  readonly descriptors: Readonly<Record<Direction, DescriptorRing>>;
  isEnabled(direction: Direction): boolean;
  obstacle(direction: Direction): Obstacle | undefined;
  mode(): MacMode;
  receiveSettings(): ReceiveSettings;
  /** `status` is that of the frame's last descriptor. */
  ending(status: number): FrameEnding;
  /** How long some bytes take on the line, in nanoseconds. */
  timeOf(bytes: number): number;
  signal(event: MacEvent): void;
  count(counter: keyof EthernetCounters): void;
  /** Takes a frame, with its FCS, that the transmitter has finished. */
  send(frame: Uint8Array): void;
  /** Looks for work. */
  wake(): void;
}
