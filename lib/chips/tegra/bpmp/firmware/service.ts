import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Members } from "../../../../engine/registers/wire.ts";
import { type BpmpChip, idOf, type Ids, type NameOrId } from "../layout/chips.ts";
import type { Operation } from "../layout/operation.ts";
import { type Dispatcher, type Handler, Refusal } from "./dispatcher.ts";

export interface ServiceContext {
  readonly machine: Machine;
  readonly name: string;
  readonly node: TreeNode;
  readonly chip: BpmpChip;
  /** The bus as the BPMP sees it. */
  readonly bus: Bus;
  readonly dispatcher: Dispatcher;
}

/** One subject of the firmware: some operations, and the state behind them. */
export abstract class Service extends Component {
  protected readonly context: ServiceContext;

  /** @internal */
  constructor(context: ServiceContext, subject: string) {
    super(context.machine, context.name, `${context.name}/${subject}`);
    this.context = context;
  }

  /** @internal Forgets what the firmware kept in its own memory. What the hardware holds stays. */
  restart(): void {}

  protected serve<Q extends Members, R extends Members>(
    operation: Operation<Q, R>,
    handler: Handler<Q, R>,
  ): void {
    this.context.dispatcher.serve(operation, handler);
  }

  /** The sub-command that asks whether another of the same MRQ is supported. */
  protected checkServed(mrq: number, command: number): void {
    // "No" is an answer to this question, and needs no reason.
    if (!this.context.dispatcher.serves(mrq, command)) throw new Refusal("ENODEV", undefined);
  }

  protected checkBuffer(
    address: number,
    size: number,
    error: "EFAULT" | "EINVAL" = "EFAULT",
  ): void {
    if (!this.context.bus.isRam(address, Math.max(size, 1))) {
      throw new Refusal(error, undefined, { address, size });
    }
  }

  protected readBuffer(address: number, size: number): Uint8Array {
    this.checkBuffer(address, size);
    return this.context.bus.readBytes(address, size);
  }

  protected writeBuffer(address: number, bytes: Uint8Array): void {
    this.checkBuffer(address, bytes.length);
    this.context.bus.writeBytes(address, bytes);
  }

  /** An id from a script. Unlike one in a request, a bad one is the script's error. */
  protected resolve(what: string, ids: Ids, which: NameOrId): number {
    const id = idOf(what, ids, which);
    if (Object.values(ids).includes(id)) return id;
    throw new SocError(`${this.context.chip.name} has no ${what} ${id}`);
  }
}

/** What an id in a request stands for. */
export function known<T>(what: string, items: ReadonlyMap<number, T>, id: number): T {
  const item = items.get(id);
  if (item === undefined) throw new Refusal("EINVAL", `there is no ${what} ${id}`);
  return item;
}
