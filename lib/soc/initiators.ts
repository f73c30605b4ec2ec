import { type DmaWindow, dmaWindowsOf } from "../formats/devicetree/addresses.ts";
import { Bus } from "../engine/bus/bus.ts";
import type { Initiator, Translate } from "../engine/bus/initiator.ts";
import type { Machine } from "../engine/machine.ts";
import { PAGE_SIZE } from "../engine/bus/page.ts";
import type { Catalog, Entry } from "./catalog.ts";

/** Outside its windows a master sees physical addresses: that is how it reaches registers. */
function through(windows: readonly DmaWindow[]): Translate | undefined {
  const moving = windows.filter(({ bus, physical }) => bus !== physical);
  if (moving.length === 0) return undefined;
  const translate = (address: number): number => {
    for (const { bus, physical, size } of moving) {
      if (address >= bus && address < bus + size) return address - bus + physical;
    }
    return address;
  };
  const isFixed = moving.every(({ bus, size }) => bus % PAGE_SIZE === 0 && size % PAGE_SIZE === 0);
  return Object.assign(translate, { isFixed });
}

/** A board's bus masters: the host, every device of the tree, and processors that have no node. */
export class Initiators {
  readonly #machine: Machine;
  readonly #catalog: Catalog;
  readonly #nodeless: Map<string, Bus>;
  readonly #devices = new Map<Entry, Bus>();

  constructor(machine: Machine, catalog: Catalog) {
    this.#machine = machine;
    this.#catalog = catalog;
    this.#nodeless = new Map([["host", machine.bus]]);
  }

  /** The names worth offering: any other device of the tree can be named too. */
  get names(): string[] {
    const modelled = this.#catalog.entries.filter(({ binding }) => binding);
    return [...this.#nodeless.keys(), ...modelled.map(({ name }) => name)];
  }

  add(name: string): Bus {
    const bus = this.#nodeless.get(name) ??
      this.#connect({ name, kind: name, translate: undefined });
    this.#nodeless.set(name, bus);
    return bus;
  }

  of(entry: Entry): Bus {
    const { name, node, binding } = entry;
    const bus = this.#devices.get(entry) ?? this.#connect({
      name,
      kind: binding?.kind ?? node.baseName,
      translate: through(dmaWindowsOf(node)),
    });
    this.#devices.set(entry, bus);
    return bus;
  }

  find(name: string): Bus {
    return this.#nodeless.get(name.toLowerCase()) ??
      this.of(this.#catalog.find(name, "initiator", [...this.#nodeless.keys()]));
  }

  #connect(initiator: Initiator): Bus {
    return new Bus(this.#machine.internals, initiator, this.#machine.bus.byteOrder);
  }
}
