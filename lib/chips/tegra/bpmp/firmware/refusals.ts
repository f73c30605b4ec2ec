import { clk, cpuNdivLimits, cpuVhint, pg, thermal } from "../layout/abi.ts";
import { describeSubject, operationIn, requestName } from "../layout/describe.ts";
import { errorName, readFrame } from "../layout/frame.ts";
import { rules } from "../rules.ts";
import { Service, type ServiceContext } from "./service.ts";

const REMEMBERED = 3;

/** With these Linux finds out which ids exist, so a refusal is the answer that it asked for. */
const PROBES: ReadonlySet<unknown> = new Set([
  clk.getAllInfo,
  clk.properties,
  pg.getName,
  thermal.getTemp,
  cpuVhint,
  cpuNdivLimits,
]);

interface Refused {
  readonly request: string;
  readonly error: string;
  readonly reason: string;
  readonly time: number;
}

/**
 * The last few requests that the firmware refused. An error in a reply breaks no rule, so they are
 * no findings until somebody asks why: a client that ignores the code fails much later.
 */
export class Refusals extends Service {
  readonly #state = this.keep({ latest: [] as Refused[] });

  constructor(context: ServiceContext) {
    super(context, "refusals");
    const { machine, chip, dispatcher } = context;
    const state = this.#state;
    dispatcher.listeners.add((bytes, err, reason) => {
      if (reason === undefined && state.latest.length === 0) return;
      const operation = operationIn(bytes);
      if (PROBES.has(operation)) return;
      const name = requestName(bytes);
      const request = operation ? describeSubject(chip, operation, readFrame(bytes).payload) : name;
      state.latest = state.latest.filter((earlier) => earlier.request !== request);
      if (reason === undefined) return;
      state.latest.push({ request, error: errorName(err), reason, time: machine.now });
      if (state.latest.length > REMEMBERED) state.latest.shift();
    });
  }

  override restart(): void {
    this.#state.latest = [];
  }

  override diagnose(): void {
    for (const refused of this.#state.latest) this.report(rules.refused, refused);
  }
}
