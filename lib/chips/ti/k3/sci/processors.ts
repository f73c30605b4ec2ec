// Processor control, as the comments in TI's tisci_procboot.h describe it.
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { hex } from "../../../../engine/support/format.ts";
import { type Handler, on } from "../../keystone/sci/firmware/handlers.ts";
import { Nack } from "../../keystone/sci/firmware/nack.ts";
import type { K3Chip } from "../chips/chip.ts";
import type { K3Processor } from "../chips/facts.ts";
import { capabilities, config, messages } from "./layout.ts";
import { rules } from "./rules.ts";

/** As Linux's R5F driver has the values at power-on. */
const R5F_CONFIG = config.btcm.mask | config.atcmAtZero.mask;

export interface ProcessorRecord {
  /** The host that controls it. */
  owner: number | null;
  vector: number;
  vectorHigh: number;
  config: number;
  control: number;
}

const changed = (word: number, set: number, clear: number): number => ((word | set) & ~clear) >>> 0;

/** Who controls each remote core, and how it is to start. */
export class Processors extends Component {
  readonly handlers: Readonly<Record<keyof typeof messages, Handler>>;
  readonly #chip: K3Chip;
  readonly #state = this.keep({ records: new Map<number, ProcessorRecord>() });

  constructor(machine: Machine, name: string, chip: K3Chip, statusOf: (id: number) => number) {
    super(machine, name, `${name}/processors`);
    this.#chip = chip;
    this.reset();
    this.handlers = {
      queryFwCaps: on(messages.queryFwCaps, () => ({ capabilities: capabilities.generic.mask })),
      procRequest: on(messages.procRequest, ({ processor }, { host }) => {
        const record = this.recordOf(processor);
        if (record.owner !== null) this.#owned(processor, host);
        record.owner = host;
      }),
      procRelease: on(messages.procRelease, ({ processor }, { host }) => {
        this.#owned(processor, host).owner = null;
      }),
      procHandover: on(messages.procHandover, ({ processor, to }, { host }) => {
        this.#owned(processor, host).owner = to;
      }),
      procSetConfig: on(messages.procSetConfig, (request, { host }) => {
        const { processor, vector, vectorHigh, set, clear } = request;
        const record = this.#owned(processor, host);
        this.#checkModes(this.factsOf(processor), set);
        Object.assign(record, { vector, vectorHigh, config: changed(record.config, set, clear) });
      }),
      procSetControl: on(messages.procSetControl, ({ processor, set, clear }, { host }) => {
        const record = this.#owned(processor, host);
        record.control = changed(record.control, set, clear);
      }),
      procGetStatus: on(messages.procGetStatus, ({ processor }) => {
        const { owner: _, ...settings } = this.recordOf(processor);
        return { processor, ...settings, status: statusOf(processor) };
      }),
      procWaitStatus: on(messages.procWaitStatus, (request) => {
        const { processor, allSet, anySet, allClear, anyClear } = request;
        const now = statusOf(this.factsOf(processor).id);
        const matches = (~now & allSet) === 0 && (now & allClear) === 0 &&
          (anySet === 0 || (now & anySet) !== 0) && (anyClear === 0 || (~now & anyClear) !== 0);
        if (!matches) throw new Nack(undefined, `its status is ${hex(now)}`);
      }),
    };
  }

  reset(): void {
    this.#state.records = new Map(this.#chip.processors.map(({ id, kind }) => [id, {
      owner: null,
      vector: 0,
      vectorHigh: 0,
      config: kind === "r5f" ? R5F_CONFIG : 0,
      control: 0,
    }]));
  }

  factsOf(id: number): K3Processor {
    const processor = this.#chip.processors.find((it) => it.id === id);
    if (!processor) throw new Nack(rules.badConfig, `there is no remote processor ${hex(id)}`);
    return processor;
  }

  recordOf(id: number): ProcessorRecord {
    return this.#state.records.get(this.factsOf(id).id)!;
  }

  #owned(id: number, host: number): ProcessorRecord {
    const record = this.recordOf(id);
    if (record.owner === host) return record;
    const name = this.#chip.sci.deviceName(this.factsOf(id).device);
    const holder = record.owner === null
      ? "no host has requested"
      : `host ${record.owner} controls`;
    throw new Nack(rules.notOwner, `${holder} ${name}`);
  }

  #checkModes({ modes }: K3Processor, set: number): void {
    const flags = [["lock-step", config.lockStep], ["single-core", config.singleCore]] as const;
    for (const [mode, flag] of flags) {
      if (flag.get(set) && !modes.includes(mode)) {
        throw new Nack(rules.badConfig, `this processor has no ${mode} mode`);
      }
    }
  }
}
