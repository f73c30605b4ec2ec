import type { TreeNode } from "../formats/devicetree/node.ts";
import type { Bus } from "../engine/bus/bus.ts";
import type { Gate } from "../engine/internals.ts";
import type { Rule } from "../engine/diagnostics/findings.ts";
import type { Interrupt } from "../engine/bus/interrupt.ts";
import type { Machine } from "../engine/machine.ts";
import type { Device } from "./device.ts";
import type { Driver } from "./driver.ts";

/** A class, as a value to look an instance up by. */
export type Class<T> = abstract new (...args: never[]) => T;

/** What models and drivers alike are built from. Pass it on to `super`. */
export interface NodeContext {
  readonly machine: Machine;
  readonly node: TreeNode;
  readonly name: string;
  /** The first of the node's `compatible` strings that the binding lists. */
  readonly compatible: string;
}

/** What a model is built from. */
export interface DeviceContext extends NodeContext {
  /** The bus as this device masters it. */
  readonly bus: Bus;
  /** The model of another node, built first if need be. */
  modelOf<T extends Device>(node: TreeNode, type: Class<T>): T;
  /** The bus as another node masters it. An IOMMU sets its initiator's `translate`. */
  busOf(node: TreeNode): Bus;
  /** Declares a bus master that has no node, for users to play, and returns its bus. */
  addInitiator(name: string): Bus;
  /** Puts a gate in front of another node's registers, as a clock or a power switch is. */
  addGate(node: TreeNode, gate: Gate): void;
}

/** What a driver is built from. It has no way to a model but the bus and interrupts. */
export interface DriverContext extends NodeContext {
  /** The lines from this node's model to the host. */
  readonly interrupts: readonly Interrupt[];
  /** The driver of another node, probed first if need be. If that is disabled, so is this one. */
  driverOf<T extends Driver>(node: TreeNode, type: Class<T>): T;
}

/** Reports what is wrong with a node, or with the node `at` that belongs to it. */
export type TreeCheck = (
  node: TreeNode,
  report: <D>(rule: Rule<D>, details: D, at?: TreeNode) => void,
) => void;

/** Ties a model, and perhaps a driver, to the nodes of a tree. */
export interface Binding {
  /** A short name for all such devices, such as `hsp`. It names a board's only one. */
  readonly kind: string;
  readonly compatible: readonly string[];
  readonly model: new (context: DeviceContext) => Device;
  readonly driver?: new (context: DriverContext) => Driver;
  /** Declines a node that has one of these `compatible` strings, but is other hardware. */
  readonly accepts?: (node: TreeNode) => boolean;
  /** The label that the chip's sources give such a node, for a tree compiled without labels. */
  readonly label?: (node: TreeNode) => string | undefined;
  /** What `socsh check` looks for in such a node. It sees the tree alone, never a machine. */
  readonly check?: TreeCheck;
}
