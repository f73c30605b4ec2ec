import { cellBytes, joinBytes, stringBytes } from "./bytes.ts";
import { header, MAGIC, token } from "./dtb.ts";
import { type DeviceTree, TreeNode } from "./node.ts";

const SYMBOLS = "__symbols__";

/** A tree as a DTB of version 17. Its labels go into `__symbols__`, so a reader gets them back. */
export function writeDtb(tree: DeviceTree): Uint8Array {
  const structure: Uint8Array[] = [];
  const strings: Uint8Array[] = [];
  const offsets = new Map<string, number>();
  let stringsSize = 0;

  const offsetOf = (name: string): number => {
    if (!offsets.has(name)) {
      offsets.set(name, stringsSize);
      strings.push(stringBytes(name));
      stringsSize += strings.at(-1)!.length;
    }
    return offsets.get(name)!;
  };
  const padded = (bytes: Uint8Array): Uint8Array[] => [bytes, new Uint8Array(-bytes.length & 3)];
  const write = (node: TreeNode, children: Iterable<TreeNode> = node.children.values()): void => {
    structure.push(cellBytes(token.beginNode), ...padded(stringBytes(node.name)));
    for (const [name, value] of node.properties) {
      structure.push(cellBytes(token.property, value.length, offsetOf(name)), ...padded(value));
    }
    for (const child of children) write(child);
    structure.push(cellBytes(token.endNode));
  };

  const top = new Map(tree.root.children);
  const symbols = new TreeNode(tree, undefined, SYMBOLS);
  for (const [label, { path }] of tree.labelled()) symbols.properties.set(label, stringBytes(path));
  if (symbols.properties.size > 0) top.set(SYMBOLS, symbols);
  write(tree.root, top.values());

  const reserved = joinBytes(
    [...tree.reserved.filter(({ size }) => size > 0), { address: 0, size: 0 }]
      .map(({ address, size }) => cellBytes(address / 2 ** 32, address, size / 2 ** 32, size)),
  );
  const nodes = joinBytes([...structure, cellBytes(token.end)]);
  const structOffset = header.size + reserved.length;
  const stringsOffset = structOffset + nodes.length;
  const head = header.encode({
    magic: MAGIC,
    totalSize: stringsOffset + stringsSize,
    structOffset,
    stringsOffset,
    reserveOffset: header.size,
    version: 17,
    lastCompatibleVersion: 16,
    stringsSize,
    structSize: nodes.length,
  });
  return joinBytes([head, reserved, nodes, ...strings]);
}
