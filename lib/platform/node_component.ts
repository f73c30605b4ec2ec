import { type Window, windowsOf } from "../formats/devicetree/addresses.ts";
import type { TreeNode } from "../formats/devicetree/node.ts";
import { Component } from "../engine/component.ts";
import type { Facts } from "../engine/support/printed.ts";
import { hex } from "../engine/support/format.ts";
import { unlessMalformed } from "../formats/devicetree/clients.ts";
import type { NodeContext } from "./binding.ts";

/** A component that stands for a node of the tree. */
export abstract class NodeComponent extends Component {
  readonly node: TreeNode;

  constructor({ machine, name, node }: NodeContext, id: string = name) {
    super(machine, name, id);
    this.node = node;
  }

  /** @internal */
  protected override printedFacts(): Facts {
    const window = unlessMalformed(() => windowsOf(this.node))?.[0];
    return { node: this.node.path, address: window && hex(window.address) };
  }

  /** An entry of the node's `reg` in physical addresses, by position or by `reg-names`. */
  protected window(which: number | string = 0): Window {
    const windows = windowsOf(this.node);
    const window = windows.find(({ name }, i) => which === i || which === name);
    if (window) return window;
    const entry = which === 0 ? "reg" : `reg entry ${which}`;
    throw this.node.error(`has no ${entry} that the CPU can reach`);
  }
}
