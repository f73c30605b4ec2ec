import type { Listeners } from "../engine/support/listeners.ts";
import type { DeviceTree, TreeNode } from "../formats/devicetree/node.ts";

/** What it takes to run a real binary on a chip, beyond what the board's tree says. */
export interface HostCpu {
  /** The chip's name for people. */
  readonly chip: string;
  /** The root of a tree for this chip has one of these strings. */
  readonly compatible: readonly string[];
  readonly architecture: "aarch64" | "armv7";
  /** QEMU's name for the chip's CPU, or for the nearest one that it has. */
  readonly cpu: string;
  /**
   * The input clock of the 8250 UARTs, in hertz. If it is given, the guest's console is cut loose
   * from its clock, reset and power domain, so that it works before their drivers are loaded.
   */
  readonly uartClock?: number;
  /** Nodes that stay as they are for the guest, though they have registers and no model. */
  keeps?(node: TreeNode): boolean;
  /** Modelled nodes to disable, because their drivers need registers that the model lacks. */
  hides?(node: TreeNode): boolean;
  /** Changes the guest's copy of the tree, before the changes that all chips share. */
  adaptTree?(tree: DeviceTree): void;
}

/** A model that sits between devices and the GIC, and is programmed to connect them. */
export interface InterruptRouter {
  /** The shared interrupts of the GIC that an input reaches now. */
  outputsOf(input: number): number[];
  /** Called after a route has changed. */
  readonly routeListeners: Listeners<[]>;
}
