// How scripts and the shell name consoles.
import type { Machine } from "../../engine/machine.ts";
import { SocError } from "../../engine/support/errors.ts";
import { unknownName } from "../../engine/support/suggest.ts";
import type { TreeNode } from "../../formats/devicetree/node.ts";
import { ConsolePort } from "./port.ts";

/** Every serial port that has a terminal. The board's own console is the first. */
export function consoles(machine: Machine): ConsolePort[] {
  const ports = [...machine.internals.components.values()]
    .filter((part) => part instanceof ConsolePort);
  const rankOf = ({ node, claimsConsole }: ConsolePort): number => {
    const [stdout] = node.tree.byPath("/chosen")?.strings("stdout-path") ?? [];
    const claims = [isNamed(node, stdout), claimsConsole, isNamed(node, "serial0"), node.enabled];
    return [...claims, true].indexOf(true);
  };
  return ports.sort((a, b) => rankOf(a) - rankOf(b));
}

/** A console by its device's name or path. Without a name, it is the board's own. */
export function findConsole(machine: Machine, name?: string): ConsolePort {
  const all = consoles(machine);
  if (all.length === 0) {
    throw new SocError("the board has no console that socsh models", {
      hint: "socsh models the 8250 family and Tegra's combined UART",
    });
  }
  if (name === undefined) return all[0];
  const found = all.find((port) => port.name === name || port.node.path === name);
  if (found) return found;
  throw unknownName("console", name, all.map((port) => port.name), "`console list` lists them");
}

/** `name` is a path or an alias, perhaps with a colon and the line's settings. */
function isNamed(node: TreeNode, name = ""): boolean {
  const [path] = name.split(":");
  return node === node.tree.byPath(node.tree.byPath("/aliases")?.strings(path)[0] ?? path);
}
