// The IPU and the DSP of OMAP4, OMAP5 and DRA7. Memories, the boot register and mailbox messages
// are from Linux's omap_remoteproc.c and .h, resets from its omap_prm.c; mailbox users and the
// addresses at which firmware is linked are from TI's IPC.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import { fields } from "../../../../engine/registers/fields.ts";
import { registers } from "../../../../engine/registers/layout.ts";
import { mailboxReference } from "../../../../interfaces/mailbox/controller.ts";
import { type SharedMemory, sysconRegisterOf } from "../../../../interfaces/remoteproc/tree.ts";
import { type OmapMailboxLayout, variants as mailboxes } from "../mailbox/layout.ts";
import { type OmapSubMailbox, subMailboxOf } from "../mailbox/tree.ts";

/** Any other message is the number of a ring. */
export const messages = {
  ready: 0xffff_ff00,
  crash: 0xffff_ff02,
  echoRequest: 0xffff_ff03,
  echoReply: 0xffff_ff04,
  abortRequest: 0xffff_ff05,
  suspendAuto: 0xffff_ff10,
  suspendSystem: 0xffff_ff11,
  suspendCancel: 0xffff_ff13,
  // These two are K3's, from TI's own kernel.
  shutdown: 0xffff_ff14,
  shutdownAck: 0xffff_ff15,
};

/** RST1 is the core's, or the IPU's first core's. The last that a subsystem has is its MMU's. */
export const lines = fields({ rst1: { bit: 0 }, rst2: { bit: 1 }, rst3: { bit: 2 } });

export const prm = registers({
  rstctrl: { offset: 0x0, fields: lines, standIn: "at boot the MMU is out of reset" },
  rstst: {
    offset: 0x4,
    access: "write-1-to-clear",
    fields: lines,
    standIn: "a reset ends at once",
  },
});

export const control = registers({ bootAddress: { offset: 0, standIn: "its reset value" } });

/** The bits of a DSP's entry point that its boot register holds. */
export const BOOT_MASK = 0xffff_fc00;

export interface Variant {
  readonly machine: "arm" | "c6000";
  /** What its cores are, if socsh can execute their instructions. */
  readonly cpu?: "cortex-m3" | "cortex-m4";
  /** The device addresses of its own RAMs, by `reg-names`. */
  readonly memories: Readonly<Record<string, number>>;
  /** Its MMU's bit in RSTCTRL. The bits below are its cores'. */
  readonly mmuReset: number;
  readonly mailboxUser: number;
  /** Where TI's firmware has its code, its window on the rings, and the peripherals' 16 MiB. */
  readonly linked: { readonly text: number; readonly rings: number; readonly l4Offset: number };
}

const ipu = {
  machine: "arm",
  cpu: "cortex-m4",
  memories: { l2ram: 0x2000_0000 },
  mmuReset: 1 << 2,
} as const;
const dsp = { machine: "c6000", mmuReset: 1 << 1 } as const;

const omap4Ipu: Variant = {
  ...ipu,
  mailboxUser: 2,
  linked: { text: 0, rings: 0xa000_0000, l4Offset: 0x6000_0000 },
};
const omap4Dsp: Variant = {
  ...dsp,
  memories: {},
  mailboxUser: 1,
  linked: { text: 0x2000_0000, rings: 0xa000_0000, l4Offset: 0 },
};

export const variants: Readonly<Record<string, Variant>> = {
  "ti,omap4-ipu": { ...omap4Ipu, cpu: "cortex-m3" },
  "ti,omap5-ipu": omap4Ipu,
  "ti,omap4-dsp": omap4Dsp,
  "ti,omap5-dsp": omap4Dsp,
  "ti,dra7-ipu": {
    ...ipu,
    mailboxUser: 1,
    linked: { text: 0, rings: 0x6000_0000, l4Offset: 0x2000_0000 },
  },
  "ti,dra7-dsp": {
    ...dsp,
    memories: { l2ram: 0x80_0000, l1pram: 0xe0_0000, l1dram: 0xf0_0000 },
    mailboxUser: 0,
    linked: { text: 0x9500_0000, rings: 0xa000_0000, l4Offset: 0 },
  },
};

export function memoriesOf(node: TreeNode, { memories }: Variant): SharedMemory[] {
  return windowsOf(node).flatMap(({ name = "", address: physical, size }) =>
    Object.hasOwn(memories, name) ? { name, address: memories[name], physical, size } : []
  );
}

/** The address of RSTCTRL, in the PRM instance that `resets` names. */
export function resetRegisterOf(node: TreeNode): number | undefined {
  const instance = node.tree.byPhandle(node.cell("resets") ?? -1);
  const base = instance?.compatible.includes("ti,omap-prm-inst") && windowsOf(instance)[0]?.address;
  if (!base) return undefined;
  // The core domain, at 0x700 on all three chips, keeps the IPU's registers further in.
  return base + (base % 0x1000 === 0x700 ? 0x210 : 0x10);
}

export function bootRegisterOf(node: TreeNode): { address: number; shift: number } | undefined {
  const address = sysconRegisterOf(node, "ti,bootreg");
  const shift = node.cells("ti,bootreg")[2] ?? 0;
  return address === undefined || shift > 10 ? undefined : { address, shift };
}

/** The FIFOs between the host and a core. */
export interface Route extends OmapSubMailbox {
  readonly mailbox: TreeNode;
  readonly address: number;
  readonly layout: OmapMailboxLayout;
}

export function routeOf(node: TreeNode): Route | undefined {
  if (!node.has("mboxes")) return undefined;
  const { node: mailbox, cells } = mailboxReference(node);
  const sub = node.tree.byPhandle(cells[0]);
  const layout = mailbox.compatible.map((id) => mailboxes[id]).find(Boolean);
  const [window] = windowsOf(mailbox);
  if (sub?.parent !== mailbox || !layout || !window) {
    throw node.error("mboxes must name an OMAP mailbox and one of its children");
  }
  return { ...subMailboxOf(sub), mailbox, address: window.address, layout };
}
