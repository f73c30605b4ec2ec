// Whether a core executes is the emulator's choice, which no register carries. So this is the one
// thing that a driver, or a snapshot, tells a core directly.
import type { Machine } from "../../../engine/machine.ts";
import type { RemoteCore } from "../model/core.ts";
import { engines } from "./engine.ts";
import type { ExecuteOptions } from "./executor.ts";

const cores = new WeakMap<Machine, Map<string, RemoteCore>>();

/** What the state of a core's executor is called in snapshots. */
export const executionKey = (core: string): string => `${core}/execution`;

export function listCore(machine: Machine, core: RemoteCore): void {
  cores.set(machine, (cores.get(machine) ?? new Map()).set(core.name, core));
}

/** Throws if a core cannot execute, or there is no engine for it. */
export function checkExecution(machine: Machine, name: string): void {
  cores.get(machine)!.get(name)!.prepareExecution();
  engines().check();
}

export function chooseExecution(machine: Machine, name: string, how: ExecuteOptions | false): void {
  cores.get(machine)!.get(name)!.execute(how);
}

/** The cores that a snapshot has the state of an executor for. */
export function executingIn(machine: Machine, state: ReadonlyMap<string, unknown>): RemoteCore[] {
  const all = [...cores.get(machine)?.values() ?? []];
  return all.filter(({ name }) => state.has(`${executionKey(name)}/state`));
}
