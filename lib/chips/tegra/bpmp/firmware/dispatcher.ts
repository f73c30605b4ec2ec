import { Component } from "../../../../engine/component.ts";
import { nameOf } from "../../../../engine/support/format.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Decoded, Members } from "../../../../engine/registers/wire.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { findOperation, operationsOf } from "../layout/abi.ts";
import type { BpmpChip } from "../layout/chips.ts";
import { requestName } from "../layout/describe.ts";
import { bpmpErrors, crcProblem, flags, type Frame, mrqCodes } from "../layout/frame.ts";

import type { Operation } from "../layout/operation.ts";
import { rules } from "../rules.ts";

/** Thrown by a service to answer with an error. */
export class Refusal extends Error {
  readonly code: number;
  /** What `why` says of it. A refusal that is a finding already, or no mistake, has none. */
  readonly reason: string | undefined;
  /** The buffer that was at fault, if one was. */
  readonly buffer: { readonly address: number; readonly size: number } | undefined;

  constructor(
    error: keyof typeof bpmpErrors,
    reason: string | undefined,
    buffer?: Refusal["buffer"],
  ) {
    super(error);
    this.code = bpmpErrors[error];
    this.reason = reason;
    this.buffer = buffer;
  }
}

/** Answers one operation. It may set the reply's `err` and still carry a payload. */
export type Handler<Q extends Members, R extends Members> = (
  request: Decoded<Q>,
) => (Partial<Decoded<R>> & { readonly err?: number; readonly reason?: string }) | void;

/** A reply's error, and the length of its payload. */
export interface Answer {
  readonly err: number;
  readonly length: number;
  /** Why the request was refused, if `why` should tell. */
  readonly reason?: string;
}

/** Turns a request into its reply, through whichever service has claimed the operation. */
export class Dispatcher extends Component {
  /** Told of each request that was carried out. */
  readonly listeners = new Listeners<
    [request: Uint8Array, err: number, reason: string | undefined]
  >();
  readonly #chip: BpmpChip;
  readonly #mrqs: ReadonlySet<number>;
  readonly #handlers = new Map<unknown, (request: Frame, reply: Frame) => Answer>();
  readonly settings = this.keep({ requireCrc: false });

  constructor(machine: Machine, name: string, chip: BpmpChip) {
    super(machine, name, `${name}/dispatcher`);
    this.#chip = chip;
    this.#mrqs = new Set(chip.mrqs.map((mrq) => mrqCodes[mrq]));
  }

  /** Claims an operation, if this chip has its MRQ. */
  serve<Q extends Members, R extends Members>(op: Operation<Q, R>, handler: Handler<Q, R>): void {
    if (!this.#mrqs.has(op.mrq)) return;
    this.#handlers.set(op, (request, reply) => {
      const response = handler(op.request.decode(request.payload));
      if (response) op.response.encodeInto(reply.payload, response);
      return { err: response?.err ?? 0, length: op.response.size, reason: response?.reason };
    });
  }

  /** Whether an MRQ, or one sub-command of it, is answered. */
  serves(mrq: number, command?: number): boolean {
    return operationsOf(mrq).some((op) =>
      this.#handlers.has(op) && (command === undefined || op.command?.value === command)
    );
  }

  /** Whether a request with these flags has a CRC header. Older chips ignore the bit. */
  hasCrc(word: number): boolean {
    return this.#chip.name === "tegra234" && flags.crcPresent.get(word) === 1;
  }

  /** Carries a request out, and puts the payload in `reply`, which must be blank. */
  answer(request: Frame, reply: Frame): Answer {
    const answer = this.#answer(request, reply);
    if (this.listeners.any) this.listeners.call(request.bytes, answer.err, answer.reason);
    return answer;
  }

  #answer(frame: Frame, reply: Frame): Answer {
    const { bytes: request, code, flags: word, payload } = frame;
    const operation = findOperation(code, payload);
    const problem = this.#crcProblem(request, word, operation?.minimumLength(payload) ?? 0);
    if (problem) {
      this.report(rules.badCrcHeader, { request: requestName(request), problem });
      return { err: bpmpErrors.EBADMSG, length: 0 };
    }
    const handler = this.#handlers.get(operation);
    if (!handler) return this.#unserved(frame);
    try {
      return handler(frame, reply);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.buffer) {
        this.report(rules.badPointer, { request: operation!.name, ...error.buffer });
      }
      return { err: error.code, length: 0, reason: error.reason };
    }
  }

  #unserved({ bytes, code }: Frame): Answer {
    if (this.#mrqs.has(code)) {
      return { err: bpmpErrors.EBADCMD, length: 0, reason: "the MRQ has no such sub-command" };
    }
    const answer = { err: bpmpErrors.ENOHANDLER, length: 0 };
    if (!nameOf(mrqCodes, code) || operationsOf(code).length > 0) {
      return { ...answer, reason: `${this.#chip.name}'s firmware has no such MRQ` };
    }
    this.report(rules.notModelled, { request: requestName(bytes) });
    return answer;
  }

  #crcProblem(request: Uint8Array, word: number, minimum: number): string | undefined {
    if (!this.hasCrc(word)) return this.settings.requireCrc ? "it has no CRC header" : undefined;
    return crcProblem(request, word, minimum);
  }
}
