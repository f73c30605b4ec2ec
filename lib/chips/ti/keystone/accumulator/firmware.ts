import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import type { Field } from "../../../../engine/registers/fields.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Chains } from "../pktdma/chains.ts";
import type { Queues } from "../qmss/queues.ts";
import type { Intd } from "./intd.ts";
import type { PdspFirmware } from "./layout.ts";

/** What a firmware can reach from its PDSP. */
export interface Processor {
  readonly machine: Machine;
  /** The subsystem's name. */
  readonly device: string;
  readonly by: Initiator;
  readonly bus: Bus;
  readonly queues: Queues;
  readonly chains: Chains;
  readonly intd: Intd;
  /** The RAM that it shares with the host. The command buffer is at its start. */
  readonly ram: Uint32Array;
  /** The firmware that is executing now, if any. */
  executing(): Firmware | undefined;
}

/** A program for a PDSP, modelled by what it does. */
export abstract class Firmware extends Component {
  /** Where the command byte is in the buffer's first word. */
  abstract readonly command: Field;
  protected readonly pdsp: Processor;

  constructor(pdsp: Processor, id: string) {
    super(pdsp.machine, pdsp.device, `${pdsp.device}/${pdsp.by.name}/${id}`);
    this.pdsp = pdsp;
  }

  /** Forgets everything, as a reset does. */
  abstract reset(): void;

  /** Begins to run, as the given build. */
  abstract start(build: PdspFirmware): void;

  /** Carries out the command in the buffer and clears its byte. Returns why, if it refuses. */
  abstract execute(): { code: number; meaning: string } | undefined;

  /** Whether a word of the RAM is the firmware's to read while a command is pending. */
  abstract isParameter(index: number): boolean;

  /** Has it look for work soon. */
  abstract wake(): void;

  /** How many descriptors wait on the queues that it serves. */
  abstract backlog(): number;

  /** Told of each write by the host to the RAM. */
  wrote(_index: number, _from: Initiator): void {}

  protected get active(): boolean {
    return this.pdsp.executing() === this;
  }
}
