import { loadExecution } from "../../../lib/bridge/unicorn/load.ts";
import type { CpuInfo } from "../../../lib/interfaces/remoteproc/execution/executor.ts";
import { RemoteCore } from "../../../lib/interfaces/remoteproc/model/core.ts";
import { hex } from "../../library.ts";
import type { Trigger } from "../../shell/breakpoints.ts";
import { command, flag, one, option, type Type } from "../../shell/command.ts";
import { word32 } from "../../shell/types.ts";
import { coreOf, processor } from "./select_core.ts";

/** A name begins with no digit, but the name of a file may. */
const place: Type<string | number> = {
  parse: (word, session) => /^\d[^:]*$/.test(word) ? word32.parse(word, session) : word,
};

function onReach(core: string, place: string | number): Trigger {
  const title = typeof place === "string" ? place : hex(place);
  // A function may begin with the code of another that is inlined into it.
  const describe = ({ name, where }: CpuInfo): string =>
    `${name} is at ${where.includes(title) ? where : `${title}, in ${where}`}`;
  return {
    text: `${core} reaching ${title}`,
    arm: (soc, hit) => soc.model(RemoteCore, core).onReach(place, (cpu) => hit(describe(cpu))),
  };
}

export const commands = [
  command({
    words: "break rproc",
    summary: "Stop when executed firmware reaches a function, FILE:LINE or an address.",
    details: "You can set the breakpoint before booting the image, to stop in its start-up code.",
    args: { symbol: one(place) },
    options: {
      rproc: option("NAME", processor, "the processor, if several are booted or none is"),
      log: flag("print each hit, and do not stop"),
    },
    example: "break rproc main",
    effect: "setting",
    async run({ soc, breakpoints }, { symbol, rproc, log }) {
      const core = coreOf(soc, rproc);
      await loadExecution(core);
      return breakpoints.add(onReach(core.name, symbol), !log);
    },
    show: ({ id, what }) => `breakpoint ${id}: ${what}`,
  }),
];
