import type { TreeNode } from "../formats/devicetree/node.ts";
import type { Machine } from "../engine/machine.ts";
import type { Binding, Class, NodeContext } from "../platform/binding.ts";
import type { Device } from "../platform/device.ts";
import type { Driver } from "../platform/driver.ts";
import type { Catalog, Entry } from "./catalog.ts";
import type { Initiators } from "./initiators.ts";

/** As in Linux, a driver whose supplier has no driver is not bound either. */
class SupplierDisabled extends Error {}

/** Builds a board's models and drivers, each after those that it asks for. */
export class Assembly {
  readonly models = new Map<Entry, Device>();
  readonly drivers = new Map<Entry, Driver>();
  readonly #machine: Machine;
  readonly #catalog: Catalog;
  readonly #initiators: Initiators;
  readonly #underWay = new Set<Entry>();

  constructor(machine: Machine, catalog: Catalog, initiators: Initiators) {
    this.#machine = machine;
    this.#catalog = catalog;
    this.#initiators = initiators;
  }

  buildModels(): void {
    for (const entry of this.#catalog.entries) if (entry.binding) this.#model(entry, entry.binding);
  }

  probeDrivers(): void {
    const { internals } = this.#machine;
    internals.timing.booting = true;
    for (const entry of this.#catalog.entries) this.#driver(entry);
    this.#machine.advance(0);
    internals.timing.booting = false;
  }

  #model(entry: Entry, binding: Binding): Device {
    return this.#once(this.models, entry, () =>
      new binding.model({
        ...this.#context(entry, binding),
        bus: this.#initiators.of(entry),
        addInitiator: (name) => this.#initiators.add(name),
        busOf: (node) => this.#initiators.of(this.#entryOf(node)),
        addGate: (node, gate) => {
          this.#machine.internals.gatesOf(this.#entryOf(node).name).push(gate);
        },
        modelOf: (node, type) => {
          const other = this.#catalog.of(node);
          return checked(other?.binding && this.#model(other, other.binding), type, entry, node);
        },
      }));
  }

  #driver(entry: Entry): Driver | undefined {
    const { binding } = entry;
    if (!binding?.driver || !entry.node.enabled) return undefined;
    try {
      return this.#probe(entry, binding);
    } catch (error) {
      if (error instanceof SupplierDisabled) return undefined;
      throw error;
    }
  }

  #probe(entry: Entry, binding: Binding): Driver {
    return this.#once(this.drivers, entry, () => {
      const driver = new binding.driver!({
        ...this.#context(entry, binding),
        interrupts: this.#machine.interrupts
          .filter(({ device, number }) => device === entry.name && number !== undefined),
        driverOf: (node, type) => {
          const other = this.#catalog.of(node);
          const driver = other && this.#driver(other);
          if (other?.binding?.driver && !driver) throw new SupplierDisabled();
          return checked(driver, type, entry, node);
        },
      });
      driver.probe();
      return driver;
    });
  }

  #entryOf(node: TreeNode): Entry {
    const entry = this.#catalog.of(node);
    if (!entry) throw node.error("has no compatible, so it is no device");
    return entry;
  }

  #context({ node, name }: Entry, binding: Binding): NodeContext {
    const compatible = node.compatible.find((id) => binding.compatible.includes(id))!;
    return { machine: this.#machine, node, name, compatible };
  }

  #once<T>(built: Map<Entry, T>, entry: Entry, build: () => T): T {
    if (built.has(entry)) return built.get(entry)!;
    if (this.#underWay.has(entry)) throw entry.node.error("depends on itself");
    this.#underWay.add(entry);
    try {
      built.set(entry, build());
    } finally {
      this.#underWay.delete(entry);
    }
    return built.get(entry)!;
  }
}

function checked<T>(found: unknown, type: Class<T>, user: Entry, node: TreeNode): T {
  if (found instanceof type) return found;
  throw user.node.error(`refers to ${node.path}, which is not the kind of device that it needs`);
}
