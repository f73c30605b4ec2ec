import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import type { DriverContext } from "../../../../platform/binding.ts";
import { Driver } from "../../../../platform/driver.ts";
import { toBytes } from "../../quicc/bytes.ts";
import { type Claim, claimOf } from "../../quicc/driver/interrupts.ts";
import { QuiccDriver } from "../../quicc/driver/processor.ts";
import { RingPair } from "../../quicc/driver/ring.ts";
import { bd } from "../../quicc/layout/descriptor.ts";
import { engineOf, opcodes } from "../../quicc/layout/engine.ts";
import { i2c, i2cDivisor, i2cEvents, i2com, i2mod } from "../layout.ts";

const MESSAGES = 4;
const LONGEST = 512;
/** A message, its address byte, and one more to keep buffers even. */
const BUFFER_SIZE = LONGEST + 2;
const DEFAULT_RATE = 60_000;
/** The addresses that the I2C specification does not reserve. */
const SCANNED = Array.from({ length: 0x70 }, (_, i) => 0x08 + i);

/** One message of a transfer: bytes to write, or how many to read. */
export type CpmI2cMessage =
  & { readonly address: number }
  & ({ readonly write: ArrayLike<number> } | { readonly read: number });

/** The calls of a `CpmI2cDriver`, in their non-blocking form. */
export interface CpmI2cOperations {
  transfer(messages: readonly CpmI2cMessage[]): Pending<Uint8Array>;
  read(address: number, register: number, length?: number): Pending<Uint8Array>;
  write(address: number, register: number, bytes: ArrayLike<number>): Pending<void>;
  scan(): Pending<number[]>;
}

/** What was read, or the address that was not acknowledged. */
type Outcome = { readonly bytes: Uint8Array } | { readonly refused: number };

/** The host's driver for the CPM's I2C controller. */
export class CpmI2cDriver extends Driver {
  /** The same calls in their non-blocking form. */
  readonly start: CpmI2cOperations = {
    transfer: (messages) => this.#transfer(messages),
    read: (address, register, read = 1) =>
      this.#transfer([{ address, write: [register] }, { address, read }]),
    write: (address, register, bytes) =>
      this.#transfer([{ address, write: [register, ...toBytes(bytes, LONGEST)] }]).map(() => {}),
    scan: () => this.machine.spawn(() => this.#scan(), { name: `${this.name} scan` }),
  };
  readonly #io = this.bus.inOrder("big");
  readonly #address = this.window().address;
  readonly #engine: QuiccDriver;
  readonly #claim: Claim;
  readonly #rings: RingPair;
  readonly #buffers: number;
  readonly #state = this.keep({ busy: false });
  #page = 0;

  /** @internal */
  constructor(context: DriverContext) {
    super(context);
    const { muram } = this.#engine = context.driverOf(engineOf(this.node), QuiccDriver);
    this.#claim = claimOf(context);
    this.#rings = new RingPair(this.#io, muram, this.name, MESSAGES);
    this.#buffers = this.machine.dma.allocate(2 * MESSAGES * BUFFER_SIZE);
  }

  override probe(): void {
    this.#engine.runSteps(`${this.name} probe`, () => this.#initialise());
    // The fastest rate that is not too fast.
    const wanted = this.#engine.brgClock / (this.node.cell("clock-frequency") || DEFAULT_RATE);
    const pdiv = [3, 2, 1].find((pdiv) => i2cDivisor(pdiv, 0xff) >= wanted) ?? 0;
    let div = 3;
    while (div < 0xff && i2cDivisor(pdiv, div) < wanted) div++;
    this.#set(i2c.i2brg, div);
    this.#set(i2c.i2cmr, i2cEvents.txb.mask | i2cEvents.txe.mask);
    this.#set(i2c.i2com, i2com.master.mask);
    this.#set(i2c.i2mod, i2mod.pdiv.put(pdiv, i2mod.en.mask));
    this.#claim(() => {
      this.#set(i2c.i2cer, this.#io.read8(this.#address + i2c.i2cer.offset));
      this.#state.busy = false;
    });
  }

  /** Sends up to four messages with repeated starts between them. Returns all that was read. */
  transfer(messages: readonly CpmI2cMessage[]): Uint8Array {
    return this.machine.block(() => this.start.transfer(messages));
  }

  /** Reads `length` bytes from a register on. */
  read(address: number, register: number, length?: number): Uint8Array {
    return this.machine.block(() => this.start.read(address, register, length));
  }

  /** Writes bytes from a register on. */
  write(address: number, register: number, bytes: ArrayLike<number>): void {
    this.machine.block(() => this.start.write(address, register, bytes));
  }

  /** The addresses that acknowledge an empty write. */
  scan(): number[] {
    return this.machine.block(() => this.start.scan());
  }

  *#initialise(): Steps<void> {
    const controller = this.#engine.controllerAt(this.#address);
    this.#page = yield* this.#engine.prepare(controller, "i2c");
    this.#rings.install(this.#page, LONGEST);
    yield* this.#engine.commandTo(controller, opcodes["init-tx-rx"]);
  }

  #transfer(messages: readonly CpmI2cMessage[]): Pending<Uint8Array> {
    checkRange(
      "the number of messages",
      messages?.length,
      1,
      MESSAGES,
      `the driver's rings have ${MESSAGES} descriptors`,
    );
    const buffers = messages.map(encode);
    return this.machine.spawn(() => this.#run(buffers), { name: `${this.name} transfer` })
      .map((outcome) => {
        if ("bytes" in outcome) return outcome.bytes;
        throw new SocError(`I2C to ${hex(outcome.refused, 2)} was not acknowledged`, {
          hint: "`i2c scan` lists the addresses that answer",
        });
      });
  }

  *#scan(): Steps<number[]> {
    const found: number[] = [];
    for (const address of SCANNED) {
      if ("bytes" in (yield* this.#run([encode({ address, write: [] })]))) found.push(address);
    }
    return found;
  }

  *#run(buffers: readonly Uint8Array[]): Steps<Outcome> {
    const state = this.#state;
    const what = `the transfer on ${this.name} to end`;
    while (state.busy) yield this.machine.until(() => !state.busy, { what, about: this.name });
    this.#rings.rewind(this.#page);
    buffers.forEach((bytes, i) => {
      const buffer = this.#buffers + 2 * i * BUFFER_SIZE;
      const ending = i === buffers.length - 1 ? bd.last | bd.interrupt : 0;
      this.#io.writeBytes(buffer, bytes);
      this.#rings.rx.set(i, buffer + BUFFER_SIZE, 0, bd.owned);
      this.#rings.tx.set(i, buffer, bytes.length, bd.owned | bd.start | ending);
    });
    state.busy = true;
    this.#set(i2c.i2com, i2com.str.mask | i2com.master.mask);
    // Collected at once, before another task can reuse the descriptors.
    const collect = (): Outcome | undefined => state.busy ? undefined : this.#collect(buffers);
    return yield* this.machine.until(collect, { what, about: this.name });
  }

  #collect(buffers: readonly Uint8Array[]): Outcome {
    const { tx, rx } = this.#rings;
    const refused = buffers.find((_, i) => tx.status(i) & bd.nak);
    if (refused) return { refused: refused[0] >> 1 };
    return { bytes: Uint8Array.from(buffers.flatMap((_, i) => [...rx.data(i, LONGEST)])) };
  }

  #set({ offset }: { offset: number }, value: number): void {
    this.#io.write8(this.#address + offset, value);
  }
}

/** A read's buffer is as long as what is read, since that is what the controller counts. */
function encode(message: CpmI2cMessage): Uint8Array {
  checkRange("an I2C address", message.address, 0, 0x7f, "it has 7 bits, without the read bit");
  const head = message.address << 1;
  if (!("read" in message)) return Uint8Array.of(head, ...toBytes(message.write, LONGEST));
  const length = checkRange(
    "a read's length",
    message.read,
    0,
    LONGEST,
    `the driver's buffers hold ${LONGEST} bytes`,
  );
  return Uint8Array.of(head | 1, ...new Uint8Array(length));
}
