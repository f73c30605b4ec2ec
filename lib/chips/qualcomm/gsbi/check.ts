// What Linux's binding qcom,gsbi.yaml, and its driver, ask of a node.
import { rule } from "../../../engine/diagnostics/findings.ts";
import { nameOf } from "../../../engine/support/format.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import { carriers, carries, COMPATIBLE, MAX_INDEX, protocols, type SerialKind } from "./layout.ts";
import { childrenOf } from "./tree.ts";

export const rules = {
  property: rule<{ property: string; wanted: string }>({
    id: "gsbi/bad-property",
    rule: "A GSBI's node has the properties of its binding.",
    message: ({ property, wanted }) => `${property} is not ${wanted}`,
    fix: ({ property }) => `correct ${property}`,
  }),
  sameIndex: rule<{ index: number; other: string }>({
    id: "gsbi/same-index",
    rule: "Each GSBI has a cell-index of its own, which picks its bits in the TCSR.",
    message: ({ index, other }) => `cell-index is ${index}, like that of ${other}`,
    fix: "use the GSBI's number in the chip's manual",
  }),
  excluded: rule<{ kind: SerialKind; protocol: string }>({
    id: "gsbi/mode-excludes-child",
    rule: "A GSBI's qcom,mode includes each of its enabled children.",
    message: ({ protocol }) => `this node is enabled, but its GSBI's protocol is ${protocol}`,
    fix: ({ kind }) =>
      "disable this node, or set qcom,mode to " +
      `${carriers[kind].map((it) => protocols[it]).join(" or ")}`,
  }),
  noTcsr: rule<void>({
    id: "gsbi/dma-without-tcsr",
    rule: "A GSBI whose child uses DMA has syscon-tcsr.",
    message: () =>
      "this node has dmas, but its GSBI has no syscon-tcsr, so nothing routes the DMA requests",
    fix: "add `syscon-tcsr = <&tcsr>;` to the GSBI",
  }),
};

export const checkGsbi: TreeCheck = (node, report) => {
  if (!node.enabled) return;
  const need = (property: string, holds: unknown, wanted: string): void => {
    if (!holds) report(rules.property, { property, wanted });
  };
  const index = node.cell("cell-index") ?? 0;
  const mode = node.cell("qcom,mode") ?? -1;
  const protocol = nameOf(protocols, mode);
  const [tcsr] = node.references("syscon-tcsr");
  need("reg", node.has("reg"), "the control register's window");
  need("cell-index", index >= 1 && index <= MAX_INDEX, `a number from 1 to ${MAX_INDEX}`);
  need("qcom,mode", protocol, "a protocol's number, from 0 to 6");
  need("qcom,crci", (node.cell("qcom,crci") ?? 0) <= 1, "0 for the QUP or 1 for the UART");
  need("clocks", node.references("clocks", "#clock-cells").length === 1, "one clock");
  need("clock-names", node.strings("clock-names").join() === "iface", '"iface"');
  need("syscon-tcsr", tcsr?.node.compatible.some((id) => id.includes("tcsr")) ?? true, "a TCSR");
  if (node.children.size > 0) {
    for (const cells of ["#address-cells", "#size-cells"]) need(cells, node.cell(cells) === 1, "1");
    need("ranges", node.has("ranges"), "there, so the children have no address");
  }
  const first = node.tree.nodes().find((it) =>
    it.enabled && it.compatible.includes(COMPATIBLE) && it.cell("cell-index") === index
  );
  if (first && first !== node) report(rules.sameIndex, { index, other: first.path });
  for (const { node: child, kind } of childrenOf(node)) {
    if (!child.enabled) continue;
    if (protocol && !carries(mode, kind)) report(rules.excluded, { kind, protocol }, child);
    if (child.has("dmas") && !tcsr) report(rules.noTcsr, undefined, child);
  }
};
