// Who on the host has which lock, as Linux's hwspinlock_core.c keeps it.
import type { TreeNode } from "../../formats/devicetree/node.ts";
import { SocError } from "../../engine/support/errors.ts";
import type { DriverContext } from "../../platform/binding.ts";
import { Driver } from "../../platform/driver.ts";
import { Hwlock, type HwlockProtocol } from "./lock.ts";
import { lockReference } from "./tree.ts";

/**
 * The host's driver for any bank of hardware locks. A driver of your own can extend it.
 *
 * ```ts
 * import { boot, HwlockDriver } from "socsh";
 * const soc = await boot("lab");
 * const lock = soc.driver(HwlockDriver).request(7);
 * lock.tryLock(); // true
 * lock.unlock();
 * ```
 */
export abstract class HwlockDriver extends Driver {
  /** How many locks the bank has. */
  abstract readonly count: number;
  protected abstract readonly protocol: HwlockProtocol;
  readonly #state = this.keep({ requested: new Set<number>() }, "requests");

  /** Reserves a lock for one user on the host: that one, or else the first that nobody has. */
  request(index?: number): Hwlock {
    const { requested } = this.#state;
    index ??= Array.from({ length: this.count }, (_, i) => i).find((i) => !requested.has(i));
    if (index === undefined) throw new SocError(`all locks of ${this.name} are requested`);
    const { name: bank, count, protocol } = this;
    const place = { ...protocol, bank, address: this.window().address, count };
    const lock = new Hwlock(this.machine, this.bus, place, index);
    if (requested.has(index)) {
      throw new SocError(`lock ${index} of ${bank} is already requested`, {
        hint: "share the lock that the first request returned, or free that",
      });
    }
    this.prepare();
    requested.add(index);
    return lock;
  }

  /** Reserves the lock that a node names in `hwlocks`, by position or by `hwlock-names`. */
  requestFor(client: TreeNode, which: number | string = 0): Hwlock {
    const { node, cells: [index] } = lockReference(client, which);
    if (node !== this.node) throw client.error(`hwlocks names ${node.path}, not ${this.name}`);
    if (index < this.count) return this.request(index);
    throw client.error(`hwlocks names no lock of ${this.name}, which has ${this.count}`);
  }

  /** Gives a reservation up. That does not unlock. */
  free({ index }: Hwlock): void {
    if (this.#state.requested.delete(index)) return;
    throw new SocError(`lock ${index} of ${this.name} is not requested`);
  }

  /** Makes the bank ready for use, before each request. */
  protected prepare(): void {}
}

/** For a driver of your own: reserves the lock that its node names in `hwlocks`. */
export function hwlockOf({ node, driverOf }: DriverContext, which: number | string = 0): Hwlock {
  return driverOf(lockReference(node, which).node, HwlockDriver).requestFor(node, which);
}
