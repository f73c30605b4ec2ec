import { SocError } from "../../../../engine/support/errors.ts";
import { results } from "../accumulator/layout.ts";

/** By the names and numbers of TI's QMSS library, and of Linux where only it has the case. */
const CODES = {
  ENOMEM: -12,
  EBUSY: -16,
  EEXIST: -17,
  ENODEV: -19,
  EINVAL: -22,
  ENOTSUPP: -524,
  QMSS_INVALID_PARAM: -129,
  QMSS_NOT_INITIALIZED: -130,
  QMSS_QUEUE_OPEN_ERROR: -131,
  QMSS_MEMREGION_NOT_INITIALIZED: -132,
  QMSS_MEMREGION_ALREADY_INITIALIZED: -133,
  QMSS_MEMREGION_INVALID_PARAM: -134,
  QMSS_MAX_DESCRIPTORS_CONFIGURED: -135,
  QMSS_MEMREGION_INVALID_INDEX: -136,
  QMSS_MEMREGION_OVERLAP: -137,
  QMSS_INVALID_SRIO_GARBAGE_QUEUE: -146,
  QMSS_INVALID_QUEUE_TYPE: -151,
  ...results,
  QMSS_QCMD_INVALID_COMMAND: 2,
  QMSS_QCMD_INVALID_INDEX: 3,
  QMSS_QCMD_INVALID_OPTION: 4,
  QMSS_QCMD_INVALID_MODE: 100,
  QMSS_QCMD_INVALID_RR_HIGH_Q: 101,
  QMSS_QCMD_INVALID_RR_LOW_Q: 102,
  QMSS_QCMD_INVALID_RR_EGRESS_Q: 103,
  QMSS_QCMD_INVALID_SRIO_NUM_Q: 104,
  QMSS_QOS_SCHED_INVALID_COMMAND: 2,
  QMSS_QOS_SCHED_INVALID_INDEX: 3,
  QMSS_QOS_SCHED_INVALID_OPTION: 4,
  QMSS_QOS_SCHED_INVALID_PORT: 100,
  QMSS_QOS_SCHED_INVALID_GROUP: 101,
  QMSS_QOS_SCHED_INVALID_QUEUE: 102,
  QMSS_QOS_SCHED_INVALID_WRRTYPE: 103,
  QMSS_QOS_SCHED_INVALID_CIRTYPE: 104,
  QMSS_QOS_SCHED_INVALID_CONGTYPE: 105,
  QMSS_QOS_SCHED_INVALID_WRR_CREDIT: 112,
  QMSS_QOS_SCHED_UNDERFLOW: 113,
  QMSS_QOS_SCHED_OVERFLOW: 114,
  QMSS_QOS_SCHED_INVALID_PARAM: 115,
  QMSS_QOS_SCHED_INVALID_THROTTYPE: 118,
  QMSS_QOS_SCHED_SMALL_WRR_CREDIT: 133,
  QMSS_QOS_SCHED_ISJOINT_EVEN_ONLY: 135,
  QMSS_QOS_SCHED_ISJOINT_LITE_ONLY: 136,
} as const;

/** The name that TI's library, or Linux, has for an error. */
export type QmssErrorCode = keyof typeof CODES;

/** A refusal by the Navigator's driver, or by a PDSP's firmware. */
export class QmssError extends SocError {
  override name = "QmssError";
  readonly code: QmssErrorCode;
  /** What the C function returns in that case. */
  readonly number: number;

  /** @internal */
  constructor(code: QmssErrorCode, message: string, hint?: string) {
    super(`${message} (${code})`, { hint });
    this.code = code;
    this.number = CODES[code];
  }
}

/** Returns `value` if it is a whole number from `min` to `max`, and throws `code` otherwise. */
export function within(
  what: string,
  value: number,
  [min, max, why]: readonly [min: number, max: number, why?: string],
  code: QmssErrorCode = "QMSS_INVALID_PARAM",
): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new QmssError(
    code,
    `${what} must be a whole number from ${min} to ${max}, not ${value}`,
    why,
  );
}
