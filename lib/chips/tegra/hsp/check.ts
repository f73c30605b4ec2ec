// What the binding nvidia,tegra186-hsp and Linux's tegra-hsp.c ask of an HSP and of its clients.
import { windowsOf } from "../../../formats/devicetree/addresses.ts";
import { clientsOf } from "../../../formats/devicetree/clients.ts";
import type { TreeNode } from "../../../formats/devicetree/node.ts";
import { rule } from "../../../engine/diagnostics/findings.ts";
import type { TreeCheck } from "../../../platform/binding.ts";
import { causes, masters, SIZE_WITH_DOORBELLS, variants } from "./layout.ts";
import { mailboxTypes, type Specifier, specifierOf } from "./specifier.ts";

const MAILBOXES = causes.full.width;

export const rules = {
  property: rule<{ property: string; wanted: string }>({
    id: "hsp/bad-property",
    rule: "An HSP's node has the properties of its binding.",
    message: ({ property }) => `${property} is missing or malformed`,
    fix: ({ property, wanted }) => `${property} must be ${wanted}`,
  }),
  specifier: rule<{ hsp: string; what: string; wanted: string }>({
    id: "hsp/bad-specifier",
    rule: "An entry of mboxes names a doorbell, a mailbox or a semaphore that its HSP has.",
    message: ({ hsp, what }) => `mboxes asks for ${what}, which ${hsp} does not have`,
    fix: ({ wanted }) => wanted,
  }),
  noInterrupt: rule<{ client: string; name: string }>({
    id: "hsp/interrupt-missing",
    rule: "An HSP lists the interrupt that its clients' doorbells or mailboxes need.",
    message: ({ client, name }) => `interrupt-names has no ${name}, so ${client} gets no channel`,
    fix: "add that interrupt to interrupts and to interrupt-names",
  }),
  claimedTwice: rule<{ hsp: string; what: string; other: string }>({
    id: "hsp/channel-claimed-twice",
    rule: "A doorbell's master or a shared mailbox serves one client, in one direction.",
    message: ({ hsp, what, other }) => `mboxes claims ${what} of ${hsp}, and so does ${other}`,
    fix: "give each client, and each direction, its own doorbell master or shared mailbox",
  }),
};

export const checkHsp: TreeCheck = (node, report) => {
  const want = (property: string, wanted: string, holds: boolean): void =>
    holds ? undefined : report(rules.property, { property, wanted });
  const names = node.strings("interrupt-names");
  const hasDoorbell = names.includes("doorbell");
  const [{ size = 0 } = {}] = windowsOf(node);
  want("reg", "the address and size of the registers", size > 0);
  const isLargeEnough = size === 0 || !hasDoorbell || size >= SIZE_WITH_DOORBELLS;
  want("reg", "at least 0xa0000 long, to reach the doorbells", isLargeEnough);
  const areNames = names.every((name) => /^(doorbell|shared[0-7])$/.test(name));
  const areDistinct = new Set(names).size === names.length;
  want(
    "interrupt-names",
    '"doorbell" and "shared0" to "shared7", each once',
    areNames && areDistinct,
  );
  const cells = node.cell("#mbox-cells");
  want("#mbox-cells", "<2>", cells === 1 || cells === 2);
  if (cells !== 1 && cells !== 2) return;

  const hsp = node.path;
  const owners = new Map<string, TreeNode>();
  for (const { node: client, cells } of clientsOf(node, "mboxes", "#mbox-cells")) {
    const specifier = specifierOf(cells);
    const { what, wanted } = judge(specifier, node);
    if (wanted) report(rules.specifier, { hsp, what, wanted }, client);
    if (wanted || !client.enabled || specifier.type > mailboxTypes.mailbox) continue;
    const other = owners.get(what)?.path;
    if (other) report(rules.claimedTwice, { hsp, what, other }, client);
    else owners.set(what, client);
    const isDoorbell = specifier.type === mailboxTypes.doorbell;
    if (isDoorbell ? hasDoorbell : names.some((name) => name.startsWith("shared"))) continue;
    const name = isDoorbell ? '"doorbell"' : "shared interrupt";
    report(rules.noInterrupt, { client: client.path, name });
  }
};

/** A specifier in words, and what to write instead if the HSP has no such thing. */
function judge({ type, index, wide }: Specifier, hsp: TreeNode): { what: string; wanted?: string } {
  if (type === mailboxTypes.doorbell) {
    const what = `the doorbell of master ${index}`;
    if (Object.values(masters).some(({ shift }) => shift === index)) return { what };
    return { what, wanted: "name the master by its bit: 17 is the CPU, 19 the BPMP" };
  }
  if (type === mailboxTypes.mailbox) {
    const what = `shared mailbox ${index}`;
    if (index >= MAILBOXES) return { what, wanted: `name a mailbox from 0 to ${MAILBOXES - 1}` };
    if (!wide || hsp.compatible.some((id) => variants[id]?.wide)) return { what };
    return { what: "a mailbox of 128 bits", wanted: "before Tegra234, clear bit 8 of the type" };
  }
  const what = `type ${type}`;
  if (type <= mailboxTypes.arbitratedSemaphore) return { what };
  return { what, wanted: "the type comes first: 0 for a doorbell, 1 for a shared mailbox" };
}
