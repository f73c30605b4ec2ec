// The controller as a host, with a descriptor for each transaction, as Linux's fhci-tds.c drives it.
import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { bd, descriptor } from "../../quicc/layout/descriptor.ts";
import { type DescriptorRing, marks } from "../../quicc/model/ring.ts";
import { rules as shared } from "../../quicc/rules.ts";
import { CRC_SIZE, TOKEN_OFFSET, TOKENS, tokenWord, usbBd, usbEvents, uscom } from "../layout.ts";
import { type FullTransaction, LONGEST_PACKET, transactionTime } from "../protocol/packets.ts";
import type { UsbReply } from "../protocol/packets.ts";
import { rules } from "../rules.ts";
import { STOPPED, type UsbPort } from "./endpoint.ts";

const REFUSALS = { ack: 0, nak: usbBd.nak, stall: usbBd.stall, none: usbBd.timeout };

/** After STR it carries out one transaction after another, as long as they are READY. */
export class HostEngine extends Component {
  readonly #port: UsbPort;
  readonly #ring: DescriptorRing;
  readonly #exchange: (transaction: FullTransaction) => Required<UsbReply>;
  readonly #finish = this.event("transaction", () => this.#finishTransaction());

  constructor(
    machine: Machine,
    name: string,
    port: UsbPort,
    ring: DescriptorRing,
    exchange: (transaction: FullTransaction) => Required<UsbReply>,
  ) {
    super(machine, name, `${name}/host`);
    this.#port = port;
    this.#ring = ring;
    this.#exchange = exchange;
  }

  get isBusy(): boolean {
    return this.#finish.isScheduled();
  }

  start(): void {
    const ring = this.#ring;
    if (this.isBusy || !ring.isOwned || ring.has(marks.stopped) || !ring.open()) return;
    this.#finish.after(transactionTime(ring.count));
  }

  stop(): void {
    if (this.isBusy) this.#ring.mark(marks.open, false);
    this.#finish.cancel();
  }

  /** Reports what keeps a READY descriptor from being carried out. */
  explain(): void {
    const channel = "the USB host";
    this.#ring.diagnose();
    if (this.isBusy || !this.#ring.isOwned) return;
    if (this.#ring.has(marks.stopped)) {
      this.report(shared.transmitterStuck, { channel, ...STOPPED });
    } else this.report(rules.notStarted, { channel, command: uscom.str.mask });
  }

  #finishTransaction(): void {
    const ring = this.#ring;
    if (ring.address < 0) return;
    const word = this.#port.engine.memory.read16(ring.address + TOKEN_OFFSET);
    const token = TOKENS[tokenWord.token.get(word)];
    if (ring.status & usbBd.lowSpeed) this.report(shared.notModelled, { what: "USB's low speed" });
    if (!token) {
      this.report(rules.badToken, { word });
      this.#close(usbBd.timeout);
    } else if (token === "in") this.#read(word);
    else this.#write(token, word);
    this.start();
  }

  #write(token: "setup" | "out", word: number): void {
    const { status } = this.#ring;
    const bytes = this.#ring.takeAll();
    // Without TC the buffer ends with the CRC, which is how Linux sends an empty packet.
    const data = (status & bd.appendCrc ? bytes : bytes.subarray(0, -CRC_SIZE)).slice(
      0,
      LONGEST_PACKET,
    );
    const toggle = status & usbBd.data1 ? 1 : 0;
    const { handshake } = this.#exchange({ ...targetOf(word), token, data, toggle });
    this.#close(tokenWord.isochronous.get(word) ? 0 : REFUSALS[handshake]);
  }

  /** The descriptor's length counts the CRC, both as the room and as what has come. */
  #read(word: number): void {
    const ring = this.#ring;
    const { memory } = this.#port.engine;
    const request = { ...targetOf(word), token: "in", data: new Uint8Array(0), toggle: 0 } as const;
    const { handshake, data, toggle } = this.#exchange(request);
    if (handshake !== "ack") return this.#close(REFUSALS[handshake]);
    const stored = data.subarray(0, Math.max(0, ring.count - CRC_SIZE));
    memory.writeBytes(memory.read32(ring.address + descriptor.offsets.buffer), stored);
    const errors = stored.length < data.length ? usbBd.rxError | usbBd.overflow : 0;
    this.#close(errors, usbBd.pid | (toggle ? usbBd.data1 : 0), stored.length + CRC_SIZE);
  }

  #close(errors: number, pid = 0, length?: number): void {
    const stale = usbBd.txStatus | (pid ? usbBd.pid | usbBd.data1 : 0);
    const asks = this.#ring.release(bd.owned | stale, errors | pid, length);
    this.#port.raise((asks ? usbEvents.txb.mask : 0) | (errors ? usbEvents.txe.put(1) : 0));
  }
}

function targetOf(word: number): Pick<FullTransaction, "address" | "endpoint" | "acknowledge"> {
  return {
    address: tokenWord.address.get(word),
    endpoint: tokenWord.endpoint.get(word),
    acknowledge: !tokenWord.isochronous.get(word),
  };
}
