import { datasheetName } from "../../../../engine/support/format.ts";
import {
  type Decoded,
  type Members,
  type Struct,
  struct,
} from "../../../../engine/registers/wire.ts";
import { mrqCodes, type MrqName } from "./frame.ts";

/** Where an MRQ keeps its sub-command. A request's struct has padding there. */
export interface Selector {
  readonly offset: number;
  readonly size: 1 | 2 | 4;
}

interface Shape<Q extends Members = Members, R extends Members = Members> {
  readonly request: Q;
  readonly response: R;
  /** The shortest payload that a CRC header may declare, if that is not the request's size. */
  readonly minimum?: (payload: Uint8Array) => number;
}

/** An MRQ, or one of its sub-commands, with both its payloads. */
export class Operation<Q extends Members = Members, R extends Members = Members> {
  readonly mrq: number;
  /** Such as `MRQ_CLK SET_RATE`. */
  readonly name: string;
  readonly shape: Shape<Q, R>;
  readonly request: Struct<Q>;
  readonly response: Struct<R>;
  readonly command: (Selector & { readonly value: number }) | undefined;

  constructor(mrq: MrqName, shape: Shape<Q, R>, key?: string, command?: Operation["command"]) {
    this.mrq = mrqCodes[mrq];
    this.name = `MRQ_${mrq}${key ? ` ${datasheetName(key)}` : ""}`;
    this.shape = shape;
    this.request = struct(shape.request);
    this.response = struct(shape.response);
    this.command = command;
    byMrq.set(this.mrq, [...operationsOf(this.mrq), this as Operation]);
  }

  /** A request's payload, with its sub-command. */
  encode(request: Partial<Decoded<Q>>): Uint8Array {
    const payload = new Uint8Array(this.request.size);
    this.encodeInto(payload, request);
    return payload;
  }

  encodeInto(payload: Uint8Array, request: Partial<Decoded<Q>>): void {
    this.request.encodeInto(payload, request);
    // No sub-command is above 255, and the ABI is little-endian.
    if (this.command) payload[this.command.offset] = this.command.value;
  }

  matches(payload: Uint8Array): boolean {
    if (!this.command) return true;
    const { offset, size, value } = this.command;
    for (let i = 1; i < size; i++) if (payload[offset + i] !== 0) return false;
    return payload[offset] === value;
  }

  minimumLength(payload: Uint8Array): number {
    return this.shape.minimum?.(payload) ?? this.request.size;
  }
}

const byMrq = new Map<number, readonly Operation[]>();

export function operationsOf(mrq: number): readonly Operation[] {
  return byMrq.get(mrq) ?? [];
}

/** The operation that a request asks for. */
export function findOperation(mrq: number, payload: Uint8Array): Operation | undefined {
  for (const operation of operationsOf(mrq)) if (operation.matches(payload)) return operation;
  return undefined;
}

/** Declares an MRQ that has no sub-commands. */
export function plain<Q extends Members, R extends Members>(
  mrq: MrqName,
  shape: Shape<Q, R>,
): Operation<Q, R> {
  return new Operation(mrq, shape);
}

/** Declares an MRQ's sub-commands. */
export function withCommands<S extends Record<string, Shape & { readonly command: number }>>(
  mrq: MrqName,
  selector: Selector,
  shapes: S,
): { readonly [K in keyof S]: Operation<S[K]["request"], S[K]["response"]> } {
  return Object.fromEntries(
    Object.entries(shapes).map((
      [key, shape],
    ) => [key, new Operation(mrq, shape, key, { ...selector, value: shape.command })]),
  ) as ReturnType<typeof withCommands<S>>;
}
