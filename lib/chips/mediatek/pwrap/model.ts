// The PMIC wrapper of MT8135 and MT8173. Its sources are named in layout.ts.
import { SocError } from "../../../engine/support/errors.ts";
import { describeFields } from "../../../engine/registers/fields.ts";
import { hex, nameOf } from "../../../engine/support/format.ts";
import type { Initiator } from "../../../engine/bus/initiator.ts";
import type { RegisterHooks } from "../../../engine/registers/layout.ts";
import type { DeviceEvent } from "../../../engine/time/scheduler.ts";
import { MICROSECOND } from "../../../engine/support/units.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import { Device } from "../../../platform/device.ts";
import { resetLineOf } from "../reset/layout.ts";
import { MediatekResets } from "../reset/model.ts";
import * as layout from "./layout.ts";
import { causes, channels, command, dew, manual, type Name, states, status } from "./layout.ts";
import { badSignatureOf, mismatchOf, type Registers } from "./link.ts";
import { CIPHER_TIME, Pmic } from "./pmic.ts";
import { rules } from "./rules.ts";

const GRANT_TIME = 100;
const FRAME_TIME = 1_500;
const WATCHDOG_UNIT = 100 * MICROSECOND;
const UPDATE_UNIT = 20 * MICROSECOND;
const LATE_DELAY = 3;
const NONE = -1;

/** A PMIC wrapper at a glance. */
export interface PmicWrapperInfo {
  readonly name: string;
  readonly dualIo: boolean;
  readonly cipher: boolean;
  /** Why the PMIC would not understand a frame now. */
  readonly mismatch: string | null;
  /** The error flags that are set, enabled or not. */
  readonly flags: readonly string[];
  readonly channels: readonly {
    readonly name: string;
    readonly enabled: boolean;
    readonly initDone: boolean;
    readonly state: "idle" | "request" | "wait-data" | "wait-clear";
    /** The PMIC's register that a command under way is for. */
    readonly address: number | null;
  }[];
}

const addressOf = (word: number): number => 2 * command.address.get(word);

/** MediaTek's PMIC wrapper, with an MT6397 behind it. It starts as a boot loader leaves it. */
export class PmicWrapper extends Device {
  override readonly standIns: readonly string[] = [
    "a grant takes 100 ns, a frame 1.5 µs, and preparing a cipher 20 µs",
    "a command to a channel that is not idle is dropped",
    "a frame that the PMIC does not understand writes nothing, and reads 0xffff",
    "the arbiter serves the lowest channel first",
    "the watchdog's bits, and MT8173's arbiter bits for WACS0 and WACS1, are a sibling chip's",
    "a reset clears every register",
    "outside its end of the link the PMIC is storage that starts as 0, with the chip id 0x0097",
  ];
  readonly #variant: layout.Variant;
  readonly #regs: Registers;
  readonly #pmic = new Pmic(this.machine, this.name);
  readonly #line = this.interrupt();
  /** `frame` is the command on the wire, and `owner` its channel. */
  readonly #state = this.keep({
    channels: channels.map(() => ({ fsm: 0, word: 0, data: 0, timedOut: false })),
    owner: NONE,
    frame: 0,
    stalled: false,
  });
  readonly #step = this.#later("step", () => this.#move());
  readonly #manualDone = this.#later("manual", () => {});
  readonly #cipherReady = this.#later("cipher", () => this.#regs.cipherRdy = 1);
  readonly #timeout = this.#later("watchdog", (index) => this.#timeOut(index));
  readonly #statusUpdate = this.#later("update", () => this.#checkSignature());
  readonly #traceFrame = this.tracePoint("pmic", (word, data) => {
    const sign = command.write.get(word) ? "<-" : "->";
    return `PMIC ${hex(addressOf(word), 4)} ${sign} ${hex(data, 4)}`;
  });

  constructor(context: DeviceContext) {
    super(context);
    const variant = this.#variant = layout.variants[context.compatible];
    this.#regs = this.map(variant.layout, { hooks: this.#hooks(), onChange: () => this.#update() });
    this.#wireReset(context, 0, () => this.#reset());
    if (variant.parts.includes(layout.BRIDGE)) {
      const bridge = this.map(layout.bridge, { at: this.window(1).address, name: "bridge" });
      this.#wireReset(context, 1, () => clear(bridge, layout.bridge));
    }
    const { cipherStart, allGrants, waveform } = variant;
    const on: Name[] = ["wrapEn", "dioEn", "crcEn", "cipherRdy", "cipherMode", ...cipherStart];
    for (const { enable, initDone } of channels) on.push(enable, initDone);
    for (const name of on) this.#regs[name] = 1;
    Object.assign(this.#regs, waveform, {
      sidly: 1,
      hiprioArbEn: allGrants,
      cipherKeySel: layout.KEY,
      cipherIvSel: layout.VECTOR,
      sigAdr: dew.crcVal,
    });
  }

  /** The link and the channels, read without side effects. */
  inspect(): PmicWrapperInfo {
    const regs = this.#regs;
    return {
      name: this.name,
      dualIo: regs.dioEn !== 0,
      cipher: regs.cipherMode !== 0,
      mismatch: mismatchOf(regs, this.#pmic) ?? null,
      flags: describeFields(causes, regs.intFlgRaw).split(" ").filter(Boolean),
      channels: this.#state.channels.map(({ fsm, word }, i) => ({
        name: channels[i].name,
        enabled: regs[channels[i].enable] !== 0,
        initDone: regs[channels[i].initDone] !== 0,
        state: nameOf(states, fsm) as keyof typeof states,
        address: fsm === states.idle ? null : addressOf(word),
      })),
    };
  }

  /** @deprecated Use `inspect`. */
  info(): PmicWrapperInfo {
    return this.inspect();
  }

  /** A register of the PMIC, read without the link. */
  peek(address: number): number {
    return this.#pmic.read(layout.checkAddress(address));
  }

  /** Changes a register of the PMIC, as the PMIC itself might. */
  poke(address: number, value: number): void {
    layout.checkValue(value);
    if (!this.#pmic.write(layout.checkAddress(address), value)) {
      throw new SocError(rules.readOnly.message({ address }));
    }
    this.#update();
  }

  /** Holds the frame on the wire, or lets it end. */
  override stall(stalled: boolean): void {
    this.#state.stalled = stalled;
    this.#update();
  }

  override diagnose(): void {
    const { owner, stalled, frame } = this.#state;
    if (stalled && owner !== NONE) this.report(rules.stalled, { address: addressOf(frame) });
    this.#state.channels.forEach(({ fsm, word }, i) => {
      const channel = channels[i].name;
      if (fsm === states["wait-clear"]) {
        this.report(rules.validNotCleared, { channel, address: addressOf(word) });
      }
      const held = fsm === states.request || (i === owner && this.#regs.muxSel);
      const obstacle = held && this.#obstacle(i);
      if (obstacle) this.report(rules.blocked, { channel, obstacle });
    });
  }

  #hooks(): Partial<Record<Name, RegisterHooks>> {
    const hooks: Partial<Record<Name, RegisterHooks>> = {
      manCmd: { onWrite: (word, { from }) => this.#manualCommand(word, from) },
      intFlg: { value: () => this.#regs.intFlgRaw & this.#regs.intEn },
      intClr: { onWrite: (bits) => this.#regs.intFlgRaw &= ~bits },
      wdtSrcEn: { onWrite: (bits) => this.#regs.wdtFlg &= bits },
    };
    channels.forEach(({ cmd, rdata, clear, initDone }, i) => {
      hooks[cmd] = { onWrite: (word, { from }) => this.#command(i, word, from) };
      hooks[rdata] = { value: () => this.#status(i) };
      hooks[clear] = { onWrite: (value, { from }) => value & 1 && this.#clearValid(i, from) };
      hooks[initDone] = { onWrite: (value, { from }) => value & 1 && this.#checkReady(i, from) };
    });
    return hooks;
  }

  #wireReset(context: DeviceContext, index: number, reset: () => void): void {
    const part = this.#variant.parts[index];
    const line = resetLineOf(this.node, part);
    if (!line) return;
    const held = context.modelOf(line.controller, MediatekResets).connect(line, reset);
    const { address: start, size } = this.window(index);
    context.addGate(this.node, ({ address }, from) => {
      if (!held() || address < start || address >= start + size) return true;
      this.report(rules.inReset, { part }, from);
      return false;
    });
  }

  /** The PMIC is another chip, and keeps its end of the link as it was. */
  #reset(): void {
    clear(this.#regs, this.#variant.layout);
    for (const channel of this.#state.channels) Object.assign(channel, { fsm: 0, data: 0 });
    this.#state.owner = NONE;
    this.#step.cancel();
    this.#manualDone.cancel();
    this.#update();
  }

  #status(index: number): number {
    const { fsm, data } = this.#state.channels[index];
    const quiet = this.#state.owner === NONE && !this.#manualDone.isScheduled();
    return data | status.fsm.put(fsm) | status.request.put(Number(fsm === states.request)) |
      status.syncIdle.put(Number(quiet)) |
      status.initDone.put(this.#regs[channels[index].initDone]);
  }

  #command(index: number, word: number, from: Initiator): void {
    const { name: channel, enable, initDone, missed } = channels[index];
    const state = this.#state.channels[index];
    if (!this.#regs[enable]) {
      this.#regs.intFlgRaw |= missed;
      return this.report(rules.disabled, { channel }, from);
    }
    if (state.fsm === states["wait-clear"]) {
      return this.report(rules.validNotCleared, { channel, address: addressOf(state.word) }, from);
    }
    if (state.fsm !== states.idle) return this.report(rules.busy, { channel }, from);
    if (index !== layout.HOST && !this.#regs[initDone]) {
      this.report(rules.beforeInit, { channel }, from);
    }
    const obstacle = this.#obstacle(index);
    if (obstacle) this.report(rules.blocked, { channel, obstacle }, from);
    state.fsm = states.request;
    state.word = word;
    state.timedOut = false;
  }

  #clearValid(index: number, from: Initiator): void {
    const state = this.#state.channels[index];
    if (state.fsm === states["wait-clear"]) {
      state.fsm = states.idle;
      return;
    }
    this.#regs.intFlgRaw |= channels[index].unexpectedClear;
    this.report(rules.unexpectedClear, { channel: channels[index].name }, from);
  }

  #checkReady(index: number, from: Initiator): void {
    const problem = this.#obstacle(index) ?? mismatchOf(this.#regs, this.#pmic);
    if (problem) this.report(rules.earlyInitDone, { channel: channels[index].name, problem }, from);
  }

  #manualCommand(word: number, from: Initiator): void {
    if (!this.#regs.manEn) {
      this.#regs.intFlgRaw |= causes.manCmdMiss.mask;
      return this.report(rules.disabled, { channel: "MAN" }, from);
    }
    if (!this.#regs.muxSel) return this.report(rules.manualMode, undefined, from);
    const op = manual.op.get(word);
    if (!manual.write.get(word) || !nameOf(layout.ops, op)) {
      return this.report(rules.manualNotModelled, { word }, from);
    }
    this.#pmic.clock(op);
    this.#manualDone.cancel();
    this.#manualDone.after(this.latency(FRAME_TIME));
  }

  #obstacle(index: number): string | undefined {
    const grant = this.#variant.grants[index];
    if (!this.#regs.wrapEn) return "WRAP_EN is 0";
    if (!(this.#regs.hiprioArbEn & grant)) return `HIPRIO_ARB_EN lacks ${hex(grant)}`;
    return this.#regs.muxSel ? "MUX_SEL gives the pins to manual mode" : undefined;
  }

  /** The channel whose command can take its next step. */
  #next(): number {
    const { owner, stalled, channels } = this.#state;
    if (!this.#regs.wrapEn) return NONE;
    if (owner !== NONE) return stalled || this.#regs.muxSel ? NONE : owner;
    for (let i = 0; i < channels.length; i++) {
      const granted = this.#regs.hiprioArbEn & this.#variant.grants[i];
      if (granted && channels[i].fsm === states.request) return i;
    }
    return NONE;
  }

  /** A write leaves its channel at the grant, so only SYNC_IDLE tells when the PMIC has it. */
  #move(): void {
    const index = this.#next();
    if (index === NONE) return;
    const state = this.#state;
    const channel = state.channels[index];
    if (state.owner === NONE) {
      state.owner = index;
      state.frame = channel.word;
      channel.fsm = command.write.get(channel.word) ? states.idle : states["wait-data"];
      return;
    }
    state.owner = NONE;
    const data = this.#exchange(state.frame);
    this.#traceFrame(this.bus.initiator, state.frame, data);
    if (command.write.get(state.frame)) return;
    channel.data = data;
    channel.fsm = states["wait-clear"];
  }

  /** Returns the data that the frame carried. */
  #exchange(word: number): number {
    const address = addressOf(word);
    const problem = mismatchOf(this.#regs, this.#pmic);
    if (problem) this.report(rules.mismatch, { problem });
    if (command.write.get(word)) {
      const data = command.data.get(word);
      if (!problem && !this.#pmic.write(address, data)) this.report(rules.readOnly, { address });
      return data;
    }
    if (problem) return 0xffff;
    if (this.#regs.sidly < LATE_DELAY) return this.#pmic.read(address);
    // Failing the read test is how a driver finds the delay.
    if (address !== dew.readTest) this.report(rules.sampling, { delay: this.#regs.sidly });
    return (this.#pmic.read(address) << 1) & 0xffff;
  }

  /** The watchdog's source for what a channel is waiting for, if it is watched. */
  #watched(index: number): number {
    const { fsm, timedOut } = this.#state.channels[index];
    if (timedOut || !this.#regs.timerEn) return 0;
    if (fsm === states.request) return this.#regs.wdtSrcEn & channels[index].grantTimeout;
    return fsm === states["wait-data"] ? this.#regs.wdtSrcEn & channels[index].dataTimeout : 0;
  }

  #timeOut(index: number): void {
    this.#regs.wdtFlg |= this.#watched(index);
    this.#regs.intFlgRaw |= causes.watchdog.mask;
    this.#state.channels[index].timedOut = true;
  }

  #checkSignature(): void {
    this.#regs.intFlgRaw |= causes.signature.mask;
    this.#regs.sigErrval = this.#pmic.read(this.#regs.sigAdr);
    this.report(rules.signature, { problem: badSignatureOf(this.#regs, this.#pmic)! });
  }

  /** Derives what is to happen next, and the interrupt, after every change. */
  #update(): void {
    const regs = this.#regs;
    const moving = this.#next() !== NONE;
    if (moving && !this.#step.isScheduled()) {
      this.#step.after(this.latency(this.#state.owner === NONE ? GRANT_TIME : FRAME_TIME));
    }
    for (let i = 0; i < channels.length; i++) {
      const stuck = !moving && this.#watched(i) !== 0;
      if (isDue(this.#timeout, stuck, i)) {
        this.#timeout.after((regs.wdtUnit + 1) * WATCHDOG_UNIT, i);
      }
    }
    let started = !regs.cipherSwrst;
    for (const name of this.#variant.cipherStart) started &&= regs[name] !== 0;
    if (!started) regs.cipherRdy = 0;
    if (isDue(this.#cipherReady, started && !regs.cipherRdy)) {
      this.#cipherReady.after(this.latency(CIPHER_TIME));
    }
    // Of the periodic status updates, only one that would set the flag is an event.
    const checking = regs.staupdPrd && regs.staupdGrpen & 1 && regs.wrapEn && !regs.muxSel;
    const failing = checking && !causes.signature.get(regs.intFlgRaw) &&
      badSignatureOf(regs, this.#pmic);
    if (isDue(this.#statusUpdate, Boolean(failing))) {
      this.#statusUpdate.after(regs.staupdPrd * UPDATE_UNIT);
    }
    this.#line.set((regs.intFlgRaw & regs.intEn) !== 0);
  }

  #later(name: string, run: (argument: number) => void): DeviceEvent {
    return this.event(name, (argument) => {
      run(argument);
      this.#update();
    });
  }
}

/** Cancels an event that is not wanted. Returns whether one that is has yet to be scheduled. */
function isDue(event: DeviceEvent, wanted: boolean, argument = 0): boolean {
  if (!wanted) event.cancel(argument);
  return wanted && !event.isScheduled(argument);
}

function clear(values: Record<string, number>, registers: object): void {
  for (const name of Object.keys(registers)) values[name] = 0;
}
