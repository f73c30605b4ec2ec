// The flattened format, from chapter 5 of the Devicetree Specification.
import { InputError } from "../../engine/support/errors.ts";
import { hex } from "../../engine/support/format.ts";
import { struct, wire } from "../../engine/registers/wire.ts";
import { cellBytes } from "./bytes.ts";
import { checkTreeSize, MAX_DEPTH, MAX_NAME_LENGTH, TOO_DEEP } from "./limits.ts";
import { DeviceTree, TreeNode } from "./node.ts";

export const MAGIC = 0xd00d_feed;
export const token = { beginNode: 1, endNode: 2, property: 3, nop: 4, end: 9 };

export const header = struct({
  magic: wire.u32,
  totalSize: wire.u32,
  structOffset: wire.u32,
  stringsOffset: wire.u32,
  reserveOffset: wire.u32,
  version: wire.u32,
  lastCompatibleVersion: wire.u32,
  bootCpu: wire.u32,
  stringsSize: wire.u32,
  structSize: wire.u32,
}, { byteOrder: "big" });

/** Whether `bytes` begin as a DTB does, however few they are. */
export function looksLikeDtb(bytes: Uint8Array): boolean {
  const magic = cellBytes(MAGIC);
  return bytes.length > 0 && bytes.subarray(0, 4).every((byte, i) => byte === magic[i]);
}

export function readDtb(input: Uint8Array, file: string): DeviceTree {
  const fail = (message: string): InputError => new InputError(`${file}: ${message}`);
  checkTreeSize(input.length, file);
  if (input.length < header.size) throw fail("the DTB is truncated within its header");
  const head = header.decode(input);
  checkTreeSize(head.totalSize, file);
  if (head.totalSize > input.length) {
    throw fail(`the DTB is truncated: it has ${input.length} of its ${head.totalSize} bytes`);
  }
  if (head.version < 16 || head.lastCompatibleVersion > 17) {
    throw fail(`the DTB has version ${head.version}; versions 16 and 17 can be read`);
  }
  // A copy, so that the tree does not change with the caller's buffer.
  const blob = new Blob(new Uint8Array(input.subarray(0, head.totalSize)), file);
  const tree = new DeviceTree(file);
  for (blob.at = head.reserveOffset;;) {
    const address = blob.wide();
    const size = blob.wide();
    if (size === 0) break;
    tree.reserved.push({ address, size });
  }
  blob.at = head.structOffset;
  readNodes(blob, tree, head.stringsOffset);
  tree.adoptSymbols();
  return tree;
}

function readNodes(blob: Blob, tree: DeviceTree, stringsOffset: number): void {
  const open: TreeNode[] = [];
  let sawRoot = false;
  for (;;) {
    const kind = blob.word();
    const node = open.at(-1);
    if (kind === token.nop) continue;
    if (kind === token.end && sawRoot && !node) return;
    if (kind === token.beginNode && (node || !sawRoot)) {
      const name = blob.nameAt(blob.at);
      blob.take(name.length + 1);
      if (open.length === MAX_DEPTH) throw new InputError(`${tree.source}: ${TOO_DEEP}`);
      if (node && /^$|\//.test(name)) throw blob.damaged(`a node is called "${name}"`);
      if (node?.children.has(name)) throw blob.damaged(`${node.path} has two nodes "${name}"`);
      open.push(node ? new TreeNode(tree, node, name) : tree.root);
      sawRoot = true;
    } else if (kind === token.property && node) {
      const length = blob.word();
      node.properties.set(blob.nameAt(stringsOffset + blob.word()), blob.take(length));
    } else if (kind === token.endNode && node) open.pop();
    else throw blob.damaged(`unexpected token ${hex(kind)}`);
  }
}

/** A cursor that never leaves the blob. */
class Blob {
  at = 0;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #file: string;
  readonly #names = new Map<number, string>();

  constructor(bytes: Uint8Array, file: string) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer);
    this.#file = file;
  }

  word(): number {
    return this.#view.getUint32(this.#skip(4));
  }

  wide(): number {
    return this.word() * 2 ** 32 + this.word();
  }

  /** The next `length` bytes. The cursor moves on to a word boundary. */
  take(length: number): Uint8Array {
    const start = this.#skip(Math.ceil(length / 4) * 4);
    return this.#bytes.subarray(start, start + length);
  }

  nameAt(offset: number): string {
    let name = this.#names.get(offset);
    if (name !== undefined) return name;
    name = "";
    for (
      let code;
      (code = this.#bytes[offset + name.length]) !== 0;
      name += String.fromCharCode(code)
    ) {
      const isText = code >= 0x20 && code <= 0x7e && name.length < MAX_NAME_LENGTH;
      if (!isText) throw this.damaged("a name is unterminated or not text");
    }
    this.#names.set(offset, name);
    return name;
  }

  damaged(what: string): InputError {
    return new InputError(`${this.#file}: the DTB is damaged near offset ${hex(this.at)}: ${what}`);
  }

  #skip(length: number): number {
    if (this.at + length > this.#bytes.length) throw this.damaged("data runs past its end");
    this.at += length;
    return this.at - length;
  }
}
