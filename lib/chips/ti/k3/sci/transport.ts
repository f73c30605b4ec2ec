import type { Initiator } from "../../../../engine/bus/initiator.ts";
import { Component } from "../../../../engine/component.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import type { SciRequest, SciTransport } from "../../keystone/sci/firmware/transport.ts";
import type { K3Host } from "../chips/facts.ts";
import type { SecureProxy } from "../sproxy/model.ts";
import { SECURE_HEADER_SIZE } from "./layout.ts";

const headerOffsetOf = ({ secure }: K3Host): number => secure ? SECURE_HEADER_SIZE : 0;

/** The firmware's end of every host's threads. It serves requests in the order of their arrival. */
export class ProxyTransport extends Component implements SciTransport {
  readonly #proxy: SecureProxy;
  readonly #hosts: ReadonlyMap<number, K3Host>;
  readonly #firmware: Initiator;
  readonly #state = this.keep({ arrivals: [] as { host: number; name: string; kind: string }[] });

  constructor({ machine, name, bus }: DeviceContext, proxy: SecureProxy, hosts: readonly K3Host[]) {
    super(machine, name, `${name}/threads`);
    this.#proxy = proxy;
    this.#hosts = new Map(hosts.map((host) => [host.id, host]));
    this.#firmware = bus.initiator;
  }

  get waiting(): number {
    return this.#state.arrivals.length;
  }

  onArrival(listener: (bytes: Uint8Array, from: Initiator) => void): void {
    this.#proxy.arrivalListeners.add((host, message, from) => {
      this.#state.arrivals.push({ host: host.id, name: from.name, kind: from.kind });
      listener(message.subarray(headerOffsetOf(host)), from);
    });
  }

  take(): SciRequest | undefined {
    const arrival = this.#state.arrivals.shift();
    if (!arrival) return undefined;
    const { host: id, ...from } = arrival;
    const host = this.#hosts.get(id)!;
    return { bytes: this.#proxy.take(host)!.subarray(headerOffsetOf(host)), host: id, from };
  }

  unread(id: number): Uint8Array[] {
    const host = this.#hosts.get(id)!;
    return this.#proxy.messages(host.replyThread).map((it) => it.subarray(headerOffsetOf(host)));
  }

  reply(id: number, bytes: Uint8Array): void {
    const host = this.#hosts.get(id)!;
    const message = new Uint8Array(headerOffsetOf(host) + bytes.length);
    message.set(bytes, headerOffsetOf(host));
    this.#proxy.deliver(host, message, this.#firmware);
  }

  nameOf(id: number): string {
    return this.#proxy.masterOf(this.#hosts.get(id)!);
  }
}
