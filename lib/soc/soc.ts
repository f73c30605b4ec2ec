import type { DeviceTree } from "../formats/devicetree/node.ts";
import type { Bus } from "../engine/bus/bus.ts";
import { checkRange, SocError } from "../engine/support/errors.ts";
import type { Interrupt } from "../engine/bus/interrupt.ts";
import type { Facts } from "../engine/support/printed.ts";
import { Machine, type MachineOptions } from "../engine/machine.ts";
import { Ram } from "../engine/bus/ram.ts";
import type { RegisterInfo } from "../engine/registers/layout.ts";
import { type WatchHit, type WatchOptions, watchSpot } from "../engine/bus/watchpoint.ts";
import type { Binding, Class } from "../platform/binding.ts";
import type { Device } from "../platform/device.ts";
import type { Driver } from "../platform/driver.ts";
import { builtInBindings } from "../platform/registry.ts";
import { Assembly } from "./assembly.ts";
import { translationOf } from "./translate.ts";
import { Catalog, type Entry, only } from "./catalog.ts";
import { chipOf } from "./chips.ts";
import { type Coverage, coverageOf } from "./coverage.ts";
import type { BpmpDriver, HspDriver } from "./families.ts";
import { type Faults, faultsOf } from "./faults.ts";
import { bearingOn } from "./dependencies.ts";
import { Initiators } from "./initiators.ts";
import type { TreeOptions } from "./load_tree.ts";
import { addMemory } from "./memory.ts";
import { findInterrupts, findPlace, spotOf } from "./places.ts";

/** How to boot a board. */
export interface BootOptions extends Omit<MachineOptions, "byteOrder">, TreeOptions {
  /** What to call the board; by default its file's name. */
  readonly name?: string;
  /** Starts no host driver: the caller plays the CPU from reset. */
  readonly bare?: boolean;
  /** Devices of your own. They win over built-in ones with the same `compatible`. */
  readonly devices?: readonly Binding[];
}

/** A device of the board's tree. */
export interface DeviceInfo {
  readonly name: string;
  readonly path: string;
  readonly compatible: readonly string[];
  /** Where its first `reg` entry is for the CPU, if anywhere. */
  readonly address: number | null;
  /** The kind of its model, or `null` if it has none. */
  readonly kind: string | null;
  readonly modelled: boolean;
  /** Whether the tree's `status` lets a driver bind. */
  readonly enabled: boolean;
  /** Whether a host driver runs it. */
  readonly driver: boolean;
  /** What its model makes up because no public source fixes it. */
  readonly standIns: readonly string[];
}

/** A range of the physical address space. */
export interface MapEntry {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly type: "ram" | "registers" | "not-modelled";
}

/** A machine built from a device tree. `boot` makes one. */
export class Soc extends Machine {
  /** The board's name: a built-in one's, or its file's without the extension. */
  readonly board: string;
  /** As it was given. If it uses older bindings, the models' nodes are those of a rewritten copy. */
  readonly tree: DeviceTree;
  /** Whether it was booted without host drivers. */
  readonly bare: boolean;
  /** The seed that it was booted with. */
  readonly seed: number | undefined;
  /** Ways to make the hardware misbehave. */
  readonly faults: Faults = faultsOf(this);
  /** @internal The bindings of the user's own. */
  readonly bindings: readonly Binding[];
  readonly #catalog: Catalog;
  readonly #initiators: Initiators;
  readonly #assembly: Assembly;
  #bpmp: BpmpDriver | undefined;

  /** @internal The families that the tree needs must be loaded. */
  constructor(board: string, tree: DeviceTree, options: BootOptions) {
    const { bare = false, devices = [] } = options;
    const chip = chipOf(tree);
    super({ ...options, byteOrder: chip.byteOrder });
    this.board = options.name ?? board;
    this.tree = tree;
    this.bare = bare;
    this.seed = options.seed;
    this.bindings = checked(devices);
    const present = translationOf(tree)?.tree ?? tree;
    const catalog = this.#catalog = new Catalog(present, [...devices, ...builtInBindings]);
    this.internals.addressMap.describeGap = (address) => catalog.describe(address);
    this.internals.bearingOn = (parts) => bearingOn(catalog, parts);
    this.#initiators = new Initiators(this, catalog);
    this.#assembly = new Assembly(this, catalog, this.#initiators);
    addMemory(this, present, catalog, chip);
    this.#assembly.buildModels();
    if (!bare) this.#assembly.probeDrivers();
    this.trace.clear();
  }

  /** The host's driver for the BPMP. */
  get bpmp(): BpmpDriver {
    return this.#bpmp ??= this.#driverOf(
      this.#onlyOne(this.#entriesOfKind("bpmp"), "bpmp"),
    ) as BpmpDriver;
  }

  /** The host's driver for the board's first HSP. `driver(HspDriver, name)` gives any other. */
  get hsp(): HspDriver {
    const first = this.#entriesOfKind("hsp").slice(0, 1);
    return this.#driverOf(this.#onlyOne(first, "hsp")) as HspDriver;
  }

  /** The names of the bus masters that a board is usually played as. */
  get initiators(): string[] {
    return this.#initiators.names;
  }

  /** @internal The kinds of the user's own devices that are on the board. */
  get ownDevices(): string[] {
    const used = this.bindings.filter((own) =>
      this.#catalog.entries.some(({ binding }) => binding === own)
    );
    return used.map(({ kind }) => kind);
  }

  /** A register by name, as `DEVICE.REGISTER` or alone, read without side effects. */
  register(name: string): RegisterInfo {
    return findPlace(this, this.#catalog, name).register;
  }

  /** What a word of memory, a register or `REGISTER.field` holds, read without side effects. */
  valueAt(place: number | string): number {
    return spotOf(this, this.#catalog, place, 4).look() as number;
  }

  /** The interrupt lines with a number, of a device, or called `DEVICE.LINE`. Throws if none is. */
  interruptsCalled(which: number | string): Interrupt[] {
    return findInterrupts(this, this.#catalog, which);
  }

  /**
   * Calls `listener` after each write to an address, a register or `REGISTER.field`, and after each
   * change that a device makes there. Returns a function to stop.
   *
   * ```ts
   * import { boot } from "socsh";
   * const soc = await boot("tegra186");
   * const seen: unknown[] = [];
   * soc.watch("hsp.db.bpmp.PENDING.ccplex", ({ initiator, after }) => seen.push([initiator, after]));
   * soc.bpmp.ping(1);
   * seen; // [["host", 1], ["bpmp", 0]]
   * ```
   */
  watch(
    place: number | string,
    listener: (hit: WatchHit) => void,
    { size = 4, reads = false }: WatchOptions = {},
  ): () => void {
    checkRange("a watchpoint's size", size, 1, 4096);
    return watchSpot(this.internals, spotOf(this, this.#catalog, place, size), reads, listener);
  }

  /** The bus as another master sees it: any device of the tree, or `host`. */
  busOf(initiator: string): Bus {
    return this.#initiators.find(initiator);
  }

  /** The modelled devices, or with `all` every device of the tree. */
  devices({ all = false }: { readonly all?: boolean } = {}): DeviceInfo[] {
    // The nodes that were added for older bindings are none of the user's.
    return this.#catalog.entries.filter(({ node }) => this.tree.byPath(node.path))
      .map((entry) => this.#describe(entry))
      .filter(({ modelled }) => all || modelled);
  }

  /** The devices that answer to a label, `name@address`, path or kind. Throws if none does. */
  devicesCalled(name: string): DeviceInfo[] {
    const matches = this.#catalog.matching(name);
    return (matches.length > 0 ? matches : [this.#catalog.find(name)])
      .map((entry) => this.#describe(entry));
  }

  /** The memory and the modelled devices in order of address, or with `all` the other devices too. */
  addressMap({ all = false }: { readonly all?: boolean } = {}): MapEntry[] {
    const memory = this.internals.addressMap.regions.filter(({ target }) => target instanceof Ram)
      .map(
        ({ target: { name }, start, end }) => ({
          name,
          address: start,
          size: end - start,
          type: "ram",
        }),
      );
    const devices = this.#catalog.entries
      .filter(({ binding, name }) => binding || (all && !this.internals.memories.has(name)))
      .flatMap(({ name, windows, binding }) =>
        windows.filter(({ address, size }) => !binding || !this.bus.isRam(address, size)).map((
          { address, size },
        ) => (
          { name, address, size, type: binding ? "registers" : "not-modelled" }
        ))
      );
    return [...memory, ...devices].sort((a, b) => a.address - b.address) as MapEntry[];
  }

  /** For each device of the tree and each of its registers: modelled, a stand-in, or absent. */
  coverage(): Coverage[] {
    return coverageOf(this);
  }

  /** Every model of a class. */
  models<T extends Device>(type: Class<T>): T[] {
    return [...this.#assembly.models.values()].filter((model): model is T => model instanceof type);
  }

  /** A model, to inspect it or to play the world around it. A board's only one needs no name. */
  model<T extends Device>(type: Class<T>, name?: string): T {
    return this.#assembly.models.get(this.#select(type, "model", name)) as T;
  }

  /** A host driver. A board's only one of its class needs no name. */
  driver<T extends Driver>(type: Class<T>, name?: string): T {
    return this.#driverOf(this.#select(type, "driver", name)) as T;
  }

  /** @internal The models of a kind, for code that must not load their class. */
  modelsOfKind(kind: string): Device[] {
    return this.#entriesOfKind(kind).map((entry) => this.#assembly.models.get(entry)!);
  }

  /** @internal */
  protected override printedFacts(): Facts {
    return { board: this.board, devices: this.devices().length };
  }

  #entriesOfKind(kind: string): Entry[] {
    return this.#catalog.entries.filter(({ binding }) => binding?.kind === kind);
  }

  #driverOf(entry: Entry): Driver {
    const driver = this.#assembly.drivers.get(entry);
    if (driver) return driver;
    throw new SocError(`no host driver runs ${entry.name}`, {
      hint: this.bare
        ? "the machine is bare: use its registers, or boot it without --bare"
        : "its node, or one that it depends on, is disabled in the device tree",
    });
  }

  #select(type: Class<unknown>, role: "model" | "driver", name: string | undefined): Entry {
    if (typeof type !== "function") {
      throw new SocError(`${role}() takes a class, and then perhaps a device's name`);
    }
    const fits = (binding: Binding | undefined): boolean =>
      binding?.[role] === type || binding?.[role]?.prototype instanceof type;
    if (name !== undefined) this.devicesCalled(name);
    const entries = name === undefined ? this.#catalog.entries : this.#catalog.matching(name);
    const matches = entries.filter(({ binding }) => fits(binding));
    const kind = builtInBindings.find(fits)?.kind ?? type.name.replace(/Driver$/, "");
    return this.#onlyOne(matches, kind, name);
  }

  #onlyOne(matches: readonly Entry[], kind: string, name?: string): Entry {
    if (matches.length > 0) return only(matches, `the ${kind}`);
    throw new SocError(name ? `${name} is no ${kind}` : `the board ${this.board} has no ${kind}`, {
      hint: "`devices` lists what is modelled",
    });
  }

  #describe(entry: Entry): DeviceInfo {
    const { name, node, windows, binding } = entry;
    return {
      name,
      path: node.path,
      compatible: (this.tree.byPath(node.path) ?? node).compatible,
      address: windows[0]?.address ?? null,
      kind: binding?.kind ?? (this.internals.memories.has(name) ? "sram" : null),
      modelled: binding !== undefined || this.internals.memories.has(name),
      enabled: node.enabled,
      driver: this.#assembly.drivers.has(entry),
      standIns: this.#assembly.models.get(entry)?.standIns ?? [],
    };
  }
}

/** Scripts are not type-checked when they run. */
function checked(devices: readonly Binding[]): readonly Binding[] {
  const isBinding = (binding: Binding): boolean =>
    typeof binding?.kind === "string" && Array.isArray(binding.compatible) &&
    typeof binding.model === "function";
  if (Array.isArray(devices) && devices.every(isBinding)) return devices;
  throw new SocError("devices must be a list of bindings", {
    hint: 'each is like { kind: "timer", compatible: ["acme,timer"], model: Timer }',
  });
}
