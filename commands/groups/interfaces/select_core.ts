import { RemoteProcessor } from "../../../lib/interfaces/remoteproc/driver/processor.ts";
import { RemoteCore } from "../../../lib/interfaces/remoteproc/model/core.ts";
import { MILLISECOND, type Soc, SocError } from "../../library.ts";
import { named } from "../../shell/types.ts";
import { settle } from "../debug/time.ts";

export const processor = named(({ soc }) => soc.models(RemoteCore).map(({ name }) => name));

/** The cores that are out of reset. */
export function bootedCores(soc: Soc): RemoteCore[] {
  return soc.models(RemoteCore).filter((core) => core.inspect().state !== "reset");
}

/** The core with a name; else the only one, or the only one that is out of reset. */
export function coreOf(soc: Soc, name: string | undefined): RemoteCore {
  const all = soc.models(RemoteCore);
  if (name !== undefined || all.length <= 1) return soc.model(RemoteCore, name);
  const awake = bootedCores(soc);
  if (awake.length === 1) return awake[0];
  const names = (awake.length > 0 ? awake : all).map(({ name }) => name).join(", ");
  const count = awake.length > 0
    ? `${awake.length} remote processors are`
    : "no remote processor is";
  throw new SocError(`${count} booted`, {
    hint: `name one${awake.length > 0 ? ", for `rpmsg` with --rproc" : ", or boot it"}: ${names}`,
  });
}

export function driverOf(soc: Soc, name: string | undefined): RemoteProcessor {
  return soc.driver(RemoteProcessor, coreOf(soc, name).name);
}

/** Runs for long enough that a core can start, or answer, under any seed. */
export function letCoreReact(soc: Soc): void {
  // Real firmware has a kernel to start.
  const executes = soc.models(RemoteCore).some((core) => core.inspect().cpus);
  settle(soc, (executes ? 10 : 1) * MILLISECOND);
}
