// Behaviour is from Linux's ti-msgmgr.c, and from the comments in TI's csl_sec_proxy.h.
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { InterruptLine } from "../../../../engine/bus/interrupt.ts";
import type { RegisterHooks } from "../../../../engine/registers/layout.ts";
import { withoutTrailingZeros } from "../../../../engine/registers/wire.ts";
import { hexBytes } from "../../../../engine/support/format.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { isNeglected } from "../../../../interfaces/mailbox/neglect.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { k3ChipOf } from "../chips/chip.ts";
import type { K3Host } from "../chips/facts.ts";
import * as layout from "./layout.ts";
import { control, LAST_WORD, MESSAGE_BYTES, status, THREAD_SIZE } from "./layout.ts";
import { rules } from "./rules.ts";

/** A thread as inspection shows it. */
export interface ProxyThreadInfo {
  readonly thread: number;
  /** The TI-SCI host that it is for, by id and by name. */
  readonly host: number;
  readonly hostName: string;
  /** As that host sees it. */
  readonly direction: "tx" | "rx";
  /** How many messages it can hold. */
  readonly depth: number;
  readonly error: boolean;
  /** Its number in the tree. */
  readonly interrupt: number | null;
  /** Oldest first. */
  readonly messages: readonly Uint8Array[];
}

interface Thread {
  messages: Uint8Array[];
  /** The message that is being written. */
  draft: Uint8Array;
  /** Whether a message has been begun, and its last word not reached. */
  begun: boolean;
  error: boolean;
}

/** K3's secure proxy: each host sends requests on one thread, and gets the replies on another. */
export class SecureProxy extends Device {
  override readonly standIns: readonly string[] = [
    "the firmware's own threads are not on the bus",
    "another processor's thread can be used, with a finding",
    "an empty thread reads as 0, and a reply for a full one is lost",
  ];
  /** @internal Told of each request that arrives. */
  readonly arrivalListeners: Listeners<[K3Host, Uint8Array, Initiator]> = new Listeners();
  readonly #regions = layout.regionsOf(this.node)!;
  readonly #hosts = new Map<number, K3Host>();
  readonly #lines = new Map<number, InterruptLine>();
  /** By the name of a remote core, its processor's id. */
  readonly #processors = new Map<string, number>();
  readonly #state = this.keep({ threads: new Map<number, Thread>(), lastChange: 0 });
  readonly #recordFill = this.machine.internals.levels.gauge(this.name, (id) => `thread ${id}`);
  readonly #traceMessage = this.tracePoint(
    "message",
    (thread, _, bytes) => `thread ${thread} <- [${hexBytes(withoutTrailingZeros(bytes))}]`,
  );

  constructor(context: DeviceContext) {
    super(context);
    context.addInitiator("peer");
    const { hosts, proxyInfo } = k3ChipOf(this.node.tree)!;
    const interrupts = this.node.strings("interrupt-names");
    for (const host of hosts) {
      const name = layout.interruptName(host.replyThread);
      this.#hosts.set(host.replyThread, host).set(host.requestThread, host);
      if (interrupts.includes(name)) this.#lines.set(host.replyThread, this.interrupt(name));
    }
    const count = Math.max(...this.#hosts.keys()) + 1;
    const { target_data: data, rt, scfg, info } = layout.layoutsFor(count);
    const regions = this.#regions;
    this.map(data, { at: regions.target_data.address, name: "data", hooks: this.#dataHooks() });
    this.map(rt, { at: regions.rt.address, name: "rt", hooks: { status: this.#statusHooks() } });
    this.map(scfg, {
      at: regions.scfg.address,
      name: "scfg",
      hooks: {
        control: {
          value: (id) =>
            control.receives.put(Number(this.#receives(id)), control.maxCount.put(this.#depth(id))),
        },
      },
    });
    if (proxyInfo !== undefined) this.map(info, { at: proxyInfo, name: "info" });
    for (const { address: at, size } of [regions.target_data, regions.rt]) {
      this.limitUnits("thread", { at, stride: THREAD_SIZE, count, end: at + size });
    }
  }

  /** Every host's threads, without side effects. */
  inspect(): ProxyThreadInfo[] {
    return [...this.#hosts].sort(([a], [b]) => a - b).map(([thread, host]) => ({
      thread,
      host: host.id,
      hostName: host.name,
      direction: this.#receives(thread) ? "rx" : "tx",
      depth: this.#depth(thread),
      error: this.#state.threads.get(thread)?.error ?? false,
      interrupt: this.#lines.get(thread)?.number ?? null,
      messages: this.messages(thread).map((message) => message.slice()),
    }));
  }

  /** @internal Says which processor a bus master is. */
  identify(initiator: Initiator, processor: number): void {
    this.#processors.set(initiator.name, processor);
  }

  /** @internal The bus master that a host runs on, as far as that is known. */
  masterOf({ processor }: K3Host): string {
    const core = [...this.#processors].find(([, id]) => id === processor)?.[0];
    return core ?? this.machine.bus.initiator.name;
  }

  /** @internal */
  messages(thread: number): readonly Uint8Array[] {
    return this.#state.threads.get(thread)?.messages ?? [];
  }

  /** @internal The firmware takes a request, which gives its host a credit back. */
  take({ requestThread: id }: K3Host): Uint8Array | undefined {
    const message = this.#thread(id).messages.shift();
    this.#changed(id);
    return message;
  }

  /** @internal The firmware sends a reply. */
  deliver({ replyThread: id }: K3Host, message: Uint8Array, from: Initiator): void {
    const { messages } = this.#thread(id);
    const count = messages.length;
    if (count === this.#depth(id)) return this.report(rules.replyLost, { thread: id, count }, from);
    const padded = new Uint8Array(MESSAGE_BYTES);
    padded.set(message);
    messages.push(padded);
    this.#traceMessage(from, id, 0, padded);
    this.#changed(id);
  }

  /** @internal */
  override diagnose(): void {
    if (!isNeglected(this.machine, this.#state.lastChange)) return;
    for (const [thread, { messages: { length: count }, begun, error }] of this.#state.threads) {
      const receives = this.#receives(thread);
      if (error) this.#reportError(thread);
      else if (begun) {
        const offset = thread * THREAD_SIZE + layout.DATA_OFFSET + 4 * LAST_WORD;
        const address = this.#regions.target_data.address + offset;
        this.report(rules.unfinished, { thread, verb: receives ? "read" : "written", address });
      } else if (receives && count > 0) {
        this.report(rules.unread, { thread, count, host: this.#hosts.get(thread)!.name });
      }
    }
  }

  #dataHooks(): Record<string, RegisterHooks> {
    const hooksOf = (word: number): RegisterHooks => ({
      value: (thread) => {
        const [message] = this.#receives(thread) ? this.messages(thread) : [];
        return message ? new DataView(message.buffer).getUint32(4 * word, true) : 0;
      },
      onRead: ({ index, from }) => this.#read(index, word, from),
      onWrite: (value, { index, from }) => this.#write(index, word, value, from),
    });
    const words = Array.from({ length: layout.MESSAGE_WORDS }, (_, word) => word);
    return Object.fromEntries(words.map((word) => [layout.wordName(word), hooksOf(word)]));
  }

  #statusHooks(): RegisterHooks {
    return {
      value: (id) => {
        const held = this.messages(id).length;
        const receives = this.#receives(id);
        return status.count.put(receives ? held : this.#depth(id) - held) |
          status.maxCount.put(this.#depth(id)) |
          status.receives.put(Number(receives)) |
          status.error.put(Number(this.#state.threads.get(id)?.error ?? false));
      },
      onWrite: (value, { index }) => {
        const thread = this.#state.threads.get(index);
        if (thread?.error && !status.error.get(value)) thread.error = thread.begun = false;
      },
    };
  }

  #write(id: number, word: number, value: number, from: Initiator): void {
    const thread = this.#admit(id, "written", from);
    if (!thread) return;
    new DataView(thread.draft.buffer).setUint32(4 * word, value, true);
    thread.begun = word !== LAST_WORD;
    if (thread.begun) return;
    const host = this.#hosts.get(id)!;
    if (thread.messages.length === host.credits) {
      thread.error = true;
      return this.report(rules.noCredit, { thread: id, credits: host.credits }, from);
    }
    const message = thread.draft.slice();
    thread.messages.push(message);
    this.#traceMessage(from, id, 0, message);
    this.#changed(id);
    this.arrivalListeners.call(host, message, from);
  }

  #read(id: number, word: number, from: Initiator): void {
    const thread = this.#admit(id, "read", from);
    if (!thread) return;
    if (thread.messages.length === 0) return this.report(rules.readEmpty, { thread: id }, from);
    thread.begun = word !== LAST_WORD;
    if (thread.begun) return;
    thread.messages.shift();
    this.#changed(id);
  }

  /** The thread, if it takes an access to its message. */
  #admit(id: number, verb: "read" | "written", from: Initiator): Thread | undefined {
    const host = this.#hosts.get(id);
    if (!host) {
      this.report(rules.notAHosts, { thread: id }, from);
      return undefined;
    }
    this.#checkOwner(id, host, from);
    this.#state.lastChange = this.machine.now;
    const thread = this.#thread(id);
    if (thread.error) this.#reportError(id, from);
    else if (this.#receives(id) !== (verb === "read")) {
      thread.error = true;
      const other = verb === "read" ? host.replyThread : host.requestThread;
      this.report(rules.wrongDirection, { thread: id, verb, other }, from);
    }
    return thread.error ? undefined : thread;
  }

  #checkOwner(thread: number, host: K3Host, from: Initiator): void {
    const processor = from.kind === "host" ? "host" : this.#processors.get(from.name);
    if (processor === undefined || processor === host.processor) return;
    const own = [...this.#hosts].filter(([, it]) => it.processor === processor).map(([id]) => id);
    this.report(rules.foreignThread, { thread, host: host.name, own }, from);
  }

  #reportError(thread: number, from?: Initiator): void {
    const status = this.#regions.rt.address + thread * THREAD_SIZE;
    this.report(rules.inError, { thread, status }, from);
  }

  #receives(thread: number): boolean {
    return this.#hosts.get(thread)?.replyThread === thread;
  }

  #depth(thread: number): number {
    return (this.#hosts.get(thread)?.credits ?? 0) + Number(this.#receives(thread));
  }

  #thread(id: number): Thread {
    const { threads } = this.#state;
    if (!threads.has(id)) {
      const draft = new Uint8Array(MESSAGE_BYTES);
      threads.set(id, { messages: [], draft, begun: false, error: false });
    }
    return threads.get(id)!;
  }

  #changed(id: number): void {
    const { length } = this.messages(id);
    this.#state.lastChange = this.machine.now;
    this.#recordFill(id, length);
    this.#lines.get(id)?.set(length > 0);
  }
}
