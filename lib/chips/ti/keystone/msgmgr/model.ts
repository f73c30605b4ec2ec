// Behaviour is from Linux's ti-msgmgr.c, and from its author's answers when it was reviewed.
import { hexBytes } from "../../../../engine/support/format.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { InterruptLine } from "../../../../engine/bus/interrupt.ts";
import { type Access, rules as busRules } from "../../../../engine/bus/rules.ts";
import { withoutTrailingZeros } from "../../../../engine/registers/wire.ts";
import { isNeglected } from "../../../../interfaces/mailbox/neglect.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import * as layout from "./layout.ts";
import { LAST_WORD, MESSAGE_BYTES, MESSAGE_WORDS, type MsgmgrPath } from "./layout.ts";
import { checkQueue, type MsgmgrAddresses } from "./port.ts";
import { rules } from "./rules.ts";

/** A queue as inspection shows it. */
export interface MsgmgrQueueInfo {
  readonly queue: number;
  /** The host's way to it, if it has one. */
  readonly proxy: number | null;
  readonly direction: "tx" | "rx" | null;
  /** Its number in the tree. */
  readonly interrupt: number | null;
  /** Oldest first. */
  readonly messages: readonly Uint8Array[];
}

interface Proxy {
  /** What was last written through it, or read. */
  bytes: Uint8Array;
  /** The message under way: its path, and a bit for each word touched so far. */
  path: MsgmgrPath;
  touched: number;
}

/** TI's Message Manager: 64 queues of 64-byte messages, each reached through a proxy. */
export class MessageManager extends Device {
  override readonly standIns: readonly string[] = [
    "masters other than the host send through proxy 62 and receive through 63, on any queue",
    "a message beyond the 128th is dropped, and an empty queue reads as the proxy's last message",
    "words that are accessed out of order are not garbled",
  ];
  readonly addresses: MsgmgrAddresses = {
    proxies: this.window(layout.PROXY_REGION).address,
    states: this.window(layout.STATE_REGION).address,
  };
  readonly #state = this.keep({
    queues: Array.from({ length: layout.QUEUES }, (): Uint8Array[] => []),
    proxies: new Map<number, Proxy>(),
    pending: 0,
    lastChange: 0,
  });
  readonly #lines = new Map<number, InterruptLine>();
  readonly #firmware = new Map<number, (message: Uint8Array, from: Initiator) => void>();
  readonly #recordFill = this.machine.internals.levels.gauge(this.name, (id) => `queue ${id}`);
  readonly #traceMessage = this.tracePoint(
    "message",
    (queue, isTaken, bytes) =>
      isTaken
        ? `queue ${queue}: taken`
        : `queue ${queue} <- [${hexBytes(withoutTrailingZeros(bytes))}]`,
  );

  constructor(context: DeviceContext) {
    super(context);
    context.addInitiator("peer");
    const { size } = this.window(layout.PROXY_REGION);
    if (size < layout.windowOffset(0, layout.farProxies.rx + 1)) {
      throw this.node.error(`${layout.PROXY_REGION} must cover 4 MiB`);
    }
    this.map(layout.stateRegion, {
      at: this.addresses.states,
      hooks: {
        queueState: {
          value: (queue) => layout.queueState.entries.put(this.count(queue)),
        },
      },
    });
    const { address: at, size: stateSize } = this.window(layout.STATE_REGION);
    this.limitUnits("queue", { at, stride: 4, count: layout.QUEUES, end: at + stateSize });
    for (const path of layout.hostPaths) this.#mapHostPath(path);
    // The 4,000 other windows are not worth a bank each.
    this.machine.internals.addressMap.addBehind(this.addresses.proxies, size, {
      name: this.name,
      read: (offset, size, _, from) => this.#accessElsewhere("read", offset, size, from, 0),
      write: (offset, size, _, from, value) => {
        this.#accessElsewhere("write", offset, size, from, value);
      },
    });
  }

  /** @internal A queue's line to the firmware that serves it, and that explains a backlog. */
  onArrival(queue: number, listener: (message: Uint8Array, from: Initiator) => void): void {
    this.#firmware.set(queue, listener);
  }

  /** How many messages a queue holds. */
  count(queue: number): number {
    return this.#state.queues[checkQueue(queue)].length;
  }

  /** A queue's messages, oldest first, without side effects. */
  messages(queue: number): Uint8Array[] {
    return this.#state.queues[checkQueue(queue)].map((message) => message.slice());
  }

  /** The queues that the host can reach or that hold something, without side effects. */
  inspect(): MsgmgrQueueInfo[] {
    return this.#state.queues.flatMap(({ length }, queue) => {
      const path = layout.hostPaths.find((path) => path.queue === queue);
      if (!path && length === 0) return [];
      return {
        queue,
        proxy: path?.proxy ?? null,
        direction: path?.direction ?? null,
        interrupt: this.#lines.get(queue)?.number ?? null,
        messages: this.messages(queue),
      };
    });
  }

  /** @internal */
  override diagnose(): void {
    const { queues, proxies, lastChange } = this.#state;
    if (!isNeglected(this.machine, lastChange)) return;
    const unfinished = [...proxies.values()].filter(({ touched }) => touched !== 0);
    for (const { path, touched } of unfinished) {
      const address = this.#windowOf(path) + layout.DATA_OFFSET + 4 * LAST_WORD;
      const details = { ...path, verb: verbOf(path), word: highestBit(touched), address };
      this.report(rules.unfinished, details);
    }
    queues.forEach(({ length: count }, queue) => {
      const isExplained = this.#firmware.has(queue) ||
        unfinished.some(({ path }) => path.queue === queue);
      if (count > 0 && !isExplained) this.report(rules.unread, { queue, count });
    });
  }

  #windowOf({ queue, proxy }: MsgmgrPath): number {
    return this.addresses.proxies + layout.windowOffset(queue, proxy);
  }

  #mapHostPath(path: MsgmgrPath): void {
    const options = { at: this.#windowOf(path), name: `${path.direction}${path.queue}` };
    if (path.direction === "tx") {
      this.map(layout.windows.tx, {
        ...options,
        hooks: {
          data: { onWrite: (value, { index, from }) => this.#write(path, index, value, from) },
        },
      });
      return;
    }
    this.#lines.set(path.queue, this.interrupt(layout.interruptName(path.queue)));
    this.map(layout.windows.rx, {
      ...options,
      hooks: {
        data: {
          value: (word) => this.#peek(path, word),
          onRead: ({ index, from }) => this.#read(path, index, from),
        },
      },
    });
  }

  /** An access to the proxy region that none of the host's windows takes. */
  #accessElsewhere(
    verb: Access["verb"],
    offset: number,
    size: number,
    from: Initiator,
    value: number,
  ): number {
    const proxy = Math.floor(offset / layout.PROXY_SIZE);
    const queue = Math.floor(offset % layout.PROXY_SIZE / layout.QUEUE_SIZE);
    const word = (offset % layout.QUEUE_SIZE - layout.DATA_OFFSET) / 4;
    const direction = verb === "read" ? "rx" : "tx";
    const address = this.addresses.proxies + offset;
    const place = `${this.name}, queue ${queue} in proxy ${proxy}`;
    if (queue >= layout.QUEUES) {
      const unit = { device: this.name, unit: "queue", index: queue, count: layout.QUEUES };
      this.report(busRules.noSuchUnit, { verb, address, ...unit }, from);
    } else if (word < 0) {
      this.report(busRules.notModelled, { verb, address, place }, from);
    } else if (from.kind === "host" || proxy !== layout.farProxies[direction]) {
      this.report(rules.wrongProxy, { queue, proxy, verb }, from);
    } else if (size !== 4 || !Number.isInteger(word)) {
      this.report(busRules.badSize, { verb, address, register: place, size, legal: [4] }, from);
    } else if (verb === "write") this.#write({ queue, proxy, direction }, word, value, from);
    else {
      const path = { queue, proxy, direction } as const;
      const read = this.#peek(path, word);
      this.#read(path, word, from);
      return read;
    }
    return 0;
  }

  /** Notes which word of a message is reached, and reports a wrong order. */
  #touch(path: MsgmgrPath, word: number, from: Initiator): Proxy {
    const { proxies } = this.#state;
    const proxy = proxies.get(path.proxy) ??
      { bytes: new Uint8Array(MESSAGE_BYTES), path, touched: 0 };
    proxies.set(path.proxy, proxy);
    this.#state.lastChange = this.machine.now;
    if (proxy.path.queue !== path.queue) {
      if (proxy.touched !== 0 && path.direction === "tx") {
        this.report(rules.proxyShared, { ...path, other: proxy.path.queue }, from);
      } else proxy.touched = 0;
      proxy.path = path;
    }
    // Starting again from the top is in order: a reader may look at the header first.
    if (word === 0 && proxy.touched & 1) proxy.touched = 0;
    const after = highestBit(proxy.touched);
    if (word < after) {
      this.report(rules.outOfOrder, { ...path, verb: verbOf(path), word, after }, from);
    }
    proxy.touched |= 1 << word;
    return proxy;
  }

  #write(path: MsgmgrPath, word: number, value: number, from: Initiator): void {
    const proxy = this.#touch(path, word, from);
    for (let i = 0; i < 4; i++) proxy.bytes[4 * word + i] = value >>> 8 * i;
    if (word !== LAST_WORD) return;
    if (proxy.touched !== 2 ** MESSAGE_WORDS - 1) this.#checkSkipped(proxy, from);
    proxy.touched = 0;
    this.#enqueue(path.queue, proxy.bytes.slice(), from);
  }

  #checkSkipped({ bytes, touched, path }: Proxy, from: Initiator): void {
    const stale = Array.from({ length: MESSAGE_WORDS }, (_, i) => [i, wordOf(bytes, i)] as const)
      .filter(([word, value]) => value !== 0 && !(touched & 1 << word));
    if (stale.length > 0) this.report(rules.staleWords, { ...path, stale }, from);
    else if (!(touched & 1)) {
      const details = { ...path, verb: "written", word: LAST_WORD, after: undefined };
      this.report(rules.outOfOrder, details, from);
    }
  }

  #enqueue(queue: number, message: Uint8Array, from: Initiator): void {
    const state = this.#state;
    if (state.pending === layout.MAX_PENDING) {
      const counts = state.queues.map(({ length }) => length);
      const count = Math.max(...counts);
      return this.report(rules.overflow, { queue, fullest: counts.indexOf(count), count }, from);
    }
    state.pending++;
    state.queues[queue].push(message);
    this.#traceMessage(from, queue, 0, message);
    this.#recordFill(queue, state.queues[queue].length);
    this.#lines.get(queue)?.set(true);
    this.#firmware.get(queue)?.(message, from);
  }

  #peek({ queue, proxy }: MsgmgrPath, word: number): number {
    const bytes = this.#state.queues[queue][0] ?? this.#state.proxies.get(proxy)?.bytes;
    return bytes ? wordOf(bytes, word) : 0;
  }

  #read(path: MsgmgrPath, word: number, from: Initiator): void {
    const messages = this.#state.queues[path.queue];
    if (messages.length === 0) return this.report(rules.readEmpty, path, from);
    const proxy = this.#touch(path, word, from);
    if (word !== LAST_WORD) return;
    proxy.touched = 0;
    proxy.bytes = messages.shift()!;
    this.#state.pending--;
    this.#traceMessage(from, path.queue, 1);
    this.#recordFill(path.queue, messages.length);
    this.#lines.get(path.queue)?.set(messages.length > 0);
  }
}

function wordOf(bytes: Uint8Array, word: number): number {
  const at = 4 * word;
  return (bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16 | bytes[at + 3] << 24) >>> 0;
}

/** -1 if no bit is set. */
function highestBit(bits: number): number {
  return 31 - Math.clz32(bits);
}

function verbOf({ direction }: MsgmgrPath): string {
  return direction === "tx" ? "written" : "read";
}
