import { fields } from "../../../../engine/registers/fields.ts";
import { KIB } from "../../../../engine/support/units.ts";
import { traceIter, traceModify, writeTrace } from "../layout/abi.ts";
import { requestName } from "../layout/describe.ts";
import { Refusal } from "./dispatcher.ts";
import { Service, type ServiceContext } from "./service.ts";

/** Stand-ins: the ABI names no events, and no format. Each event is a line of text. */
const events = fields({ request: { bit: 0 }, failure: { bit: 1 } });
const ROOM = 16 * KIB;

/** TRACE_MODIFY, WRITE_TRACE and TRACE_ITER: the firmware's own log. */
export class TraceService extends Service {
  readonly #state = this.keep({ mask: 0, unread: "" });

  constructor(context: ServiceContext) {
    super(context, "trace");
    const state = this.#state;
    context.dispatcher.listeners.add((request, err) => this.#log(request, err));
    this.serve(
      traceModify,
      ({ clear, set }) => ({ mask: state.mask = (state.mask & ~clear | set) >>> 0 }),
    );
    // To a reader that cannot seek, skipping the old events and erasing them are one.
    for (const command of [traceIter.init, traceIter.clean]) {
      this.serve(command, () => {
        state.unread = "";
      });
    }
    this.serve(writeTrace, ({ address, size }) => {
      if (address === 0 || size === 0) {
        throw new Refusal("EINVAL", "the buffer's address or size is 0");
      }
      this.checkBuffer(address, size, "EINVAL");
      const bytes = new TextEncoder().encode(state.unread.slice(0, size));
      this.writeBuffer(address, bytes);
      state.unread = state.unread.slice(size);
      return { err: bytes.length, eof: Number(state.unread === "") };
    });
  }

  override restart(): void {
    Object.assign(this.#state, { mask: 0, unread: "" });
  }

  #log(request: Uint8Array, err: number): void {
    const state = this.#state;
    if (!events.request.get(state.mask) && !(events.failure.get(state.mask) && err < 0)) return;
    const name = requestName(request);
    // Reading the log must not add to it, or it would never end.
    if (name.includes("TRACE")) return;
    state.unread += `${this.machine.now} ${name} ${err}\n`;
    while (state.unread.length > ROOM) {
      state.unread = state.unread.slice(state.unread.indexOf("\n") + 1);
    }
  }
}
