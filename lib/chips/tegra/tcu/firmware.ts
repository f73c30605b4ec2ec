import type { Bus } from "../../../engine/bus/bus.ts";
import { referenceIn, unlessMalformed } from "../../../formats/devicetree/clients.ts";
import { isCompatible, type TreeNode } from "../../../formats/devicetree/node.ts";
import { ConsolePort } from "../../../interfaces/console/port.ts";
import type { DeviceContext } from "../../../platform/binding.ts";
import { message, variants } from "../hsp/layout.ts";
import { Hsp } from "../hsp/model.ts";
import { mailboxTypes, specifierOf } from "../hsp/specifier.ts";
import { BYTES_PER_PACKET, packet } from "./layout.ts";

/** Stand-in: from a change in a mailbox to the firmware's look at it, in nanoseconds. */
const LATENCY = 500;
/** Every HSP has at least so many shared mailboxes. */
const MAILBOXES = 8;

/** Whether a node names two mailboxes that socsh models. */
export function hasMailboxes(node: TreeNode): boolean {
  return ["rx", "tx"].every((name) => {
    const reference = unlessMalformed(() => referenceIn(node, "mboxes", "mbox", name));
    if (!reference || !isCompatible(reference.node, ...Object.keys(variants))) return false;
    const { type, index } = specifierOf(reference.cells);
    return type === mailboxTypes.mailbox && index < MAILBOXES;
  });
}

/** The SPE's firmware, which carries the CPU's console between two mailboxes and a real UART. */
export class CombinedUart extends ConsolePort {
  override readonly standIns: readonly string[] = [
    "the firmware takes each word after 500 ns, and no other processor shares the UART",
  ];
  readonly #spe: Bus;
  /** The addresses of the mailboxes, named as the CPU sees them. */
  readonly #tx: number;
  readonly #rx: number;
  readonly #state = this.keep({ stalled: false, hasPrinted: false });
  readonly #look = this.event("look", () => this.#serve());

  constructor(context: DeviceContext) {
    super(context);
    this.#spe = context.addInitiator("spe");
    this.#tx = this.#follow(context, "tx");
    this.#rx = this.#follow(context, "rx");
  }

  /** @internal The firmware cannot tell, but a driver that has printed is running. */
  get listening(): boolean {
    return this.#state.hasPrinted;
  }

  /** @internal JetPack's trees have no `stdout-path`, and mark the console like this. */
  override get claimsConsole(): boolean {
    return this.node.has("console-port");
  }

  override stall(stalled: boolean): void {
    this.#state.stalled = stalled;
    this.#lookSoon();
  }

  protected inputArrived(): void {
    this.#lookSoon();
  }

  #follow(context: DeviceContext, name: string): number {
    const { node, cells } = referenceIn(this.node, "mboxes", "mbox", name);
    const { index } = specifierOf(cells);
    return context.modelOf(node, Hsp).followMailbox(index, () => this.#lookSoon());
  }

  get #hasOutput(): boolean {
    return message.full.get(this.#spe.peek32(this.#tx)) === 1;
  }

  get #canDeliver(): boolean {
    return this.unread > 0 && message.full.get(this.#spe.peek32(this.#rx)) === 0;
  }

  #lookSoon(): void {
    if (this.#state.stalled || this.#look.isScheduled()) return;
    if (this.#hasOutput || this.#canDeliver) this.#look.after(this.latency(LATENCY));
  }

  #serve(): void {
    if (this.#state.stalled) return;
    if (this.#hasOutput) this.#print();
    if (this.#canDeliver) this.#deliver();
  }

  #print(): void {
    const word = this.#spe.read32(this.#tx);
    this.#spe.write32(this.#tx, 0);
    this.#state.hasPrinted = true;
    for (let i = 0; i < packet.count.get(word); i++) {
      this.transmit((word >>> (8 * i)) & 0xff, this.machine.internals.host);
    }
  }

  #deliver(): void {
    const bytes = this.takeInput(BYTES_PER_PACKET);
    const data = bytes.reduce((word, byte, i) => word | byte << (8 * i), 0);
    this.#spe.write32(this.#rx, message.full.mask | packet.count.put(bytes.length) | data);
  }
}
