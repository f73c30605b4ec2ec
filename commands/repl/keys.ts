// What the two threads of the keyboard agree on.

/** Their shared words: whether a command runs, and how often Ctrl-C was pressed during it. */
export const BUSY = 0;
export const PRESSES = 1;

export const CTRL_C = 0x03;
export const CTRL_Z = 0x1a;
