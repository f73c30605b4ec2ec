import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import type { Decoded, Members } from "../../../../engine/registers/wire.ts";
import type { BpmpChip } from "../layout/chips.ts";
import { describeSubject } from "../layout/describe.ts";
import { BpmpError, bpmpErrors, type Frame, mrqCodes } from "../layout/frame.ts";
import type { Operation } from "../layout/operation.ts";
import type { Link, TransferOptions } from "./link.ts";

const HINTS: ReadonlyMap<number, string> = new Map([
  [bpmpErrors.ENXIO, "no device acknowledged; `i2c scan` lists those that do"],
  [bpmpErrors.EACCES, "the firmware does not let the CPU change this"],
]);

/** What the typed calls stand on: operations in, decoded replies out. */
export class Client {
  readonly machine: Machine;
  readonly node: TreeNode;
  readonly chip: BpmpChip;
  readonly #link: Link;

  constructor(machine: Machine, node: TreeNode, chip: BpmpChip, link: Link) {
    this.machine = machine;
    this.node = node;
    this.chip = chip;
    this.#link = link;
  }

  /** Sends an operation. A negative `err` fails it with a `BpmpError` about `subject`. */
  call<Q extends Members, R extends Members>(
    operation: Operation<Q, R>,
    request: Partial<Decoded<Q>>,
    options?: TransferOptions,
    subject?: string,
  ): Pending<Decoded<R> & { readonly err: number }> {
    return this.exchange(
      operation,
      request,
      (response, err) => Object.assign(response, { err }),
      options,
      false,
      subject,
    );
  }

  /** `call`, with the result made by `convert`, and by default on the atomic channel if `atomic`. */
  exchange<Q extends Members, R extends Members, T>(
    operation: Operation<Q, R>,
    request: Partial<Decoded<Q>>,
    convert: (response: Decoded<R>, err: number) => T,
    options?: TransferOptions,
    atomic = false,
    subject?: string,
  ): Pending<T> {
    const write = ({ bytes, payload }: Frame): number => {
      bytes.fill(0);
      operation.encodeInto(payload, request);
      return Math.max(operation.request.size, operation.minimumLength(payload));
    };
    const read = ({ code: err, payload }: Frame): T => {
      if (err >= 0) return convert(operation.response.decode(payload), err);
      const known = this.chip.mrqs.some((name) => mrqCodes[name] === operation.mrq);
      const hint = err === bpmpErrors.ENOHANDLER && !known
        ? `${this.chip.name}'s firmware does not have this MRQ`
        : HINTS.get(err);
      throw new BpmpError(
        subject ?? describeSubject(this.chip, operation, operation.encode(request)),
        err,
        hint,
      );
    };
    return this.#link.transfer(operation.mrq, { write, read }, options, atomic);
  }

  /** Sends an operation whose reply carries nothing. */
  perform<Q extends Members, R extends Members>(
    operation: Operation<Q, R>,
    request: Partial<Decoded<Q>>,
  ): Pending<void> {
    return this.exchange(operation, request, () => {});
  }

  /** A call that takes several requests. */
  sequence<T>(name: string, body: () => Steps<T>): Pending<T> {
    return this.machine.spawn(body, { name });
  }

  /** Lends a DMA buffer, filled with `contents` if that is more than a size. */
  *withBuffer<T>(contents: number | Uint8Array, use: (address: number) => Steps<T>): Steps<T> {
    const size = typeof contents === "number" ? contents : contents.length;
    const address = this.machine.dma.allocate(Math.max(size, 1));
    try {
      if (typeof contents !== "number") this.machine.bus.writeBytes(address, contents);
      return yield* use(address);
    } finally {
      this.machine.dma.free(address);
    }
  }

  /** Asks about each id up to `highest`, as Linux does, and skips those that the firmware refuses. */
  *enumerate<T>(highest: number, ask: (id: number) => Pending<T>): Steps<T[]> {
    const found: T[] = [];
    for (let id = 0; id <= highest; id++) {
      try {
        found.push(yield* ask(id));
      } catch (error) {
        const holes: number[] = [bpmpErrors.EINVAL, bpmpErrors.ENOENT];
        if (!(error instanceof BpmpError && holes.includes(error.code))) throw error;
      }
    }
    return found;
  }
}
