import { reset } from "../layout/abi.ts";
import { highestId, listed, type NameOrId } from "../layout/chips.ts";
import { known, Service, type ServiceContext } from "./service.ts";

/** A reset line as the firmware knows it. */
export interface ResetState {
  readonly id: number;
  readonly name: string;
  readonly asserted: boolean;
  /** How often the module has been put into reset. */
  readonly count: number;
}

interface Line {
  readonly name: string;
  asserted: boolean;
  count: number;
}

/** MRQ_RESET. */
export class ResetService extends Service {
  readonly #state = this.keepUnfilled(
    { lines: new Map<number, Line>() },
    ({ lines }) => {
      for (const { id, name } of listed(this.context.chip.resets)) {
        lines.set(id, { name, asserted: false, count: 0 });
      }
    },
  );

  /** @internal */
  constructor(context: ServiceContext) {
    super(context, "resets");
    this.serve(reset.assert, ({ reset }) => this.drive(reset, true));
    this.serve(reset.deassert, ({ reset }) => this.drive(reset, false));
    this.serve(reset.module, ({ reset }) => {
      this.drive(reset, true);
      this.drive(reset, false);
    });
    this.serve(reset.getMaxId, () => ({ maxId: highestId(context.chip.resets) }));
  }

  /** A line's state. No MRQ can read it. */
  inspect(line: NameOrId): ResetState {
    const id = this.resolve("reset", this.context.chip.resets, line);
    return { id, ...this.#state().lines.get(id)! };
  }

  /** Every line's state. */
  list(): ResetState[] {
    return [...this.#state().lines].map(([id, line]) => ({ id, ...line }));
  }

  /** @internal */
  drive(id: number, asserted: boolean): void {
    const line = known("reset", this.#state().lines, id);
    if (asserted && !line.asserted) line.count++;
    line.asserted = asserted;
  }
}
