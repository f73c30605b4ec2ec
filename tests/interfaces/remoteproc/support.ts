import { existsSync, readFileSync } from "node:fs";
import { boot, buildFirmware, readTree, RemoteCore, RemoteProcessor } from "socsh";
import { realBoard } from "../../support/boards.ts";

/** The ids of what `check` finds in the nodes whose `compatible` matches. */
export function checked(check, tree, pattern) {
  const found = [];
  for (const node of tree.nodes()) {
    if (!node.compatible.some((id) => pattern.test(id))) continue;
    check(node, (rule, details) => {
      const words = [rule.message(details), typeof rule.fix === "string" || rule.fix(details)];
      if (/undefined|NaN/.test(words.join())) throw new Error(`${rule.id}: ${words}`);
      found.push(rule.id);
    });
  }
  return found;
}

/** The trees, built in and real, that have remote processors. */
export async function everyTree() {
  const own = await Promise.all(
    ["lab", "dra7", "stih410"].map((name) => boot(name, { bare: true })),
  );
  const real = ["am57xx-beagle-x15", "omap5-uevm", "stih410-b2260"].map(realBoard).filter(
    existsSync,
  );
  return [
    ...own.map(({ tree }) => tree),
    ...real.map((path) => readTree(readFileSync(path), path)),
  ];
}

export const utf8 = (text) => new TextEncoder().encode(text);
export const textOf = ({ data }) => new TextDecoder().decode(data);

/** A board with one of its processors, and both sides of that. */
export async function processor(board = "lab", name = undefined, options = {}) {
  const soc = await boot(board, options);
  return { soc, host: soc.driver(RemoteProcessor, name), core: soc.model(RemoteCore, name) };
}

export const MIB = 1 << 20;
const ANY = 0xffffffff;
const ring = (size, address = ANY) => ({ address, align: 4096, size });
export const rpmsgDevice = (size, [a, b] = []) => (
  { type: "vdev", id: 7, features: 1, vrings: [ring(size, a), ring(size, b)] }
);
export const carveout = (name, address, size) => ({ type: "carveout", name, address, size });
export const devmem = (name, address, physical, size) => (
  { type: "devmem", name, address, physical, size }
);

/** The entries that matter of TI's table for DRA7's IPU1, in rsc_table_vayu_ipu.h. */
export const vayu = [
  rpmsgDevice(256),
  carveout("IPU_MEM_IPC_DATA", 0x9f000000, MIB),
  carveout("IPU_MEM_TEXT", 0, MIB),
  { type: "trace", name: "trace:sysm3", address: 0x9f000000, size: 0x8000 },
  devmem("IPU_MEM_IPC_VRING", 0x60000000, 0x9d000000, MIB),
  devmem("IPU_TILER_MODE_0_1", 0xa0000000, 0x60000000, 256 * MIB),
  devmem("IPU_PERIPHERAL_L4PER3", 0x68800000, 0x48800000, 8 * MIB),
];

export const ipuImage = (resources = vayu, more = {}) =>
  buildFirmware({
    machine: "arm",
    entry: 0x401,
    segments: [{ address: 0, data: Uint8Array.of(0, 0, 1, 0x20, 1, 4, 0, 0), size: 0x1000 }],
    tableAddress: 0x3000,
    resources,
    ...more,
  });
