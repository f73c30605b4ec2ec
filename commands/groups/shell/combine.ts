import { SocError } from "../../library.ts";
import { command, rest } from "../../shell/command.ts";
import { firstWords } from "../../shell/command_table.ts";
import { rawWords, splitWords } from "../../shell/line.ts";
import type { Session } from "../../shell/session.ts";
import { text, word32 } from "../../shell/types.ts";
import { asData, asText, LAST } from "../../shell/variables.ts";
import { describeValue, valueOf } from "./values.ts";

const NOWHERE = { colour: false, write: () => {} };

/** The name and the source of `NAME = SOURCE`. */
function partsOf(assignment: string): [string, string] {
  const [, name, source] = /^([^\s=]+)\s*=\s*(.+)$/s.exec(assignment) ?? [];
  if (name !== undefined) return [name, source];
  throw new SocError("let needs NAME = COMMAND, or NAME = VALUE", {
    hint: "write it like `let t = time` or `let n = 0x40`",
  });
}

function checkName(name: string): void {
  if (name === LAST || name === "soc") {
    const taken = name === LAST ? "$_ is always the last result" : "soc is the machine, in `js`";
    throw new SocError(taken, { hint: "choose another name" });
  }
  if (/^[A-Za-z_]\w*$/.test(name)) return;
  throw new SocError(`"${name}" cannot name a variable`, {
    hint: "a name has letters, digits and _, and begins with no digit and no $",
  });
}

async function evaluate(session: Session, source: string): Promise<unknown> {
  const { interpreter, output, variables } = session;
  const isCommand = firstWords.includes(source.split(/\s/, 1)[0]);
  if (!isCommand && rawWords(source).length === 1) return valueOf(source, variables);
  if (!/^[a-z]/i.test(source)) {
    throw new SocError(`"${source}" is neither one value nor a command`, {
      hint: "`js` does arithmetic, as in `js const next = $n + 4`; text with blanks needs quotes",
    });
  }
  const run = () => interpreter.runStep(source, { print: false });
  const { result } = await output.diverted({ stream: NOWHERE, json: true }, run);
  return asData(result);
}

export const commands = [
  command({
    words: "let",
    summary: "Keep a command's result, or a value, in a variable.",
    details: "The variable holds what --json would print for COMMAND. You can give a number or " +
      "text instead of a command. Later commands and `js` accept $NAME, $NAME.field and " +
      "$NAME.0, and $_ is the last result.",
    args: { assignment: rest(text, { shape: "NAME = COMMAND" }) },
    example: "qmss push 4010; let d = qmss pop 4010; read $d.descriptor",
    effect: "shell",
    async run(session, { assignment }) {
      const [name, source] = partsOf(assignment);
      checkName(name);
      const value = await evaluate(session, source);
      session.variables.set(name, value);
      return value;
    },
    show(value, style, { assignment }) {
      const [name, source] = partsOf(assignment);
      const inHex = /^\d/.test(source) ? /^0x/i.test(source) : undefined;
      return `${style.name(name)} = ${describeValue(value, inHex)}`;
    },
  }),
  command({
    words: "echo",
    summary: "Print words and variables.",
    args: { text: rest(text, { mayBeEmpty: true }) },
    example: "let n = 0x40; echo n is $n",
    effect: "shell",
    run: ({ variables }, { text }) => ({
      text: splitWords(variables.expand(text, asText)).join(" "),
    }),
    show: ({ text }) => text,
  }),
  command({
    words: "repeat",
    summary: "Run a command COUNT times.",
    details: "A failure or a breakpoint ends the repetition, and one `undo` takes back all of " +
      "it. With --json, `repeat` prints the list of the results.",
    args: { repetition: rest(text, { shape: "COUNT COMMAND" }) },
    example: "repeat 3 mrq ping",
    effect: "shell",
    async run(session, { repetition }) {
      const { interpreter, output, variables } = session;
      const [, times, step] = /^(\S+)\s+(.+)$/s.exec(repetition) ?? [];
      if (step === undefined) {
        throw new SocError("repeat needs COUNT COMMAND", { hint: "write it like `repeat 3 step`" });
      }
      if (/^(undo|rewind)\b/.test(step)) {
        throw new SocError("repeat cannot go back in time", { hint: "`undo` takes a count" });
      }
      const count = word32.parse(variables.expand(times), session);
      const results: unknown[] = [];
      await interpreter.asOneStep(`repeat ${repetition}`, async () => {
        for (let i = 0; i < count && !session.ended; i++) {
          session.checkpoint();
          const { result, stopped } = await interpreter.runStep(step, { print: !output.json });
          if (output.json) results.push(asData(result));
          if (stopped) break;
        }
      });
      return results;
    },
  }),
];
