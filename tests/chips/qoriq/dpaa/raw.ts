// A CPU that drives BMan and QMan as Linux does, with literal offsets and no code of the library's.
import { it } from "vitest";
import { boot } from "../../../../mod.ts";
import { itWithRealBoards, realBoard } from "../../../support/boards.ts";

const powerpc = {
  bman: 0xf_fe31_a000,
  qman: 0xf_fe31_8000,
  ram: 0x1000_0000,
  pool1: 0x21,
  caam: 0x80,
  bportal: (n) => [0xf_f400_0000 + n * 0x4000, 0xf_f410_0000 + n * 0x1000],
  qportal: (n) => [0xf_f420_0000 + n * 0x4000, 0xf_f430_0000 + n * 0x1000],
  b: { pi: 0, ci: 4, itr: 8, cfg: 0x100, scn0: 0x200, scn1: 0x204 },
  bIrq: { isr: 0xe00, ier: 0xe04, isdr: 0xe08, iir: 0xe0c },
  q: { pi: 0, ci: 4, itr: 8, cfg: 0x100, mrPi: 0x80, mrCi: 0x84, mrItr: 0x88 },
  dqrr: { dqPi: 0x40, dqCi: 0x44, dqItr: 0x48, dcap: 0x50, sdqcr: 0x54, vdqcr: 0x58, pdqcr: 0x5c },
  qIrq: { isr: 0xe00, ier: 0xe04, isdr: 0xe08, iir: 0xe0c, itpr: 0xe14 },
  cached: { pi: 0x3000, ci: 0x3100, dqPi: 0x3200, dqCi: 0x3300, mrPi: 0x3400, mrCi: 0x3500 },
  irq: { bportal: 105, qportal: 104 },
};

const arm = {
  bman: 0x189_0000,
  qman: 0x188_0000,
  ram: 0x9000_0000,
  pool1: 0x401,
  caam: 0x840,
  bportal: (n) => [0x5_0800_0000 + n * 0x10000, 0x5_0c00_0000 + n * 0x10000],
  qportal: (n) => [0x5_0000_0000 + n * 0x10000, 0x5_0400_0000 + n * 0x10000],
  b: { pi: 0x3000, ci: 0x3100, itr: 0x3200, cfg: 0x3300, scn0: 0x3400, scn1: 0x3440 },
  bIrq: { isr: 0x3e00, ier: 0x3e40, isdr: 0x3e80, iir: 0x3ec0 },
  q: {
    pi: 0x3000,
    ci: 0x3040,
    itr: 0x3080,
    cfg: 0x3500,
    mrPi: 0x3300,
    mrCi: 0x3340,
    mrItr: 0x3380,
  },
  dqrr: {
    dqPi: 0x3100,
    dqCi: 0x3140,
    dqItr: 0x3180,
    dcap: 0x31c0,
    sdqcr: 0x3200,
    vdqcr: 0x3240,
    pdqcr: 0x3280,
  },
  qIrq: { isr: 0x3600, ier: 0x3640, isdr: 0x3680, iir: 0x36c0, itpr: 0x3740 },
  cached: { pi: 0x3000, ci: 0x3040, dqPi: 0x3100, dqCi: 0x3140, mrPi: 0x3300, mrCi: 0x3340 },
  irq: { bportal: 173, qportal: 172 },
};

const machines = new Map();

/** A board at reset. Each is booted once, and restored for later tests. */
export async function bare(board = "p4080") {
  if (!machines.has(board)) {
    const soc = await boot(/^\w+$/.test(board) && board !== "p4080ds" ? board : realBoard(board), {
      bare: true,
    });
    machines.set(board, { soc, reset: soc.snapshot() });
  }
  const { soc, reset } = machines.get(board);
  soc.restore(reset);
  return new Cpu(soc, board.startsWith("p4080") ? powerpc : arm);
}

export const cpuOf = (soc) => new Cpu(soc, soc.bus.byteOrder === "big" ? powerpc : arm);

/** One test for each portal layout. */
export function inBothLayouts(name, test) {
  for (const board of ["p4080", "ls1046a"]) {
    it(`${name} (${board})`, async () => test(await bare(board)));
  }
}

export function onAllTrees(name, test) {
  inBothLayouts(name, test);
  for (const board of ["p4080ds", "fsl-ls1046a-rdb"]) {
    itWithRealBoards(`${name} (${board})`, async () => test(await bare(board)));
  }
}

/** A line of 64 bytes from big-endian words. */
export function line(...words) {
  const view = new DataView(new ArrayBuffer(64));
  words.forEach((word, i) => view.setUint32(4 * i, word));
  return new Uint8Array(view.buffer);
}

class Cpu {
  constructor(soc, chip) {
    Object.assign(this, { soc, chip, bus: soc.bus.inOrder("big") });
  }

  words(address, count) {
    return Array.from({ length: count }, (_, i) => this.bus.read32(address + 4 * i));
  }

  irq(number) {
    return this.soc.interrupts.find((it) => it.number === number);
  }

  /** Linux's probe of BMan, with 2^(exponent + 1) bytes of memory. */
  probeBman(exponent = 23) {
    const write = (offset, value) => this.bus.write32(this.chip.bman + offset, value);
    this.bus.read32(this.chip.bman + 0xbf8);
    this.bus.read32(this.chip.bman + 0xc04);
    write(0xc00, 0);
    write(0xc04, this.chip.ram);
    write(0xc10, exponent);
    write(0xe08, 1);
    write(0xe00, 0xffff_ffff);
    write(0xe04, 0xffff_ffff);
    return this;
  }

  /** Linux's probe of QMan. */
  probeQman(pfdrExponent = 24) {
    const { qman, ram } = this.chip;
    const write = (offset, value) => this.bus.write32(qman + offset, value);
    write(0xc00, 0);
    write(0xc04, ram + 0x100_0000);
    write(0xc10, 0x8000_0015);
    write(0xc20, 0);
    write(0xc24, ram + 0x200_0000);
    write(0xc30, 0x8000_0000 + pfdrExponent);
    write(0xb04, 8);
    write(0xb08, 2 ** (pfdrExponent + 1) / 64 - 16);
    write(0xb00, 0x0100_0000);
    while (this.bus.read32(qman + 0xb00) >>> 24 < 0xf0) this.soc.advance(500);
    write(0x410, 512);
    write(0x414, 64);
    write(0x500, 128);
    write(0xe00, 0x80_0000);
    write(0xd00, 0x8400_0322);
    write(0xbf0, 0);
    for (let i = 0; i < 6; i++) write(0x600 + 4 * i, 0);
    for (const dcp of [0x300, 0x310]) write(dcp, this.chip === arm ? 0x1000 : 0x100);
    write(0xe00, 0xffff_ffff);
    write(0xe04, 0xffff_ffff);
    return this;
  }

  bportal(n = 0, mode = 2) {
    return new BPortal(this, n, mode);
  }

  qportal(n = 0, cfg = 0x06f2_00a0) {
    return new QPortal(this, n, cfg);
  }
}

class Portal {
  constructor(cpu, [ce, ci], regs, places) {
    Object.assign(this, { cpu, soc: cpu.soc, bus: cpu.bus, ce, ci, regs, places, vbit: 0x80 });
    this.position = this.in("pi");
  }

  in(name) {
    return this.bus.read32(this.ci + this.regs[name]);
  }

  out(name, value) {
    this.bus.write32(this.ci + this.regs[name], value);
  }

  /** Clears a line, fills it, and writes the verb last. */
  hand(address, words, vbit) {
    const bytes = line(...words);
    this.bus.writeBytes(address, new Uint8Array(64));
    this.bus.writeBytes(address + 1, bytes.subarray(1));
    this.bus.write8(address, bytes[0] | vbit);
  }

  /** Fills the next entry of the command ring, waiting for room. No time passes otherwise. */
  put(...words) {
    const full = () => ((this.position - this.bus.read32(this.ce + this.places.ci)) & 7) === 7;
    for (let tries = 0; full() && tries < 10; tries++) this.soc.advance(100);
    this.hand(
      this.ce + this.places.ring + 64 * (this.position & 7),
      words,
      this.position & 8 ? 0x80 : 0,
    );
    this.position = (this.position + 1) & 15;
  }

  /** Runs a management command, and returns the words of its response. */
  command(...words) {
    const response = this.ce + this.places.rr + (this.vbit ? 0x40 : 0);
    this.hand(this.ce + this.places.cr, words, this.vbit);
    this.vbit ^= 0x80;
    this.soc.wait(this.soc.until(() => this.bus.read8(response)));
    return this.cpu.words(response, 16);
  }
}

class BPortal extends Portal {
  constructor(cpu, n, mode) {
    const { bportal, b, bIrq } = cpu.chip;
    super(cpu, bportal(n), { ...b, ...bIrq }, { ring: 0x1000, ci: 0x3100, cr: 0, rr: 0x100 });
    this.out("cfg", this.in("cfg") & 0xffff_ffe0 | mode);
    this.out("scn0", 0);
    this.out("scn1", 0);
    this.out("isdr", 0xffff_ffff);
    this.out("ier", 0);
    this.out("isr", 0xffff_ffff);
    this.out("isdr", 0);
    this.out("iir", 0);
    this.out("ier", 2);
    this.line = cpu.irq(cpu.chip.irq.bportal + 2 * n);
  }

  release(pool, addresses) {
    const words = addresses.flatMap((it) => [Math.floor(it / 2 ** 32), it % 2 ** 32]);
    words[0] += (0x20 + addresses.length) * 2 ** 24 + (pool << 16);
    this.put(...words);
  }

  acquire(pool, count) {
    const words = this.command((0x10 + count) << 24 | pool << 16);
    const length = words[0] >>> 24 & 15;
    return Array.from({ length }, (_, i) => (words[2 * i] & 0xffff) * 2 ** 32 + words[2 * i + 1]);
  }
}

class QPortal extends Portal {
  constructor(cpu, n, cfg) {
    const { qportal, q, dqrr, qIrq, cached } = cpu.chip;
    super(cpu, qportal(n), { ...q, ...dqrr, ...qIrq }, {
      ring: 0,
      ci: cached.ci,
      cr: 0x3800,
      rr: 0x3900,
    });
    for (const name of ["sdqcr", "vdqcr", "pdqcr"]) this.out(name, 0);
    this.cursors = { dqrr: this.in("dqPi"), mr: this.in("mrPi") };
    this.out("cfg", cfg);
    this.out("dqItr", 12);
    this.out("mrItr", 4);
    this.out("itpr", 100);
    this.out("isdr", 0xffff_ffff);
    this.out("ier", 0);
    this.out("iir", 1);
    this.out("isr", 0xffff_ffff);
    this.out("isdr", 0);
    this.out("iir", 0);
    if (!(cfg & 0x4_0000)) this.out("sdqcr", 0x31ab_8000);
    this.out("ier", 0x1f_0000);
    this.line = cpu.irq(cpu.chip.irq.qportal + 2 * n);
  }

  /** The result byte of a command for a queue. */
  alter(verb, fqid) {
    return this.command(verb << 24, fqid)[0] >>> 16 & 0xff;
  }

  /** Initializes a queue with every field but the overhead, and returns the result byte. */
  init(
    fqid,
    { parked, channel = 0, wq = 4, control = 0, group = 0, order = 0, credit = 0, td = 0 } = {},
  ) {
    const first = (parked ? 0x40 : 0x41) << 24 | 0xff;
    const words = [
      first,
      fqid,
      order << 8 | group,
      control << 16 | channel << 3 | wq,
      credit << 16 | td,
    ];
    return this.command(...words, 0xb000 + fqid)[0] >>> 16 & 0xff;
  }

  /** The state byte, and the counts. */
  query(fqid) {
    const words = this.command(0x45 << 24, fqid);
    return { state: words[0] & 0xff, bytes: words[10], frames: words[11] };
  }

  /** A contiguous frame whose address is `id`. */
  enqueue(fqid, id, { length = 100, verb = 1, dca = 0, sequence = 0, orp = 0 } = {}) {
    this.put(verb << 24 | dca << 16 | sequence, orp, fqid, 0x7a6, 0, id, length, 0);
  }

  fill(fqid, ids, options) {
    for (const id of ids) this.enqueue(fqid, id, options);
    this.soc.advance(1000);
  }

  #next(ring, offset, size) {
    const slot = this.cursors[ring] % size;
    const words = this.cpu.words(this.ce + offset + 64 * slot, 8);
    if (words[0] >>> 31 !== Number(this.cursors[ring] >= size)) return undefined;
    this.cursors[ring] = (this.cursors[ring] + 1) % (2 * size);
    const verb = words[0] >>> 24 & 0x7f;
    const stat = words[0] >>> 16 & 0xff;
    const sequence = words[0] & 0xffff;
    return {
      slot,
      words,
      verb,
      stat,
      sequence,
      code: words[1] >>> 24,
      fqid: words[2],
      id: words[5],
    };
  }

  /** The next dequeue response, not yet consumed. */
  next() {
    return this.#next("dqrr", 0x1000, 16);
  }

  /** What `next` gives at once, or else a microsecond later. */
  #nowOrSoon(next) {
    const entry = next();
    if (entry) return entry;
    this.soc.advance(1000);
    return next();
  }

  /** All dequeue responses that come, each consumed by DCAP. */
  drain() {
    const all = [];
    for (let entry; (entry = this.#nowOrSoon(() => this.next()));) {
      all.push(entry);
      this.out("dcap", entry.slot);
    }
    return all;
  }

  /** All messages that come, each consumed by MR_CI_CINH. */
  messages(consume = (ci) => this.out("mrCi", ci)) {
    const all = [];
    const next = () => this.#next("mr", 0x2000, 8);
    for (let entry; (entry = this.#nowOrSoon(next));) {
      all.push(entry);
      consume((entry.slot + 1) & 7);
    }
    return all;
  }
}

export const range = (length, first = 0) => Array.from({ length }, (_, i) => first + i);
export const idsOf = (entries) => entries.map(({ id }) => id);
/** The ids of the findings, those of `why` included. */
export const verdict = (soc) => {
  soc.why();
  return soc.findings.map(({ id }) => id);
};
