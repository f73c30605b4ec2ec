import { OmapIommu } from "../../../lib/chips/ti/omap/iommu/model.ts";
import { L3Driver } from "../../../lib/chips/ti/omap/l3/driver.ts";
import { L3 } from "../../../lib/chips/ti/omap/l3/model.ts";
import { type ModuleClockInfo, Prcm } from "../../../lib/chips/ti/omap/prcm/model.ts";
import { formatTime, hex, only, type Soc, SocError } from "../../library.ts";
import { command, one } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { named } from "../../shell/types.ts";

const clocksOf = (soc: Soc): ModuleClockInfo[] => soc.models(Prcm).flatMap((it) => it.clocks());

/** A core's clock goes by the name of its MMU, which shares it. */
function moduleOf(soc: Soc, word: string): string {
  if (word === "mpu") return word;
  const { name } = only(soc.devicesCalled(word), `"${word}"`);
  return soc.models(OmapIommu).find((it) => it.inspect().masters.includes(name))?.name ?? name;
}

function setClock(soc: Soc, word: string, on: boolean): ModuleClockInfo {
  const name = moduleOf(soc, word);
  const isIt = ({ module }: ModuleClockInfo): boolean => module === name;
  const manager = soc.models(Prcm).find((it) => it.clocks().some(isIt));
  if (!manager) {
    throw new SocError(`the clock of ${name} is not modelled`, {
      hint: "`l3 clocks` lists those that are",
    });
  }
  manager.setClock(name, on);
  return manager.clocks().find(isIt)!;
}

export const commands = [
  command({
    words: "l3 show",
    needs: ["l3"],
    summary:
      "Show the interconnect's errors: those the driver has handled, and those still logged.",
    example: "l3 gate timer3; read timer3.TCRR; run; l3 show",
    run({ soc }) {
      const l3 = soc.model(L3);
      const [{ driver }] = soc.devicesCalled(l3.name);
      return { handled: driver ? soc.driver(L3Driver).errors : [], logged: l3.logged() };
    },
    show({ handled, logged }, style) {
      const lines = [
        ...handled.map(({ time, message }) => `${style.dim(formatTime(time))}  ${message}`),
        ...logged.map(({ message }) => `${style.warn("logged")}  ${message}`),
      ];
      return lines.length > 0 ? lines : "no errors";
    },
  }),
  command({
    words: "l3 clocks",
    needs: ["prcm"],
    summary: "Show the modules' clocks.",
    example: "l3 clocks",
    run: ({ soc }) => clocksOf(soc),
    show: (clocks, style) =>
      clocks.length === 0 ? "this board has no OMAP clock manager" : table(
        style,
        ["MODULE", "CLKCTRL", "CLOCK"],
        clocks.map(({ module, address, on, fixed }) => [
          style.name(module),
          hex(address, 8),
          `${on ? "on" : style.warn("off")}${fixed ? style.dim(", with its domain") : ""}`,
        ]),
      ),
  }),
  ...([["gate", "off"], ["ungate", "on"]] as const).map(([verb, state]) =>
    command({
      words: `l3 ${verb}`,
      needs: ["prcm"],
      summary: `Turn a module's clock ${state}.`,
      args: { module: one(named(({ soc }) => clocksOf(soc).map(({ module }) => module))) },
      example: `l3 ${verb} timer3`,
      run: ({ soc }, { module }) => setClock(soc, module, state === "on"),
      show: ({ module, on }) => `the clock of ${module} is ${on ? "on" : "off"}`,
    })
  ),
];
