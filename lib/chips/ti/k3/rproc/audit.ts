// Compares what a core's firmware does with what the tree has agreed on with the host.
import type { Bus } from "../../../../engine/bus/bus.ts";
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { isNeglected } from "../../../../interfaces/mailbox/neglect.ts";
import { tableAt } from "../../../../interfaces/remoteproc/model/search.ts";
import * as table from "../../../../interfaces/remoteproc/resources.ts";
import { TO_HOST } from "../../../../interfaces/remoteproc/rpmsg.ts";
import { regionsOf, within } from "../../../../interfaces/remoteproc/tree.ts";
import * as vring from "../../../../interfaces/remoteproc/vring.ts";
import { fifosIn, newMessage } from "../../omap/mailbox/layout.ts";
import type { OmapMailbox } from "../../omap/mailbox/model.ts";
import { subMailboxesOf } from "../../omap/mailbox/tree.ts";
import type { Route } from "../../omap/rproc/layout.ts";
import { rules } from "./rules.ts";
import type { CoreSpec } from "./tree.ts";

export interface AuditedCore {
  readonly spec: CoreSpec;
  readonly bus: Bus;
  /** Whether it is out of reset, and has not crashed. */
  isAlive(): boolean;
  /** Where it sees its resource table. */
  table(): number | null;
  /** Whether its RAT lets it get at a peripheral. */
  reaches(physical: number): boolean;
}

/** Where the firmware's resource table and rings are. */
export class MemoryAudit extends Component {
  readonly #core: AuditedCore;

  constructor(machine: Machine, core: AuditedCore) {
    const { name } = core.bus.initiator;
    super(machine, name, `${name}/memory-audit`);
    this.#core = core;
  }

  /** For a core that has just started. */
  checkTable(): void {
    const { spec, bus } = this.#core;
    const address = this.#core.table();
    const [pool] = regionsOf(spec.node);
    if (address === null || !pool) return;
    const core = this.name;
    this.checkPlace(address);
    for (const [ring, { address }] of this.#device?.vrings.entries() ?? []) {
      if (address === table.ANY || within(address, 1, pool.address, pool.size)) continue;
      this.report(rules.ringsDisagree, { core, ring, address, pool }, bus.initiator);
    }
  }

  checkPlace(address: number): void {
    const { spec, bus } = this.#core;
    const [, ...regions] = regionsOf(spec.node);
    if (regions.length === 0 || regions.some((it) => within(address, 1, it.address, it.size))) {
      return;
    }
    const details = { core: this.name, address, region: regions[0] };
    this.report(rules.tableMisplaced, details, bus.initiator);
  }

  /** A host that is ready has stocked ring 0. If the core finds it blank, they mean different rings. */
  override diagnose(): void {
    const { spec, bus, isAlive } = this.#core;
    const device = isAlive() ? this.#device : undefined;
    const [pool] = device ? regionsOf(spec.node) : [];
    if (!device || !pool || device.vrings.length !== 2) return;
    const [status] = bus.peek(this.#core.table()! + device.offset + table.vdev.offsets.status, 1);
    const { address } = device.vrings[TO_HOST];
    if (!(status & vring.status.driverOk) || address === table.ANY) return;
    if (bus.peek32(address) !== 0) return this.#checkSecondRing(device, pool);
    const details = { core: this.name, ring: TO_HOST, address, pool };
    this.report(rules.ringsDisagree, details, bus.initiator);
  }

  /** Linux puts ring 1 at the first multiple of its size that ring 0 leaves free. */
  #checkSecondRing(
    { vrings }: table.EntryOf<"vdev">,
    pool: { address: number; size: number },
  ): void {
    const [first, second] = vrings.map(({ size, align }) =>
      2 ** Math.max(12, Math.ceil(Math.log2(vring.vringAt(0, size, align).end)))
    );
    const { bus } = this.#core;
    const hosts = vrings[0].address + Math.max(first, second);
    const { address } = vrings[1];
    const isUsed = (at: number): boolean => bus.peek32(at) !== 0;
    if (address === hosts || isUsed(address) || !isUsed(hosts)) return;
    this.report(rules.ringsDisagree, { core: this.name, ring: 1, address, pool }, bus.initiator);
  }

  get #device(): table.EntryOf<"vdev"> | undefined {
    const address = this.#core.table();
    const loaded = address === null ? undefined : tableAt(this.#core.bus, address);
    return loaded && table.rpmsgOf(loaded.entries);
  }
}

/** Which FIFOs and which user of its mailbox the firmware takes for its own. */
export class MailboxAudit extends Component {
  readonly #core: AuditedCore;
  readonly #mailbox: OmapMailbox;
  readonly #route: Route;
  readonly #user: number;
  readonly #state = this.keep({
    /** By FIFO other than the host's, where in its code the core last wrote to it. */
    strays: new Map<number, string | null>(),
    startTime: 0,
  });

  constructor(
    machine: Machine,
    core: AuditedCore,
    { mailbox, route, user }: { mailbox: OmapMailbox; route: Route; user: number },
  ) {
    const { name } = core.bus.initiator;
    super(machine, name, `${name}/mailbox-audit`);
    this.#core = core;
    this.#mailbox = mailbox;
    this.#route = route;
    this.#user = user;
    mailbox.sendListeners.add((fifo, _, from) => {
      if (from.name !== name || fifo === route.rx.fifo) return;
      this.#state.strays.set(fifo, machine.internals.findings.locators.get(name)?.() ?? null);
    });
    // Linux pings each core when it probes, whether or not the core will ever be started.
    mailbox.excuseFifos((fifo) =>
      this.#state.strays.has(fifo) ||
      (fifo === route.tx.fifo && (!core.isAlive() || this.#misheard() !== undefined))
    );
  }

  reset(): void {
    this.#state.strays.clear();
    this.#state.startTime = this.machine.now;
  }

  override diagnose(): void {
    const { fifos } = this.#mailbox.inspect();
    const { rx, mailbox } = this.#route;
    const taken = subMailboxesOf(mailbox).flatMap(({ tx, rx }) => [tx.fifo, rx.fifo]);
    for (const [fifo, where] of this.#state.strays) {
      // A FIFO that the tree leaves free, and that somebody reads, leads to another remote core.
      if (!taken.includes(fifo) && fifos[fifo].length === 0) continue;
      const details = { core: this.name, mailbox: this.#mailbox.name, fifo, right: rx.fifo, where };
      this.report(rules.wrongFifo, details, this.#core.bus.initiator);
    }
    if (this.#core.isAlive()) this.#misheard()?.();
  }

  /** If the host's messages wait because the core listens elsewhere, a function that reports it. */
  #misheard(): (() => void) | undefined {
    const { fifos, users, name: mailbox } = this.#mailbox.inspect();
    const { address, tx: { fifo } } = this.#route;
    const { initiator } = this.#core.bus;
    const core = this.name;
    const count = fifos[fifo].length;
    const user = users.findIndex(({ enabled }) => enabled & newMessage(fifo));
    if (count === 0 || user === this.#user) return undefined;
    if (user >= 0) {
      const details = { core, mailbox, fifo, user, right: this.#user };
      return () => this.report(rules.wrongUser, details, initiator);
    }
    if (!this.#core.reaches(address) && isNeglected(this.machine, this.#state.startTime)) {
      return () => this.report(rules.mailboxUnmapped, { core, mailbox, address }, initiator);
    }
    const [other] = fifosIn(users[this.#user].enabled, newMessage);
    if (other === undefined) return undefined;
    const details = { core, fifo: other, right: fifo, count };
    return () => this.report(rules.listensElsewhere, details, initiator);
  }
}
