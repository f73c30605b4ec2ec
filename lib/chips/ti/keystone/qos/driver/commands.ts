import type { Pending } from "../../../../../engine/time/pending.ts";
import type { PdspPort } from "../../accumulator/driver/pdsp.ts";
import { tickOf } from "../../accumulator/layout.ts";
import { QmssError, within } from "../../qmss/errors.ts";
import { commands, commandWord, refusals, RESULT, results } from "../layout.ts";

/** The calls that wait, and that both QoS firmwares take. */
export interface QosCommonOperations {
  /** Sets the first ingress queue, a multiple of 32. */
  setBase(queue: number): Pending<void>;
  getBase(): Pending<number>;
  /** Sets a tick to twice so many cycles of 350 MHz. Set it before any rate. */
  setTimer(constant: number): Pending<void>;
}

/** Sends commands to a QoS firmware, and turns its refusals into errors. */
export class QosPort {
  readonly pdsp: PdspPort;
  readonly common: QosCommonOperations = {
    setBase: (queue) =>
      this.send(
        commands.setBase,
        0,
        within("a queue", queue, [0, 0xffff, "the command has 16 bits for it"]),
      ),
    getBase: () => this.ask(commands.getBase, 0, 0, () => commandWord.index.get(this.pdsp.read(0))),
    setTimer: (constant) =>
      this.send(
        commands.timer,
        0,
        within("a timer constant", constant, [1, 0xffff, "the PDSP's timer has 16 bits"]),
      )
        .map(() => {
          this.#timer.constant = constant;
        }),
  };
  readonly #prefix: "QMSS_QCMD" | "QMSS_QOS_SCHED";
  readonly #timer: { constant: number };

  /** `timer` is the driver's record of the constant, since the firmware cannot be asked. */
  constructor(pdsp: PdspPort, prefix: "QMSS_QCMD" | "QMSS_QOS_SCHED", timer: { constant: number }) {
    this.pdsp = pdsp;
    this.#prefix = prefix;
    this.#timer = timer;
  }

  /** In nanoseconds. */
  get tick(): number {
    return tickOf(this.#timer.constant);
  }

  send(command: number, option: number, index: number, prepare?: () => void): Pending<void> {
    return this.ask(command, option, index, () => {}, prepare);
  }

  ask<T>(
    command: number,
    option: number,
    index: number,
    answer: () => T,
    prepare?: () => void,
  ): Pending<T> {
    const { pdsp } = this;
    const issue = (): void => {
      prepare?.();
      pdsp.write(0, [commandWord.index.put(index, commandWord.option.put(option, command))]);
    };
    return pdsp.command(commandWord.command, issue, () => {
      const code = pdsp.read(RESULT);
      if (code === results.success) return answer();
      const what = code === results.badIndex
        ? "INDEX"
        : code === results.badOption
        ? "OPTION"
        : "COMMAND";
      const hint = command === commands.setBase ? "a base is a multiple of 32" : undefined;
      const message = `pdsp${pdsp.spec.id} refused the command: ${refusals[code] ?? code}`;
      throw new QmssError(`${this.#prefix}_INVALID_${what}`, message, hint);
    });
  }
}
