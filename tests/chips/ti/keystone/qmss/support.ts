// K2HK from raw registers, with the addresses of Linux's tree and in the order of its drivers.
import { boot, Qmss, QmssDriver } from "socsh";
import { thrown } from "../../../../support/machine.ts";

export const DESCRIPTORS = 0x9000_0000;
export const BUFFERS = 0x9100_0000;
export const LIST = 0x9200_0000;
export const INTD = 0x2a0_c000;
export const COMMAND = 0x2a2_0000;

/** The nth descriptor of region 12. */
export const descriptor = (n) => DESCRIPTORS + 128 * n;
export const ramp = (length, from = 0) => Uint8Array.from({ length }, (_, i) => from + i);

export class Navigator {
  constructor(soc) {
    this.soc = soc;
    this.model = soc.model(Qmss);
  }

  read = (address) => this.soc.bus.read32(address);
  words = (address, count) => Array.from({ length: count }, (_, i) => this.read(address + 4 * i));
  write = (address, ...words) =>
    words.forEach((word, i) => this.soc.bus.write32(address + 4 * i, word));
  settle = () => this.soc.advance(20_000);
  count = (queue) => this.read(0x2a4_0000 + 16 * queue);
  pop = (queue) => this.read(0x2a8_000c + 16 * queue);

  push(queue, entry, size) {
    if (size !== undefined) this.write(0x23a8_0008 + 16 * queue, size);
    this.write(0x23a8_000c + 16 * queue, entry);
  }

  /** Pops a queue empty, and gives the descriptors' numbers. */
  drain(queue) {
    const numbers = [];
    for (let entry; (entry = this.pop(queue));) numbers.push((entry - DESCRIPTORS) >> 7);
    return numbers;
  }

  linkRam(config) {
    this.write(config + 0xc, 0x10_0000, 0x7fff, 0x9300_0000);
  }

  /** Linking RAM, and region 12 with 8192 descriptors of 128 bytes, on both managers. */
  setUpQueues() {
    for (const config of [0x2a0_2000, 0x2a0_4000]) this.linkRam(config);
    for (const regions of [0x2a0_3000, 0x2a0_5000]) {
      this.write(regions + 16 * 12, DESCRIPTORS, 0x4000, 0x7_0008);
    }
    return this;
  }

  startPdsp(id = 0) {
    const control = 0x2a0_f000 + 0x100 * id;
    const command = COMMAND + 0x4000 * id;
    this.write(control, this.read(control) & ~2);
    this.write(command + 0x18, id + 1);
    this.write(0x2a1_0000 + 0x1000 * id, 0x2100_0400, 0x1234_5678);
    this.write(command, 0xffff_ffff);
    this.write(control, this.read(control) & ~0xffff_0001);
    this.write(control, this.read(control) | 2);
    this.soc.wait(this.soc.until(() => this.read(command) === 0));
    return this;
  }

  /** An accumulator command, last word first. Gives its return code. */
  command(...words) {
    for (let i = 4; i >= 0; i--) this.write(COMMAND + 4 * i, words[i] ?? 0);
    this.soc.wait(this.soc.until(() => (this.read(COMMAND) & 0xff00) === 0));
    return this.read(COMMAND) >>> 24;
  }

  acknowledge(channel) {
    this.write(INTD + 0x300 + 4 * channel, 1);
    this.write(INTD + 0x10, channel + 2);
  }

  /** `dma_gbe` with all receive channels, and transmit channel 8. */
  startDma(loopback = true) {
    this.write(0x200_4008, loopback ? 0x8000_0000 : 0);
    this.write(0x200_4004, this.read(0x200_4004) | 17500);
    this.write(0x200_400c, 0);
    for (let channel = 0; channel < 24; channel++) {
      this.write(0x200_4800 + 32 * channel, 0x8000_0000);
    }
    this.write(0x200_4010, 0x23a8_0000, 0x23a9_0000, 0x23aa_0000, 0x23ab_0000);
    this.write(0x200_4504, 0);
    this.write(0x200_4500, 0x8000_0000);
    this.write(0x200_4c20, 2);
    return this;
  }

  /** Flow 22, by default with all its buffers from queue 4001. */
  flow(
    control,
    { tags = 0, select = 0, free = [0x0fa1_0fa1, 0x0fa1_0fa1], sizes = [0, 0, 0] } = {},
  ) {
    this.write(0x200_5000 + 32 * 22, control, tags, select, ...free, ...sizes);
    return this;
  }

  /** Gives descriptors buffers of `size` bytes, and pushes them on a free queue. */
  free(numbers, size = 2048, queue = 4001) {
    for (const n of numbers) {
      this.write(descriptor(n), 0, 0, queue, 0, 0, 0, size, BUFFERS + 0x1000 * n);
      this.push(queue, descriptor(n) | 7);
    }
    return this;
  }

  /** A packet for flow 22 in the nth descriptor, which returns to queue 4002. */
  fill(n, data, { length = data.length, next = 0, flags = 0 } = {}) {
    const buffer = BUFFERS + 0x1000 * n;
    this.soc.bus.writeBytes(buffer, data);
    this.write(descriptor(n), length, 22 << 16, flags | 4002, data.length, buffer, next, 0, 0);
  }

  /** Sends it on channel 8. */
  send(n, data, options) {
    this.fill(n, data, options);
    this.push(648, descriptor(n) | 7);
    this.settle();
  }

  /** The bytes in a host descriptor's buffer. */
  payload(n) {
    const [length, buffer] = this.words(descriptor(n) + 12, 2);
    return this.soc.bus.readBytes(buffer, length);
  }
}

export const bare = async (board = "k2hk", options = {}) =>
  new Navigator(await boot(board, { bare: true, ...options }));
export const withQueues = async (board, options) => (await bare(board, options)).setUpQueues();

/** A board with its drivers. */
export async function driven(board = "k2hk", options = {}) {
  const soc = await boot(board, options);
  return { soc, qmss: soc.driver(QmssDriver), model: soc.model(Qmss) };
}

/** The name and the number of the `QmssError` that `action` throws. */
export function codeOf(action) {
  const { code, number } = thrown(action);
  return `${code} ${number}`;
}

/** The ids of what `why` finds. */
export const causes = (soc) => soc.why().causes.map(({ id }) => id);
