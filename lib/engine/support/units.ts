/** A microsecond in nanoseconds, the unit of virtual time. */
export const MICROSECOND = 1_000;
/** A millisecond in nanoseconds. */
export const MILLISECOND = 1_000_000;
/** A second in nanoseconds. */
export const SECOND = 1_000_000_000;

export const KIB = 2 ** 10;
export const MIB = 2 ** 20;
export const GIB = 2 ** 30;
