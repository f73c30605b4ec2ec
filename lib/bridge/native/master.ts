// The processor that a driver plays.
import type { Bus } from "../../engine/bus/bus.ts";
import type { Machine } from "../../engine/machine.ts";
import { InputError, SocError } from "../../engine/support/errors.ts";
import { RemoteCore } from "../../interfaces/remoteproc/model/core.ts";
import { loadHostCpus } from "../../soc/load_families.ts";
import { Soc } from "../../soc/soc.ts";

export interface Master {
  readonly bus: Bus;
  /** The width of its pointers, and of its widest access to a register. */
  readonly bits: 32 | 64;
}

/** Whether a master is the board's main processor, in either of its security states. */
export function isMainProcessor(name: string): boolean {
  return ["host", "ccplex_tz"].includes(name.toLowerCase());
}

/** Finds a master. If it is a remote core, its own firmware stands aside from now on. */
export async function takeOverMaster(machine: Machine, name: string): Promise<Master> {
  if (!(machine instanceof Soc)) {
    if (name === "host") return { bus: machine.bus, bits: 64 };
    throw new InputError(`a machine without a board has no master called ${name}`);
  }
  const bus = busOf(machine, name);
  const core = machine.internals.components.get(bus.initiator.name);
  if (core instanceof RemoteCore) core.standAside();
  const isWide = isMainProcessor(bus.initiator.name) && await hasWideHost(machine);
  return { bus, bits: isWide ? 64 : 32 };
}

function busOf(soc: Soc, name: string): Bus {
  try {
    return soc.busOf(String(name));
  } catch (error) {
    throw error instanceof SocError ? new InputError(error.message, { hint: error.hint }) : error;
  }
}

/** A chip whose processor is not known counts as 32-bit, which is refused less. */
async function hasWideHost({ tree }: Soc): Promise<boolean> {
  const hosts = await loadHostCpus();
  return hosts.some(({ architecture, compatible }) =>
    architecture === "aarch64" && compatible.some((id) => tree.root.compatible.includes(id))
  );
}
