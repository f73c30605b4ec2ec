import type { Field } from "../../../../engine/registers/fields.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { PrivateMemory } from "../../dpaa/model/private_memory.ts";
import type { Records } from "../../dpaa/model/records.ts";
import type { Variant } from "../layout/chips.ts";

/** Whoever enqueues or dequeues is a software portal's number, or this plus a device's. */
export const DIRECT = 0x1_0000;
export const NOBODY = -1;

/** What the parts of QMan need from the whole. */
export interface Hub {
  readonly machine: Machine;
  readonly name: string;
  readonly initiator: Initiator;
  readonly variant: Variant;
  readonly descriptors: PrivateMemory;
  readonly records: Records;
  hasChannel(channel: number): boolean;
  /** The WQ_CS_CFG word for a channel. */
  weightsOf(channel: number): number;
  /** Tells a channel's consumers that it has work. */
  offerToConsumers(channel: number): void;
  /** Has a portal or a device look for work again. */
  askConsumerToWork(consumer: number): void;
  /** Adds an entry to a portal's messages. */
  sendToPortal(portal: number, message: Uint8Array): void;
  /** Raises a bit of the error interrupt. */
  fail(error: Field, source: number, fqid: number): void;
  /** Tells a portal that a group has entered or left congestion. */
  tellPortalOfCongestion(portal: number): void;
  /** Frames have come or gone, and so perhaps records. */
  recount(): void;
}
