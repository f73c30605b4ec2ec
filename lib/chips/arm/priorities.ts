import { exceptions, FIRST_IRQ } from "./layout.ts";

/** The priority of thread mode, which every exception has the better of. */
export const THREAD_PRIORITY = 256;

/** The registers by which software raises its own priority. */
export interface Masks {
  readonly primask: number;
  readonly basepri: number;
  readonly faultmask: number;
}

export const NO_MASKS: Masks = { primask: 0, basepri: 0, faultmask: 0 };

/** The state of a core's exceptions, by their numbers. */
export interface ExceptionState {
  /** Only those that can be disabled: the interrupts, and three of the faults. */
  enabled: Set<number>;
  pending: Set<number>;
  /** In the order in which they were taken. */
  active: Set<number>;
  priorities: Uint8Array;
  prigroup: number;
}

export function initialExceptions(): ExceptionState {
  const priorities = new Uint8Array(256);
  return { enabled: new Set(), pending: new Set(), active: new Set(), priorities, prigroup: 0 };
}

export function isEnabled({ enabled }: ExceptionState, exception: number): boolean {
  const isFault = exception >= exceptions.MemManage && exception <= exceptions.UsageFault;
  return isFault || exception >= FIRST_IRQ ? enabled.has(exception) : true;
}

/** A lower number is the more urgent. NMI has -2, and HardFault -1. */
export function priorityOf({ priorities }: ExceptionState, exception: number): number {
  return exception <= exceptions.HardFault ? exception - 4 : priorities[exception];
}

/** A priority without its subpriority, which decides order but not preemption. */
function groupOf({ prigroup }: ExceptionState, priority: number): number {
  return priority < 0 ? priority : priority & -(2 << prigroup);
}

export function executionPriority(state: ExceptionState, masks: Masks): number {
  let priority = THREAD_PRIORITY;
  for (const exception of state.active) {
    priority = Math.min(priority, groupOf(state, priorityOf(state, exception)));
  }
  if (masks.basepri) priority = Math.min(priority, groupOf(state, masks.basepri));
  if (masks.primask) priority = Math.min(priority, 0);
  return masks.faultmask ? Math.min(priority, -1) : priority;
}

export function preempts(state: ExceptionState, exception: number, masks: Masks): boolean {
  return groupOf(state, priorityOf(state, exception)) < executionPriority(state, masks);
}

/** The most urgent exception that is pending and enabled, or 0. */
export function mostUrgent(state: ExceptionState): number {
  let best = 0;
  for (const exception of state.pending) {
    if (!isEnabled(state, exception)) continue;
    const order = priorityOf(state, exception) - priorityOf(state, best) || exception - best;
    if (best === 0 || order < 0) best = exception;
  }
  return best;
}
