import { SocError } from "../../../../engine/support/errors.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { type Controller, type Direction, DIRECTIONS } from "../layout/engine.ts";
import { engineOf, TDM_CLOCK } from "../layout/engine.ts";
import { gsmrL, scc } from "../layout/serial.ts";
import * as layout from "../layout/tdm.ts";
import { qmcEvents, qmcGlobal, qmcInterrupt, slotEntry, slotTables } from "../layout/tdm.ts";
import { type Claim, claimOf } from "./interrupts.ts";
import { QuiccDriver } from "./processor.ts";
import { BUFFER_SIZE, QmcChannelDriver, RINGS_SIZE } from "./qmc_channel.ts";
import { TsaDriver } from "./tsa.ts";

/** Enough for an entry from each descriptor of 64 channels. */
const INTERRUPTS = 1024;
const QMC_STATE = 0x8000;

/**
 * The host's driver for a multichannel controller. Each channel of the tree has its slots.
 *
 * ```ts
 * import { boot, QmcDriver, TsaDriver } from "socsh";
 * const soc = await boot("mpc885");
 * soc.driver(TsaDriver).setLoopback(0, true);
 * soc.driver(QmcDriver).channel(2).exchange([0x7e, 0xff]).join(); // "126,255"
 * ```
 */
export class QmcDriver extends Driver {
  /** The channels that the tree names. */
  readonly channels: readonly QmcChannelDriver[];
  readonly #io = this.bus.inOrder("big");
  readonly #address = this.window().address;
  readonly #nodes = layout.numberedChildren(this.node);
  readonly #engine: QuiccDriver;
  readonly #controller: Controller;
  readonly #claim: Claim;
  readonly #slots: Record<Direction, number>;
  readonly #mcbase: number;
  readonly #table: number;
  readonly #state = this.keep({ next: 0 });

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    const { tsa, serial } = layout.tsaSerialOf(this.node) ?? {};
    if (!tsa) throw this.node.error("fsl,tsa-serial must name a time-slot assigner and a serial");
    context.driverOf(tsa, TsaDriver);
    this.#engine = context.driverOf(engineOf(this.node), QuiccDriver);
    this.#claim = claimOf(context);
    this.#controller = this.#engine.controllerAt(this.#address);
    const [tx, rx] = DIRECTIONS.map((direction) => layout.slotsFor(tsa, serial!, direction));
    if (Math.max(tx, rx) > (tx === rx ? layout.MAX_SLOTS : layout.MAX_SLOTS / 2)) {
      throw this.node.error(`has ${tx} slots out and ${rx} in`, "it takes 32, or 64 both ways");
    }
    this.#slots = { tx, rx };
    this.#table = this.machine.dma.allocate(2 * INTERRUPTS);
    const mcbase = this.#mcbase = this.machine.dma.allocate(RINGS_SIZE * (this.#nodes.size || 1));
    const seeds = this.#engine.qmcSeeds!;
    this.channels = [...this.#nodes].map(([id, node], i) => {
      if (id >= layout.MAX_CHANNELS) throw node.error(`there is no channel ${id}`);
      const page = this.window("dpram").address + id * layout.CHANNEL_PARAMETERS_SIZE;
      const place = { node, id, page, mcbase, rings: i * RINGS_SIZE, seeds };
      return new QmcChannelDriver(this.machine, this.name, place);
    });
  }

  override probe(): void {
    this.#engine.runSteps(`${this.name} probe`, () => this.#initialise());
    this.#claim(() => this.#serve());
    const { mode, gsmrH } = this.#engine.qmcSeeds!;
    this.#io.write16(this.#address + scc.sccm.offset, qmcEvents.gint.mask | qmcEvents.iqov.mask);
    this.#io.write32(this.#address + scc.gsmrH.offset, gsmrH);
    this.#io.write32(this.#address + scc.gsmrL.offset, mode | gsmrL.ent.mask | gsmrL.enr.mask);
  }

  /** A channel by its number. */
  channel(id: number): QmcChannelDriver {
    const channel = this.channels.find((it) => it.id === id);
    if (channel) return channel;
    throw new SocError(`${this.name} has no channel ${id}`, {
      hint: `the tree gives it ${this.channels.map(({ id }) => id).join(", ") || "none"}`,
    });
  }

  *#initialise(): Steps<void> {
    const page = yield* this.#engine.prepare(this.#controller, "qmc");
    const io = this.#io;
    io.write32(page + qmcGlobal.mcbase, this.#mcbase);
    io.write16(page + qmcGlobal.qmcstate, QMC_STATE);
    io.write16(page + qmcGlobal.mrblr, BUFFER_SIZE);
    io.write16(page + qmcGlobal.grfthr, 1);
    io.write16(page + qmcGlobal.grfcnt, 1);
    io.write32(page + qmcGlobal.intbase, this.#table);
    io.write32(page + qmcGlobal.intptr, this.#table);
    io.write32(page + qmcGlobal.cMask32, layout.RESIDUE32);
    io.write16(page + qmcGlobal.cMask16, layout.RESIDUE16);
    if (this.#controller.name.startsWith("ucc")) {
      io.write32(page + qmcGlobal.gcsbase, this.#offsetOf(this.window("dpram").address));
    }
    io.writeBytes(this.#table, new Uint8Array(2 * INTERRUPTS));
    io.write16(this.#table + 2 * (INTERRUPTS - 1), qmcInterrupt.wrap.mask);
    for (const direction of DIRECTIONS) {
      this.#writeSlots(page, direction);
      this.#engine.route(this.#controller, direction, TDM_CLOCK);
    }
    for (const channel of this.channels) channel.initialise();
  }

  /** Beyond 32 slots both directions share one table. A slot goes to the first that asks. */
  #writeSlots(page: number, direction: Direction): void {
    const count = Math.max(1, this.#slots[direction]);
    const { start, pointer } = slotTables[direction];
    const table = page + slotTables[count > layout.MAX_SLOTS / 2 ? "rx" : direction].table;
    const entries = new Array<number>(count).fill(0);
    for (const [id, node] of this.#nodes) {
      for (const slot of layout.channelSlots(node, direction).filter((slot) => slot < count)) {
        entries[slot] ||= slotEntry.channel.put(id, slotEntry.valid.mask | layout.WHOLE_SLOT);
      }
    }
    entries[count - 1] |= slotEntry.wrap.mask;
    entries.forEach((entry, slot) => this.#io.write16(table + 2 * slot, entry));
    for (const word of [start, pointer]) this.#io.write16(page + word, this.#offsetOf(table));
  }

  #offsetOf(address: number): number {
    return address - this.#engine.muram.addressOf(0);
  }

  #serve(): void {
    const events = this.#address + scc.scce.offset;
    this.#io.write16(events, this.#io.read16(events));
    for (;;) {
      const at = this.#table + 2 * this.#state.next;
      const entry = this.#io.read16(at);
      if (!qmcInterrupt.valid.get(entry)) return;
      this.#io.write16(at, entry & qmcInterrupt.wrap.mask);
      this.#state.next = (this.#state.next + 1) % INTERRUPTS;
      this.channels.find(({ id }) => id === qmcInterrupt.channel.get(entry))?.serve(entry);
    }
  }
}
