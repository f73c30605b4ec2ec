import { doorbells } from "../../../lib/chips/tegra/hsp/layout.ts";
import { bpmpErrors } from "../../../lib/chips/tegra/bpmp/layout/frame.ts";
import { Device, type Fault, lookUp, type Occasions, type Soc, SocError } from "../../library.ts";
import { command, flag, one, option, optional, type Type } from "../../shell/command.ts";
import { counted, table } from "../../shell/style.ts";
import { address, device, duration, oneOf, text, word32 } from "../../shell/types.ts";
import { mrq } from "../tegra/bpmp_types.ts";
import { line } from "./triggers.ts";

const signal = one(oneOf("signal", ["doorbell", "irq"]));
const which = one<string>({
  ...text,
  complete: (session, prefix) => [...Object.keys(doorbells), ...line.complete!(session, prefix)],
});
const error: Type<number> = {
  parse: (word, session) =>
    /^-?\d/.test(word)
      ? -word32.parse(word.replace("-", ""), session)
      : lookUp("error", word.replace(/^bpmp_/i, ""), bpmpErrors),
  complete: () => Object.keys(bpmpErrors),
};
const ableTo = (ability: "stall" | "restart" | "starve"): typeof device => ({
  ...device,
  complete: ({ soc }) =>
    soc.models(Device).filter((model) => model[ability]).map(({ name }) => name),
});
const when = {
  nth: option("N", word32, "start at the Nth occurrence from now"),
  count: option("N", word32, "how many occurrences in a row to affect; 1 by default"),
  always: flag("affect every occurrence from then on"),
};

function occasions({ nth, count, always }: Occasions & { always: boolean }): Occasions {
  if (always && count !== undefined) throw new SocError("--always does not go with --count");
  return { nth, count: always ? Infinity : count };
}

const injected = (soc: Soc, id: number): Fault =>
  soc.faults.list().find((fault) => fault.id === id)!;
const show = ({ id, what }: Fault): string => `fault ${id}: ${what}`;

export const commands = [
  command({
    words: "fault drop",
    summary: "Drop a doorbell ring or an interrupt, so that it never arrives.",
    details: "SIGNAL is `doorbell` or `irq`. WHICH is the doorbell's owner, " +
      "or the interrupt's number or name.",
    args: { signal, which },
    options: when,
    example: "fault drop doorbell bpmp; try mrq ping",
    run(session, { signal, which, ...values }) {
      const { soc } = session;
      return injected(
        soc,
        signal === "doorbell"
          ? soc.faults.dropDoorbell(which, occasions(values))
          : soc.faults.dropInterrupt(line.parse(which, session), occasions(values)),
      );
    },
    show,
  }),
  command({
    words: "fault delay",
    summary: "Make a doorbell ring or an interrupt arrive late.",
    args: { signal, which, duration: one(duration) },
    options: when,
    example: "fault delay irq 176 1ms; mrq threaded-ping; time",
    run(session, { signal, which, duration, ...values }) {
      const { soc } = session;
      return injected(
        soc,
        signal === "doorbell"
          ? soc.faults.delayDoorbell(which, duration, occasions(values))
          : soc.faults.delayInterrupt(line.parse(which, session), duration, occasions(values)),
      );
    },
    show,
  }),
  command({
    words: "fault mrq",
    needs: ["bpmp"],
    summary: "Make the BPMP answer an MRQ with an error; by default the next MRQ of any kind.",
    args: { mrq: optional(mrq) },
    options: {
      ...when,
      err: option("ERROR", error, "the error, by name or number; EIO by default"),
    },
    example: "fault mrq clk --nth 2 --err etimedout; clk get-rate uarta; try clk get-rate uarta",
    run: ({ soc }, { mrq = "any", err, ...values }) =>
      injected(soc, soc.faults.failMrq(mrq, { ...occasions(values), err })),
    show,
  }),
  ...([
    ["stall", "Stop a device's firmware, or a remote core, until the fault is cleared."],
    ["restart", "Restart a device's firmware."],
  ] as const).map(([verb, summary]) =>
    command({
      words: `fault ${verb}`,
      summary,
      args: { device: one(ableTo(verb)) },
      example: `fault ${verb} bpmp; try mrq ping`,
      run: ({ soc }, { device }) => injected(soc, soc.faults[verb](device)),
      show,
    })
  ),
  command({
    words: "fault starve",
    summary: "Make a free queue or a buffer pool act as empty until the fault is cleared.",
    args: { device: one(ableTo("starve")), queue: one(word32) },
    example: "fault starve qmss 1000",
    run: ({ soc }, { device, queue }) => injected(soc, soc.faults.starve(device, queue)),
    show,
  }),
  command({
    words: "fault corrupt",
    summary: "Flip bits of a word in memory; by default the lowest.",
    args: { address: one(address), bits: optional(word32) },
    example: "fault corrupt 0x80000000 0x8000; read 0x80000000",
    run: ({ soc }, { address, bits }) => injected(soc, soc.faults.corrupt(address, bits)),
    show,
  }),
  command({
    words: "fault list",
    summary: "List the injected faults.",
    example: "fault drop irq 176; fault list",
    run: ({ soc }) => soc.faults.list(),
    show: (faults, style) =>
      faults.length === 0 ? "no faults" : table(
        style,
        ["ID", "STRUCK", "STATE", "FAULT"],
        faults.map((
          { id, struck, armed, what },
        ) => [`${id}`, `${struck}`, armed ? "armed" : "spent", what]),
        [0, 1],
      ),
  }),
  command({
    words: "fault clear",
    summary: "End one injected fault, or all of them.",
    args: { id: optional(word32) },
    example: "fault stall bpmp; fault clear; mrq ping",
    run({ soc }, { id }) {
      const cleared = id === undefined ? soc.faults.list().length : 1;
      soc.faults.clear(id);
      return { cleared };
    },
    show: ({ cleared }) => `${counted(cleared, "fault")} cleared`,
  }),
];
