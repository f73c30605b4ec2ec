// The accesses of Linux's mtk-pmic-wrap.c, in its order and with its numbers.
import { expect } from "vitest";

export const chips = {
  mt8173: {
    tree: "mt8173-evb",
    base: 0x1000d000,
    irq: 153,
    ...{ arb: 0x54, manEn: 0x60, wacs0: 0x70, int: 0xac, timer: 0xd0, prd: 0x28 },
    ...{ key: 0x12c, start: [0x134], ready: 0x138, dcm: 0x144, all: 0x3f, sources: 0xfdefffbf },
    waveform: [[0x18, 0], [0x1c, 4], [0x20, 2], [0x24, 2]],
  },
  mt8135: {
    tree: "mt8135-evbp1",
    base: 0x1000f000,
    irq: 128,
    ...{ arb: 0x58, manEn: 0x64, wacs0: 0x74, int: 0xb0, timer: 0xdc, prd: 0x24 },
    ...{ key: 0x134, start: [0x13c, 0x140], ready: 0x144, dcm: 0x15c, all: 0x1ff, sources: -1 },
    waveform: [[0x10, 4], [0x14, 0], [0x18, 4], [0x1c, 0], [0x20, 0]],
    bridge: 0x11017000,
  },
};

export function linux(soc, name = "mt8173") {
  const chip = chips[name];
  const get = (offset) => soc.bus.read32(chip.base + offset);
  const set = (offset, value) => soc.bus.write32(chip.base + offset, value >>> 0);
  const wacs1 = chip.wacs0 + 0x14;
  const wacs2 = chip.wacs0 + 0x28;
  const rdata = () => get(wacs2 + 12);
  const fsm = () => (rdata() >> 16) & 7;
  const poll = (look) => {
    for (let i = 0; i < 1000; i++, soc.advance(10_000)) if (look()) return true;
    return false;
  };
  const issue = (word) => {
    const idle = poll(() => fsm() === 0);
    if (idle) set(wacs2 + 8, word);
    else if (fsm() === 6) set(wacs2 + 16, 1);
    return idle;
  };
  const write = (address, data) => issue(1 << 31 | address >> 1 << 16 | data);
  const read = (address) => {
    if (!issue(address >> 1 << 16) || !poll(() => fsm() === 6)) return "ETIMEDOUT";
    const data = rdata() & 0xffff;
    set(wacs2 + 16, 1);
    return data;
  };
  const settle = () => expect(poll(() => (rdata() & 0x170000) === 0x100000)).toBe(true);
  const pulse = (address, bit) => [bit, 0].forEach((value) => soc.bus.write32(address, value));
  const bridge = (...pairs) =>
    chip.bridge && pairs.forEach(([at, value]) => soc.bus.write32(chip.bridge + at, value));
  const passed = [];

  const steps = {
    reset() {
      pulse(0x10001030, 1 << 7);
      if (chip.bridge) pulse(0x10003004, 1 << 2);
      else [3, 0].forEach((value, i) => set(chip.dcm + 4 * i, value));
    },
    resetSlave() {
      for (const [at, value] of [[chip.arb, 0], [4, 0], [0, 1], [chip.manEn, 1], [8, 0]]) {
        set(at, value);
      }
      for (const op of [1, 8, 0, 8, 8, 8, 8]) set(chip.manEn + 4, 1 << 13 | op << 8);
      settle();
      set(chip.manEn, 0);
      set(0, 0);
    },
    enable() {
      for (const [at, value] of [[4, 1], [chip.arb, chip.all], [wacs2, 1], ...chip.waveform]) {
        set(at, value);
      }
    },
    sidly() {
      for (let i = 0; i < 4; i++) {
        set(0xc, i);
        passed[i] = read(0xbc0a) === 0x5aa5;
      }
      set(0xc, 1);
    },
    dualIo() {
      write(0xbc02, 1);
      settle();
      set(8, 1);
      expect(read(0xbc0a)).toBe(0x5aa5);
    },
    cipher() {
      set(chip.ready + 8, 1);
      set(chip.ready + 8, 0);
      set(chip.key, 1);
      set(chip.key + 4, 2);
      for (const at of chip.start) set(at, 1);
      for (
        const [at, value] of [[0x24, 1], [0x24, 0], [0x18, 1], [0x1a, 2], [0x1c, 1], [0x1e, 1]]
      ) {
        write(0xbc00 + at, value);
      }
      expect(poll(() => get(chip.ready) & 1) && poll(() => read(0xbc20) === 1)).toBe(true);
      write(0xbc22, 1);
      settle();
      set(chip.ready + 4, 1);
      write(0xbc0c, 0xa55a);
      expect(read(0xbc0c)).toBe(0xa55a);
    },
    crc() {
      write(0xbc0e, 1);
      set(chip.int + 0x20, 1);
      set(chip.int + 0x14, 0);
      set(chip.int + 0x10, 0xbc10);
      set(chip.arb, chip.all);
    },
    finish() {
      if (chip.bridge) set(0x44, 7);
      for (const at of [chip.wacs0, wacs1, wacs2]) set(at, 1);
      set(chip.prd, 5);
      set(chip.prd + 4, 0xff);
      if (chip.bridge) [1, 0xffff].forEach((value, i) => set(0x34 + 4 * i, value));
      bridge([4, 0x7f], [0x10, 1], [0x24, 1], [0x50, 1], [0x54, 0xffff], [0x48, 1], [0x38, 0x7ff]);
      write(0xbc00, 1);
      write(0xbc04, 0xffff);
      for (const at of [wacs2, chip.wacs0, wacs1]) set(at + 4, 1);
      bridge([0x14, 1], [0x28, 1]);
    },
  };
  const run = (...names) => names.forEach((step) => steps[step]());

  /** Returns whether it had to initialise the wrapper. */
  function probe() {
    set(chip.dcm, 1);
    set(chip.dcm + 4, 0);
    const fresh = get(wacs2 + 4) === 0;
    if (fresh) run(...Object.keys(steps));
    expect(rdata() & 1 << 21).toBe(1 << 21);
    set(chip.timer + 8, 0xf);
    set(chip.timer + 12, chip.sources);
    set(chip.timer, 1);
    set(chip.int, 0x7ffffffd);
    return fresh;
  }
  return { get, set, fsm, read, write, run, probe, passed };
}
