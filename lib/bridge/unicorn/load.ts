import type { RemoteCore } from "../../interfaces/remoteproc/model/core.ts";

/** Loads the code with which a core executes. Only those who do not import `mod.ts` need this. */
export async function loadExecution(core: RemoteCore): Promise<void> {
  await Promise.all([import("./mod.ts"), core.loadExecutor()]);
}
