import { descendantsOf, isCompatible, type TreeNode } from "../../../../formats/devicetree/node.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { KIB } from "../../../../engine/support/units.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { type QmcSeeds, QuiccDriver } from "../../quicc/driver/processor.ts";
import { TsaDriver } from "../../quicc/driver/tsa.ts";
import { clockCalled, type Controller, type Direction } from "../../quicc/layout/engine.ts";
import { addressOf, ETHERNET_PROTOCOL, TDM_CLOCK } from "../../quicc/layout/engine.ts";
import { MAX_CHANNELS, qmcGlobal } from "../../quicc/layout/tdm.ts";
import { type QeFirmware, readQeFirmware } from "../image.ts";
import * as layout from "../layout.ts";
import { cecr, commands, controllers, iram, offsets, processor, uccRoute } from "../layout.ts";
import { configurePin } from "./gpio.ts";

/** The host's driver for a QUICC Engine. It adds SNUMs and firmware to what a CPM's does. */
export class QeDriver extends QuiccDriver {
  /** @internal */
  override readonly qmcSeeds: QmcSeeds = {
    mode: layout.UCC_QMC,
    gsmrH: 0x1f80,
    rstate: 0x3000_0000,
    zistate: 0x200,
    zdstate: { hdlc: 0x80ff_ffe0, transparent: 0x003f_ffe2 },
    rpack: 0x8000_0000,
  };
  readonly #snums = layout.snumsOf(this.node);
  readonly #state = this.keep({
    taken: new Set<number>(),
    firmware: this.node.children.get("firmware")?.strings("id")[0],
  });

  /** @internal */
  constructor(context: DriverContext) {
    super(context, { node: 0, muram: offsets.muram, generators: layout.generators, controllers });
  }

  override probe(): void {
    this.runSteps(`${this.name} reset`, () => this.#issue(cecr.rst.mask));
    const buffers = this.muram.allocate(KIB, { align: 4 * KIB, owner: "serial DMA" });
    this.io.write32(this.base + offsets.sdma + layout.sdma.sdebcr.offset, buffers);
    this.io.write32(this.base + offsets.sdma + layout.sdma.sdmr.offset, layout.SDMA_MODE);
    const source = layout.imageNodeOf(this.node);
    const image = source?.properties.get("fsl,firmware");
    if (image) this.upload(image, `${this.node.tree.source}: ${source!.path}`);
    for (const node of descendantsOf(this.node)) if (node.enabled) this.#configurePins(node);
  }

  /** The name of the firmware that this driver or the boot loader has uploaded, if any. */
  get firmware(): string | undefined {
    return this.#state.firmware;
  }

  /** Checks an image and uploads it. One that is refused changes nothing. */
  upload(image: Uint8Array, source?: string): QeFirmware {
    const firmware = readQeFirmware(image, source);
    const { id, split, microcodes } = firmware;
    const riscs = layout.riscsOf(this.node);
    if (microcodes.length > riscs) {
      const message = `"${id}" is for ${microcodes.length} RISCs, but ${this.name} has ${riscs}`;
      throw new SocError(message, { hint: "see fsl,qe-num-riscs" });
    }
    const { io, base } = this;
    const control = base + offsets.processor + processor.cercr.offset;
    if (!split) io.write16(control, io.read16(control) | layout.cercr.cir.mask);
    microcodes.forEach(({ code, iramOffset, traps, eccr }, risc) => {
      if (code.length > 0) {
        io.write32(base + iram.iadd.offset, layout.iadd.aie.put(1, layout.IRAM_BASE + iramOffset));
        for (const word of code) io.write32(base + iram.idata.offset, word);
        io.write32(base + iram.iready.offset, layout.IRAM_READY);
      }
      const own = base + offsets.traps + risc * layout.TRAPS_STRIDE;
      traps.forEach((trap, i) => trap && io.write32(own + layout.traps.tibcr.offset + 4 * i, trap));
      io.write32(own + layout.traps.eccr.offset, eccr);
    });
    this.#state.firmware = id;
    return firmware;
  }

  /** The serial numbers of the threads, and which are in use. */
  snums(): { snum: number; taken: boolean }[] {
    return this.#snums.map((snum) => ({ snum, taken: this.#state.taken.has(snum) }));
  }

  /** Takes the first free serial number. */
  getSnum(): number {
    const snum = this.#snums.find((it) => !this.#state.taken.has(it));
    if (snum === undefined) throw new SocError(`all ${this.#snums.length} SNUMs are taken`);
    this.#state.taken.add(snum);
    return snum;
  }

  /** Gives a serial number back. */
  putSnum(snum: number): void {
    if (this.#state.taken.delete(snum)) return;
    throw new SocError(`the SNUM ${hex(snum, 2)} is not taken`, { hint: "`snum list` shows them" });
  }

  /** @internal */
  override commandTo(controller: Controller, opcode: number): Steps<void> {
    const isFast = descendantsOf(this.node).some((node) =>
      isCompatible(node, ...layout.ETHERNET_COMPATIBLES) &&
      addressOf(node) === this.base + controller.offset
    );
    if (isFast) return this.fastCommand(controller, opcode);
    return this.#issue(controller.select | cecr.mcn.put(layout.protocols.uart, opcode));
  }

  /** @internal Issues a command to a UCC that runs Ethernet. */
  fastCommand({ select }: Controller, opcode: number, data = 0): Steps<void> {
    const command = cecr.mcn.put(ETHERNET_PROTOCOL, opcode);
    return this.#issue(layout.FAST_SUB_BLOCK | select | command, data);
  }

  /** @internal The page that USB has after a reset lies in the host's pool, or outside MURAM. */
  override *prepareUsb(): Steps<number> {
    const options = { align: layout.PAGE_ALIGNMENT, owner: "usb parameters" };
    const page = this.muram.allocate(layout.PAGE_SIZE, options);
    yield* this.#issue(layout.usbController.select | commands["assign-page-to-device"], page);
    return this.muram.addressOf(page);
  }

  /** @internal */
  override usbCommand(command: "stop-tx" | "restart-tx", endpoint: number): Steps<void> {
    const own = layout.usbCommand.endpoint.put(endpoint, layout.usbOpcodes[command]);
    return this.#issue(layout.usbController.select | own);
  }

  /** @internal */
  override *prepare({ name, offset, select }: Controller, protocol: string): Steps<number> {
    // The QMC has a byte of framer state for each channel, both ways, behind its page.
    const framers = protocol === "qmc" ? 2 * MAX_CHANNELS : 0;
    const options = { align: layout.PAGE_ALIGNMENT, owner: `${name} parameters` };
    const page = this.muram.allocate(layout.PAGE_SIZE + framers, options);
    const address = this.muram.addressOf(page);
    this.io.write8(this.base + offset + layout.GUEMR, layout.guemr.one.mask);
    yield* this.#issue(select | commands["assign-page-to-device"], page);
    if (framers === 0) return address;
    this.io.writeBytes(address + layout.PAGE_SIZE, new Uint8Array(framers).fill(1));
    this.io.write16(address + qmcGlobal.rxFrmBase, page + layout.PAGE_SIZE);
    this.io.write16(address + qmcGlobal.txFrmBase, page + layout.PAGE_SIZE + MAX_CHANNELS);
    yield* this.#issue(select | commands["push-sched"], layout.QMC_ENTRY.tx);
    yield* this.#issue(select | cecr.snum.put(1) | commands["push-sched"], layout.QMC_ENTRY.rx);
    return address;
  }

  /** @internal */
  override route(controller: Controller, direction: Direction, clock: number): boolean {
    const mux = layout.muxOf(controller);
    const code = layout.CLOCK_CHOICES[mux].indexOf(clock);
    if (code < 0 && clock !== TDM_CLOCK) return false;
    const { tdm, [direction]: field } = uccRoute;
    const at = this.base + offsets.mux + layout.mux[layout.CMXUCR[mux]].offset;
    const bits = code < 0 ? tdm.mask : field.put(code);
    this.modify(at, tdm.mask | field.mask, layout.muxShiftOf(controller), bits);
    return true;
  }

  /** @internal A name that is no clock's gives a number that is none's. */
  override clockFor(node: TreeNode, direction: Direction): number | undefined {
    const [name] = node.strings(`${direction}-clock-name`);
    return name === undefined ? node.cell(`${direction}-clock`) : clockCalled(name) ?? -1;
  }

  protected override get isBusy(): boolean {
    return cecr.flg.get(this.io.read32(this.base + offsets.processor)) === 1;
  }

  #issue(command: number, data = 0): Steps<void> {
    const at = this.base + offsets.processor;
    return this.issue(() => {
      this.io.write32(at + processor.cecdr.offset, data);
      this.io.write32(at + processor.cecr.offset, command | cecr.flg.mask);
    });
  }

  /** What a board's start-up code does: the pins of each `pio-handle`. */
  #configurePins(node: TreeNode): void {
    const pins = node.references("pio-handle")[0]?.node;
    if (!pins) return;
    const ports = this.node.tree.nodes().filter(layout.isParIo).flatMap(layout.parIoPorts);
    for (const { port, ...setting } of layout.pinMapOf(pins)) {
      if (port < ports.length && setting.pin < 32) configurePin(this.io, ports[port], setting);
    }
  }
}

/** The host's driver for the QUICC Engine's time-slot assigner. */
export class QeTsaDriver extends TsaDriver {
  protected override tableOf(tdm: number, direction: Direction): [number, number] {
    return [layout.routeTable(4 * tdm, direction), layout.routeTable(4 * tdm + 4, direction)];
  }

  protected override setMode(tdm: number, mode: number): void {
    const at = this.address + layout.si.sixmr.offset + 2 * tdm;
    this.io.write16(at, layout.sixmr.sad.put(4 * tdm, mode));
  }

  protected override enable(): void {
    const enables = [...this.tdms.keys()].reduce((bits, tdm) => bits | 1 << tdm, 0);
    this.io.write8(this.address + layout.si.siglmrh.offset, enables);
  }
}
