// A device of your own: an engine that copies memory, a byte a nanosecond, and then interrupts.
import assert from "node:assert/strict";
import { type Binding, Device, fields, registers, rule, type Soc } from "socsh";

const status = fields({ done: { bit: 0 }, fault: { bit: 1 } });

const layout = registers({
  source: { offset: 0x00 },
  target: { offset: 0x04 },
  length: { offset: 0x08, writable: 0xffff },
  start: { offset: 0x0c, access: "write-only" },
  status: { offset: 0x10, access: "write-1-to-clear", fields: status },
});

const startedWhileBusy = rule({
  id: "copier/started-while-busy",
  rule: "A copy is started only after the one before it is done.",
  message: () => "START was written during a copy, and is ignored",
  fix: "wait for the interrupt, or for DONE in STATUS",
});

class Copier extends Device {
  readonly #state = this.keep({ copies: 0 });
  readonly #line = this.interrupt();
  readonly #finish = this.event("finish", () => this.#copy());
  readonly #regs = this.map(layout, {
    hooks: {
      start: {
        onWrite: (_, { from }): void => {
          if (this.#finish.isScheduled()) this.report(startedWhileBusy, undefined, from);
          else this.#finish.after(this.latency(this.#regs.length));
        },
      },
    },
    onChange: () => this.#updateInterrupt(),
  });

  get copies(): number {
    return this.#state.copies;
  }

  #copy(): void {
    const { source, target, length } = this.#regs;
    const bytes = new Uint8Array(length);
    const copied = this.bus.readInto(source, bytes) && this.bus.writeBytes(target, bytes);
    this.#regs.status |= copied ? status.done.mask : status.fault.mask;
    this.#state.copies++;
    this.#updateInterrupt();
  }

  #updateInterrupt(): void {
    this.#line.set(this.#regs.status !== 0);
  }
}

export const board = "own_device.dts";
export const devices: Binding[] = [{
  kind: "copier",
  compatible: ["example,copier"],
  model: Copier,
}];

export default function (soc: Soc): void {
  const base = soc.devicesCalled("copier")[0].address!;
  const line = soc.interrupts.find(({ number }) => number === 7)!;
  const text = new TextEncoder().encode("through the bus");
  const source = 0x8000_0000;
  const target = 0x8000_1000;

  soc.bus.writeBytes(source, text);
  soc.bus.write32(base + layout.source.offset, source);
  soc.bus.write32(base + layout.target.offset, target);
  soc.bus.write32(base + layout.length.offset, text.length);
  soc.bus.write32(base + layout.start.offset, 1);

  // The device has no code for snapshots, and yet one taken in mid-copy resumes.
  const inMidCopy = soc.snapshot();
  for (const attempt of ["first", "replayed"]) {
    soc.restore(inMidCopy);
    assert.equal(soc.bus.read8(target), 0);
    soc.wait(soc.until(() => line.raised));
    assert.deepEqual(soc.bus.readBytes(target, text.length), text);
    assert.equal(soc.model(Copier).copies, 1);
    console.log(`the ${attempt} copy interrupted at ${soc.now} ns`);
  }
}
