// What the two threads of the keyboard agree on.

// The places of their shared words.
/** Whether a command runs. */
export const BUSY = 0;
/** How often Ctrl-C was pressed during it. */
export const PRESSES = 1;
/** Whether another program reads the keyboard. */
export const LENT = 2;
export const SHARED_WORDS = 3;

export const CTRL_C = 0x03;
export const CTRL_Z = 0x1a;
