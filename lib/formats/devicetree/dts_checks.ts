// What dtc's checks.c refuses in a tree that parses. Its warnings are left to it.
import type { Draft, DraftNode } from "./dts_draft.ts";
import type { Scanner } from "./dts_scanner.ts";
import type { Value } from "./dts_value.ts";

const NOT_IN_NODE_NAME = /[^\w,.+@-]/;

export function checkDraft(draft: Draft, scanner: Scanner): void {
  const owners = new Map<string, string>();
  const claim = (label: string, owner: string, position: number): void => {
    const other = owners.get(label) ?? owner;
    if (other !== owner) throw scanner.error(`the label ${label} is on ${other} too`, position);
    owners.set(label, owner);
  };
  for (const node of draft.root.all()) {
    checkNames(node, scanner);
    checkOwnPhandle(node, draft, scanner);
    for (const [label, position] of node.labels) claim(label, node.path, position);
    for (const [name, property] of node.properties) {
      for (const label of property?.labels ?? []) {
        claim(label, `${name} of ${node.path}`, property!.position);
      }
    }
  }
}

function checkNames({ name, position, properties }: DraftNode, scanner: Scanner): void {
  const [stray] = NOT_IN_NODE_NAME.exec(name) ?? [];
  if (stray) throw scanner.error(`the name of the node ${name} cannot have a ${stray}`, position);
  const [baseName, ...addresses] = name.split("@");
  if (addresses.length > 1) {
    throw scanner.error(`the name of the node ${name} has more than one @`, position);
  }
  for (const [name, property] of properties) {
    if (!property || !name.includes("@")) continue;
    throw scanner.error(`the name of the property ${name} cannot have an @`, property.position);
  }
  const stated = properties.get("name");
  if (stated && textOf(stated.value) !== `${baseName}\0`) {
    throw scanner.error(`the property name must be "${baseName}", or absent`, stated.position);
  }
  const phandle = properties.get("phandle");
  const legacy = properties.get("linux,phandle");
  const numbers = [phandle, legacy].map((property) => property && textOf(property.value));
  if (numbers[0] && numbers[1] && numbers[0] !== numbers[1]) {
    throw scanner.error("phandle and linux,phandle differ", legacy!.position);
  }
}

function checkOwnPhandle(node: DraftNode, draft: Draft, scanner: Scanner): void {
  for (const name of ["phandle", "linux,phandle"]) {
    for (const part of node.properties.get(name)?.value ?? []) {
      if (part instanceof Uint8Array || draft.lookUp(part.target) === node) continue;
      throw scanner.error(`${name} may refer only to its own node`, part.position);
    }
  }
}

/** A value's bytes as characters, without its references. */
function textOf(value: Value): string {
  const decoder = new TextDecoder("latin1");
  return value.map((part) => part instanceof Uint8Array ? decoder.decode(part) : "").join("");
}
