import * as abi from "../layout/abi.ts";
import { bpmpErrors } from "../layout/frame.ts";
import { Service, type ServiceContext } from "./service.ts";

/** Who the firmware is, whether it lives, and what it can do. */
export class IdentityService extends Service {
  readonly tag = `socsh-${this.context.chip.name}`;

  constructor(context: ServiceContext) {
    super(context, "identity");
    const { tag } = this;
    for (const ping of [abi.ping, abi.threadedPing]) {
      this.serve(ping, ({ challenge }) => ({ reply: (challenge << 1) >>> 0 }));
    }
    this.serve(abi.queryFwTag, () => ({ tag }));
    this.serve(abi.queryTag, ({ address }) => {
      this.writeBuffer(address, abi.queryFwTag.response.encode({ tag }));
    });
    this.serve(abi.queryAbi, ({ mrq }) => (
      { status: context.dispatcher.serves(mrq) ? 0 : bpmpErrors.ENODEV }
    ));
    this.serve(abi.abiRatchet, ({ ratchet }) => (
      { err: ratchet < abi.RATCHET ? bpmpErrors.ERANGE : 0, ratchet: abi.RATCHET }
    ));
  }
}
