import { type Finding, printable } from "../library.ts";

/** How one file's run went. */
export interface Outcome {
  readonly file: string;
  /** In virtual nanoseconds, so that a report is the same from run to run. */
  readonly time: number;
  readonly findings: readonly Finding[];
  /** `error` is a file that could not be read. */
  readonly problem?: {
    readonly kind: "failure" | "error";
    readonly message: string;
    readonly hint?: string;
  };
}

/** XML cannot hold control codes or half a surrogate pair, even as references. */
function escape(text: string): string {
  return printable(text).toWellFormed().replace(/[\ufffe\uffff]/g, "\ufffd")
    .replace(/[&<>"\n\t]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function element(
  name: string,
  attributes: Record<string, string | number>,
  content: string,
): string {
  const list = Object.entries(attributes).map(([key, value]) =>
    ` ${key}="${escape(String(value))}"`
  );
  return `<${name}${list.join("")}>${content}</${name}>`;
}

function testCase({ file, time, findings, problem }: Outcome): string {
  const listed = findings.map(({ id, message }) => `${message} [${id}]`).join("\n");
  const details = [problem?.message, problem?.hint && `hint: ${problem.hint}`].filter(Boolean).join(
    "\n",
  );
  const content =
    (problem
      ? element(problem.kind, { message: problem.message.split("\n")[0] }, escape(details))
      : "") +
    (listed && element("system-err", {}, escape(listed)));
  return element(
    "testcase",
    { name: file, classname: "socsh", time: (time / 1e9).toFixed(9) },
    content,
  );
}

export function junitReport(outcomes: readonly Outcome[]): string {
  const count = (kind: string): number =>
    outcomes.filter(({ problem }) => problem?.kind === kind).length;
  const totals = {
    name: "socsh",
    tests: outcomes.length,
    failures: count("failure"),
    errors: count("error"),
  };
  const cases = outcomes.map((outcome) => `\n  ${testCase(outcome)}`).join("");
  const suites = element("testsuites", totals, `\n${element("testsuite", totals, `${cases}\n`)}\n`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${suites}\n`;
}
