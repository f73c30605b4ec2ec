// The hardware spinlock of CSR's Atlas7, from sirf_hwspinlock.c, which Linux had from 2015 to 2021.
import { registers } from "../../../engine/registers/layout.ts";
import type { HwlockProtocol } from "../../../interfaces/hwlock/lock.ts";

export const COUNT = 30;

/** The sense of a read is the opposite of OMAP's. */
export const protocol: HwlockProtocol = { offset: 0x404, granted: 1 };

export const locks = registers({ lock: { offset: 0, count: COUNT } });
