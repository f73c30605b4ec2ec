import { type Finding, formatTime, SocError } from "../../library.ts";
import { command, many, one } from "../../shell/command.ts";
import { counted, type Style } from "../../shell/style.ts";
import { ruleId } from "./triggers.ts";

function findingLines(findings: readonly Finding[], style: Style, lead = ""): string[] {
  return findings.flatMap(({ id, time, initiator, message, where, fix, count }) => [
    `${lead}${style.warn(id)} ${
      style.dim(`at ${formatTime(time)}, by ${initiator}${count > 1 ? `, ${count} times` : ""}`)
    }`,
    `  ${message}`,
    ...where ? [style.dim(`  in ${where}`)] : [],
    style.dim(`  fix: ${fix}`),
  ]);
}

const showSilenced = ({ silenced }: { silenced: readonly string[] }): string =>
  `silenced: ${silenced.join(", ") || "nothing"}`;

export const commands = [
  command({
    words: "why",
    summary: "Say what is stuck now, the likely cause and the next step.",
    details: "The causes are recorded as findings.",
    example: "write 0x3004e500 1; why",
    run(session) {
      const diagnosis = session.soc.why();
      session.verdict.markShown(diagnosis.causes);
      return { ...diagnosis, idle: session.soc.nextEvent === undefined };
    },
    show({ waits, faults, causes, notes, earlier, idle }, style) {
      const stuck = [
        ...waits,
        ...causes.flatMap((
          { id, message, fix },
        ) => [`${message} ${style.warn(`[${id}]`)}`, `  next: ${fix}`]),
      ];
      return [
        ...stuck,
        ...notes,
        ...stuck.length + notes.length + faults.length === 0 && idle ? ["nothing is stuck"] : [],
        ...faults,
        ...findingLines(earlier, style, "earlier: "),
        ...idle ? [] : ["the machine still has work to do; `run` lets it"],
      ];
    },
  }),
  command({
    words: "findings",
    isDefault: true,
    summary: "List the findings: the driver mistakes noticed so far.",
    example: "read 0x1000; findings",
    run: ({ soc }) => soc.findings,
    show: (findings, style) => findings.length > 0 ? findingLines(findings, style) : "no findings",
  }),
  command({
    words: "findings clear",
    summary: "Forget the findings so far.",
    details: "Cleared findings still fail a --strict run.",
    example: "findings clear",
    run({ soc }) {
      const cleared = soc.findings.length;
      soc.clearFindings();
      return { cleared };
    },
    show: ({ cleared }) => `${counted(cleared, "finding")} cleared`,
  }),
  command({
    words: "findings silence",
    summary: "Stop recording the findings with an id, or all of a block's, as in ivc/*.",
    args: { id: many(ruleId) },
    example: "findings silence bus/unmapped; read 0x1000",
    effect: "setting",
    run({ soc }, { id }) {
      for (const each of id) soc.silence(each);
      return { silenced: soc.silenced };
    },
    show: showSilenced,
  }),
  command({
    words: "findings unsilence",
    summary: "Record silenced findings again.",
    args: { id: one(ruleId) },
    example: "findings silence bus/*; findings unsilence bus/*",
    effect: "setting",
    run({ soc }, { id }) {
      if (!soc.silenced.includes(id)) {
        throw new SocError(`${id} is not silenced as such`, { hint: showSilenced(soc) });
      }
      soc.silence(id)();
      return { silenced: soc.silenced };
    },
    show: showSilenced,
  }),
];
