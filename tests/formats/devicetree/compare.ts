import { Buffer } from "node:buffer";

/** A tree as lines: its reserved ranges, and each node and each property, in order. */
export function outline(tree) {
  return [
    ...tree.reserved.map(({ address, size }) => `/memreserve/ ${address} ${size}`),
    ...tree.nodes().flatMap(({ path, properties }) => [
      path,
      ...[...properties].map(([name, value]) =>
        `${path} ${name} ${Buffer.from(value).toString("hex")}`
      ),
    ]),
  ];
}

/** The lines that only one of two trees has. */
export function differences(ours, theirs) {
  const [a, b] = [ours, theirs].map((tree) => new Set(outline(tree)));
  return [
    ...[...a.difference(b)].map((line) => `only ours has ${line}`),
    ...[...b.difference(a)].map((line) => `only theirs has ${line}`),
  ];
}
