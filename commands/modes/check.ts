import { checkTree, type TreeFinding } from "../../lib/soc/check.ts";
import { type UnknownNode, unknownNodesIn } from "../../lib/soc/check_unknown.ts";
import { loadEveryFamily, loadTree } from "../library.ts";
import { exitStatusOf, UsageError } from "../shell/failure.ts";
import { counted, type Style } from "../shell/style.ts";
import { mode } from "./mode.ts";

export default mode({
  name: "check",
  summary: "check device trees for mistakes that a schema cannot find",
  operands: "[file...]",
  async run({ operands, settings, output }) {
    const boards = operands.length > 0 ? operands : settings.board ? [settings.board] : [];
    if (boards.length === 0) {
      throw new UsageError("check needs a device tree", { hint: "socsh check board.dts" });
    }
    await loadEveryFamily();
    let status = 0;
    for (const board of boards) {
      try {
        const tree = await loadTree(board, settings);
        const findings = checkTree(tree, settings);
        const unknown = unknownNodesIn(tree, settings.devices);
        output.result(findings, lines);
        const verdict = findings.length ? counted(findings.length, "finding") : "ok";
        output.note([`${board}: ${verdict}`, ...unknownLines(unknown)].join("\n"));
        if (findings.length > 0) status ||= 1;
      } catch (error) {
        output.failure(error);
        status = Math.max(status, exitStatusOf(error));
      }
    }
    return status;
  },
});

function unknownLines(nodes: readonly UnknownNode[]): string[] {
  if (nodes.length === 0) return [];
  const groups = Map.groupBy(nodes, ({ kind, compatible }) => `${kind} ${compatible}`);
  return [
    `  not checked, as socsh does not know ${nodes.length > 1 ? "them" : "it"}:`,
    ...[...groups].map(([what, group]) =>
      `    ${what}: ${group.map(({ name }) => name).join(", ")}`
    ),
  ];
}

/** One line for each, in the form that editors and `grep` understand. */
function lines(findings: readonly TreeFinding[], style: Style): string[] {
  return findings.map(({ id, path, place, message, fix }) =>
    `${place}: ${style.name(path)}: ${message} ${style.warn(`[${id}]`)} ${style.dim(`fix: ${fix}`)}`
  );
}
