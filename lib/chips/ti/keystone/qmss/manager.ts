import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { RegisterHooks, RegisterValues } from "../../../../engine/registers/layout.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import {
  clashOf,
  config,
  MIN_REGION,
  packetSize,
  queueBlocks,
  queueRegisters,
  regionRegisters,
  regionSetup,
} from "./layout.ts";
import type { Queues } from "./queues.ts";
import { rules } from "./rules.ts";
import type { ManagerSpec } from "./tree.ts";

/** A written packet size waits in one of these for the push that it belongs to. */
interface Latch {
  queue: number;
  word: number;
}

/** The registers of one queue manager. */
export class QueueManager extends Device {
  readonly #spec: ManagerSpec;
  readonly #queues: Queues;
  readonly #config: RegisterValues<typeof config>;
  readonly #regions: RegisterValues<ReturnType<typeof regionRegisters>>;
  readonly #latch = this.keep<Latch>({ queue: -1, word: 0 });
  /** The proxy has a latch for each bus master, so that none can come between another's writes. */
  readonly #proxy = this.keep({ latches: new Map<string, Latch>() }, "proxy");

  constructor(context: DeviceContext, spec: ManagerSpec, queues: Queues) {
    super({ ...context, node: spec.node });
    this.#spec = spec;
    this.#queues = queues;
    const reconfigure = { onWrite: (): void => this.#reconfigure() };
    this.#config = this.map(config, {
      at: spec.config,
      name: spec.name,
      hooks: {
        divert: { onWrite: (word, { from }) => queues.divert(spec, word, from) },
        linkRam0Base: reconfigure,
        linkRam0Size: reconfigure,
        linkRam1Base: reconfigure,
        starvation: this.#starvationCounters(),
      },
    });
    this.#regions = this.map(regionRegisters(spec.regions), {
      at: spec.region,
      name: `${spec.name}.region`,
      hooks: {
        base: {
          onWrite: (_, { index, previous, from }) => {
            this.#reconfigure();
            // TI's library writes the base last.
            if (previous === 0 && this.#regions.setup[index] !== 0) this.#checkRegion(index, from);
          },
        },
        startIndex: reconfigure,
        setup: {
          onWrite: (_, { index, from }) => {
            this.#reconfigure();
            this.#checkRegion(index, from);
          },
        },
      },
    });
    this.#mapQueues();
  }

  #mapQueues(): void {
    const queues = this.#queues;
    const { name, first, count, peek, status, push, pop, proxy } = this.#spec;
    const layouts = queueRegisters(count);
    const entries: RegisterHooks = { value: (i) => queues.count(first + i) };
    const bytes: RegisterHooks = { value: (i) => queues.bytes(first + i) };
    const size: RegisterHooks = { value: (i) => queues.frontSize(first + i) };
    const threshold: RegisterHooks = {
      value: (i) => queues.look(first + i).threshold,
      onWrite: (word, { index }) => queues.setThreshold(first + index, word & 0x8f),
    };
    const descriptor: RegisterHooks = {
      value: (i) => queues.front(first + i),
      onRead: ({ index, from }) => {
        queues.pop(first + index, from.name);
      },
    };
    const direct = this.#pushes(() => this.#latch);
    const hooks = {
      entries,
      bytes,
      size: { ...size, ...direct.size },
      descriptor: { ...descriptor, ...direct.descriptor },
    };
    this.map(layouts.management, { at: push, name: `${name}.push`, hooks });
    if (pop !== push) this.map(layouts.management, { at: pop, name: `${name}.pop`, hooks });
    this.map(layouts.peek, {
      at: peek,
      name: `${name}.peek`,
      hooks: { entries, bytes, size, threshold },
    });
    if (proxy !== undefined) {
      const hooks = this.#pushes((from) => this.#proxyLatchOf(from));
      this.map(layouts.proxy, { at: proxy, name: `${name}.proxy`, hooks });
    }
    if (status === undefined) return;
    const word = { value: (i: number): number => this.#statusWord(first + 32 * i) };
    this.map(layouts.status, { at: status, name: `${name}.status`, hooks: { word } });
  }

  #pushes(latchOf: (from: Initiator) => Latch): Record<"size" | "descriptor", RegisterHooks> {
    const { first } = this.#spec;
    return {
      size: {
        onWrite: (word, { index, from }) => {
          const latch = latchOf(from);
          latch.queue = first + index;
          latch.word = word;
        },
      },
      descriptor: {
        onWrite: (entry, { index, from }) => this.#push(first + index, entry, latchOf(from), from),
      },
    };
  }

  #proxyLatchOf({ name }: Initiator): Latch {
    const { latches } = this.#proxy;
    if (!latches.has(name)) latches.set(name, { queue: -1, word: 0 });
    return latches.get(name)!;
  }

  #push(queue: number, entry: number, latch: Latch, from: Initiator): void {
    const word = latch.queue === queue ? latch.word : 0;
    if (latch.queue === queue) latch.queue = -1;
    if (entry === 0) return this.#queues.empty(queue);
    const atHead = packetSize.head.get(word) === 1;
    this.#queues.push(queue, entry, packetSize.size.get(word), atHead, from);
  }

  #statusWord(first: number): number {
    let word = 0;
    for (let bit = 0; bit < 32; bit++) if (this.#queues.thresholdMet(first + bit)) word |= 1 << bit;
    return word;
  }

  #starvationCounters(): RegisterHooks {
    const queues = this.#queues;
    const first = this.#spec.first + queueBlocks["starvation-counter"].first;
    const four = (index: number): number[] => [0, 1, 2, 3].map((i) => first + 4 * index + i);
    return {
      value: (index) =>
        four(index).reduce((word, queue, i) => word | queues.look(queue).starvation << 8 * i, 0),
      onRead: ({ index }) => four(index).forEach((queue) => queues.clearStarvation(queue)),
    };
  }

  #reconfigure(): void {
    const { base, startIndex, setup } = this.#regions;
    const { linkRam0Base, linkRam0Size, linkRam1Base } = this.#config;
    this.#queues.configure(this.#spec, {
      regions: [...base.keys()].filter((id) => base[id] !== 0).map((id) => ({
        id,
        base: base[id],
        size: 16 * (regionSetup.size.get(setup[id]) + 1),
        count: MIN_REGION << regionSetup.count.get(setup[id]),
        linkIndex: startIndex[id],
      })),
      ram0: linkRam0Base,
      lastInRam0: this.#spec.sizeIsCount ? linkRam0Size - 1 : linkRam0Size,
      hasRam1: linkRam1Base !== 0 && this.bus.isRam(linkRam1Base, 8),
    });
  }

  /** For a region whose registers are all written: until then, an overlap is not meant. */
  #checkRegion(id: number, from: Initiator): void {
    const { regions } = this.#queues.setupOf(this.#spec);
    const region = regions.find((region) => region.id === id);
    for (const other of regions) {
      const shared = region && other !== region && clashOf(region, other);
      if (!shared) continue;
      this.report(rules.regionsOverlap, {
        manager: this.#spec.name,
        a: other.id,
        b: id,
        shared,
      }, from);
    }
  }
}
