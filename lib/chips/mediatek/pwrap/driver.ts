// The host's side of the PMIC wrapper, in the steps of Linux's mtk-pmic-wrap.c.
import { SocError } from "../../../engine/support/errors.ts";
import { describeFields } from "../../../engine/registers/fields.ts";
import { hex } from "../../../engine/support/format.ts";
import type { Pending } from "../../../engine/time/pending.ts";
import type { Steps } from "../../../engine/time/task.ts";
import { MICROSECOND, MILLISECOND } from "../../../engine/support/units.ts";
import type { DriverContext } from "../../../platform/binding.ts";
import { Driver } from "../../../platform/driver.ts";
import { type ResetLine, resetLineOf } from "../reset/layout.ts";
import * as layout from "./layout.ts";
import { causes, command, dew, manual, type Name, ops, states, status } from "./layout.ts";

const TIMEOUT = 10 * MILLISECOND;
const POLL_INTERVAL = 10 * MICROSECOND;
const ERRORS_KEPT = 64;
/** All but the debug and the signature interrupts. */
const INTERRUPTS = 0x7fff_fffd;

/** An error interrupt that the driver has handled. */
export interface PmicWrapperError {
  readonly time: number;
  /** INT_FLG, and the names of its bits. */
  readonly flags: number;
  readonly causes: readonly string[];
}

/** The calls of a `PmicWrapperDriver`, in their non-blocking form. They take turns. */
export interface PmicWrapperOperations {
  read(address: number): Pending<number>;
  write(address: number, value: number): Pending<void>;
  update(address: number, mask: number, value: number): Pending<number>;
  init(): Pending<void>;
}

/**
 * The host's driver for MediaTek's PMIC wrapper.
 *
 * ```ts
 * import { boot, PmicWrapperDriver } from "socsh";
 * const pmic = (await boot("mt8173")).driver(PmicWrapperDriver);
 * pmic.read(0x100); // 0x97
 * ```
 */
export class PmicWrapperDriver extends Driver {
  /** The calls in their non-blocking form. */
  readonly start: PmicWrapperOperations = {
    read: (address) => this.#access(address, () => this.#read(address)),
    write: (address, value) => {
      layout.checkValue(value);
      return this.#access(address, () => this.#write(address, value));
    },
    update: (address, mask, value) => {
      const bits = layout.checkValue(value) & layout.checkValue(mask);
      return this.#access(address, () => this.#update(address, mask, bits));
    },
    init: () => {
      const lines = this.#variant.parts.map((part) => {
        const line = resetLineOf(this.node, part);
        if (!line) throw this.node.error(`resets has no line called ${part} that is modelled`);
        return line;
      });
      return this.#inTurn("init", () => this.#init(lines));
    },
  };
  readonly #address = this.window().address;
  readonly #variant: layout.Variant;
  readonly #state = this.keep({ errors: [] as PmicWrapperError[] });
  #tasks: Pending<unknown>[] = [];

  constructor(context: DriverContext) {
    super(context);
    this.#variant = layout.variants[context.compatible];
  }

  override probe(): void {
    this.interrupts[0]?.handle(() => {
      const flags = this.#get("intFlg");
      this.#set({ intClr: 0xffff_ffff });
      const names = describeFields(causes, flags).split(" ");
      const { errors } = this.#state;
      if (errors.push({ time: this.machine.now, flags, causes: names }) > ERRORS_KEPT) {
        errors.shift();
      }
    });
    this.#set({ dcmEn: 1, dcmDbcPrd: 0 });
    this.#watch();
  }

  /** The latest error interrupts, oldest first. */
  get errors(): PmicWrapperError[] {
    return structuredClone(this.#state.errors);
  }

  /** Reads a register of the PMIC. */
  read(address: number): number {
    return this.machine.block(() => this.start.read(address));
  }

  /** Writes a register of the PMIC, and waits until the frame has arrived. */
  write(address: number, value: number): void {
    this.machine.block(() => this.start.write(address, value));
  }

  /** Sets the bits of `mask` as they are in `value`, and returns what the register then holds. */
  update(address: number, mask: number, value: number): number {
    return this.machine.block(() => this.start.update(address, mask, value));
  }

  /** Resets both ends of the link, and sets up input delay, dual I/O, cipher and CRC. */
  init(): void {
    this.machine.block(() => this.start.init());
  }

  #access<T>(address: number, steps: () => Steps<T>): Pending<T> {
    return this.#inTurn(hex(layout.checkAddress(address), 4), () => {
      if (status.initDone.get(this.#get("wacs2Rdata"))) return steps();
      throw new SocError(`${this.name} is not initialised`, { hint: "`pmic init` sets it up" });
    });
  }

  #inTurn<T>(name: string, steps: () => Steps<T>): Pending<T> {
    const { machine } = this;
    const ahead = this.#tasks.filter(({ done }) => !done);
    const task = machine.spawn(function* (): Steps<T> {
      if (ahead.length > 0) {
        const what = "its turn at the PMIC";
        yield machine.until(() => ahead.every(({ done }) => done), { what });
      }
      return yield* steps();
    }, { name: `pmic ${name}` });
    this.#tasks = [...ahead, task];
    return task;
  }

  *#read(address: number): Steps<number> {
    yield* this.#issue(command.address.put(address / 2));
    yield this.#until("the PMIC's data", () => this.#fsm() === states["wait-clear"]);
    const data = status.data.get(this.#get("wacs2Rdata"));
    this.#set({ wacs2Vldclr: 1 });
    return data;
  }

  *#write(address: number, value: number): Steps<void> {
    yield* this.#issue(command.write.put(1, command.address.put(address / 2, value)));
    yield this.#quiet();
  }

  *#update(address: number, mask: number, bits: number): Steps<number> {
    const value = (yield* this.#read(address)) & ~mask | bits;
    yield* this.#write(address, value);
    return value;
  }

  /** Data that came after its reader had given up is thrown away, as coreboot does. */
  *#issue(word: number): Steps<void> {
    yield this.#until("WACS2 to be idle", () => {
      if (this.#fsm() === states["wait-clear"]) this.#set({ wacs2Vldclr: 1 });
      return this.#fsm() === states.idle;
    });
    this.#set({ wacs2Cmd: word });
  }

  *#init(lines: readonly ResetLine[]): Steps<void> {
    for (const { address, mask } of lines) {
      const others = (this.bus.read32(address) & ~mask) >>> 0;
      this.bus.write32(address, others + mask);
      this.bus.write32(address, others);
    }
    const { allGrants, waveform, parts } = this.#variant;
    const bridged = parts.includes(layout.BRIDGE);
    if (!bridged) this.#set({ dcmEn: 3, dcmDbcPrd: 0 });
    yield* this.#resetPmic();
    this.#set({ wrapEn: 1, hiprioArbEn: allGrants, wacs2En: 1, ...waveform });
    yield* this.#findDelay();
    yield* this.#write(dew.dioEn, 1);
    this.#set({ dioEn: 1 });
    yield* this.#expect(dew.readTest, layout.READ_TEST);
    yield* this.#startCipher();
    yield* this.#write(dew.crcEn, 1);
    this.#set({ crcEn: 1, sigMode: 0, sigAdr: dew.crcVal });
    this.#set({ wacs0En: 1, wacs1En: 1, staupdPrd: 5, staupdGrpen: 0xff });
    if (bridged) this.#startBridge();
    yield* this.#write(dew.eventOutEn, 1);
    yield* this.#write(dew.eventSrcEn, 0xffff);
    this.#set({ initDone2: 1, initDone0: 1, initDone1: 1 });
    if (bridged) this.#setBridge({ initDone3: 1, initDone4: 1 });
    this.#watch();
  }

  *#resetPmic(): Steps<void> {
    this.#set({ hiprioArbEn: 0, wrapEn: 0, muxSel: 1, manEn: 1, dioEn: 0 });
    const idleBytes = Array<number>(layout.RESET_BYTES).fill(ops.out);
    for (const op of [ops.chipSelectLow, ops.out, ops.chipSelectHigh, ...idleBytes]) {
      this.#set({ manCmd: manual.op.put(op, manual.write.mask) });
    }
    yield this.#quiet();
    this.#set({ manEn: 0, muxSel: 0 });
  }

  /** Takes the middle one of the input delays that pass the read test. */
  *#findDelay(): Steps<void> {
    const passed: number[] = [];
    for (const sidly of [0, 1, 2, 3]) {
      this.#set({ sidly });
      if ((yield* this.#read(dew.readTest)) === layout.READ_TEST) passed.push(sidly);
    }
    if (passed.length === 0) throw new SocError("the PMIC fails the read test at every delay");
    this.#set({ sidly: passed[(passed.length - 1) >> 1] });
  }

  *#startCipher(): Steps<void> {
    this.#set({ cipherSwrst: 1 });
    this.#set({ cipherSwrst: 0, cipherKeySel: layout.KEY, cipherIvSel: layout.VECTOR });
    for (const name of this.#variant.cipherStart) this.#set({ [name]: 1 });
    yield* this.#write(dew.cipherSwrst, 1);
    yield* this.#write(dew.cipherSwrst, 0);
    yield* this.#write(dew.cipherKeySel, layout.KEY);
    yield* this.#write(dew.cipherIvSel, layout.VECTOR);
    yield* this.#write(dew.cipherLoad, 1);
    yield* this.#write(dew.cipherStart, 1);
    yield this.#until("the wrapper's cipher", () => this.#get("cipherRdy") === 1);
    const deadline = this.machine.now + TIMEOUT;
    while ((yield* this.#read(dew.cipherRdy)) !== 1) {
      if (this.machine.now > deadline) throw new SocError("the PMIC's cipher does not get ready");
      yield POLL_INTERVAL;
    }
    yield* this.#write(dew.cipherMode, 1);
    this.#set({ cipherMode: 1 });
    yield* this.#write(dew.writeTest, layout.WRITE_TEST);
    yield* this.#expect(dew.writeTest, layout.WRITE_TEST);
  }

  #startBridge(): void {
    this.#set({ rrarbEn: 7, eventInEn: 1, eventDstEn: 0xffff });
    this.#setBridge({ iordArbEn: 0x7f, wacs3En: 1, wacs4En: 1 });
    this.#setBridge({ wdtUnit: 1, wdtSrcEn: 0xffff, timerEn: 1, intEn: 0x7ff });
  }

  #watch(): void {
    const wdtSrcEn = this.#variant.watchdogSources;
    this.#set({ wdtUnit: 0xf, wdtSrcEn, timerEn: 1, intEn: INTERRUPTS });
  }

  *#expect(address: number, wanted: number): Steps<void> {
    const value = yield* this.#read(address);
    if (value === wanted) return;
    throw new SocError(`the PMIC's ${hex(address)} reads ${hex(value, 4)}, not ${hex(wanted, 4)}`);
  }

  #quiet(): Pending<unknown> {
    const mask = status.fsm.mask | status.syncIdle.mask;
    const isQuiet = (): boolean => (this.#get("wacs2Rdata") & mask) === status.syncIdle.mask;
    return this.#until("the end of the frame", isQuiet);
  }

  #until(what: string, look: () => boolean): Pending<unknown> {
    return this.machine.until(look, { what, timeout: TIMEOUT, about: this.name });
  }

  #fsm(): number {
    return status.fsm.get(this.#get("wacs2Rdata"));
  }

  #get(name: Name): number {
    return this.bus.read32(this.#address + this.#variant.layout[name].offset);
  }

  #set(settings: layout.Settings): void {
    for (const [name, value] of Object.entries(settings)) {
      this.bus.write32(this.#address + this.#variant.layout[name as Name].offset, value);
    }
  }

  #setBridge(settings: Partial<Record<BridgeName, number>>): void {
    for (const [name, value] of Object.entries(settings)) {
      this.bus.write32(this.window(1).address + layout.bridge[name as BridgeName].offset, value);
    }
  }
}

type BridgeName = keyof typeof layout.bridge & string;
