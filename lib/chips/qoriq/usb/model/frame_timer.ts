import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import { MILLISECOND } from "../../../../engine/support/units.ts";
import { FRAME_NUMBERS } from "../layout.ts";

const FRAME_TIME = MILLISECOND;
const BITS_IN_A_FRAME = 12_000;

/** A host's count of bits and frames. It is computed from the time, so an idle bus costs nothing. */
export class FrameTimer extends Component {
  /** `since` is when it started, at the frame `first`; -1 while it stands. */
  readonly #state = this.keep({ since: -1, first: 0 });
  readonly #tick;

  constructor(machine: Machine, name: string, onFrame: () => void) {
    super(machine, name, `${name}/frames`);
    this.#tick = this.event("frame", onFrame);
  }

  get bits(): number {
    return Math.floor(this.#elapsed % FRAME_TIME * BITS_IN_A_FRAME / FRAME_TIME);
  }

  get frame(): number {
    return (this.#state.first + Math.floor(this.#elapsed / FRAME_TIME)) % FRAME_NUMBERS;
  }

  set frame(frame: number) {
    this.#state.first += (frame - this.frame + FRAME_NUMBERS) % FRAME_NUMBERS;
  }

  /** `signals` says whether the start of the next frame would change anything. */
  update(runs: boolean, signals: boolean): void {
    const state = this.#state;
    if (runs !== state.since >= 0) {
      Object.assign(state, { first: this.frame, since: runs ? this.machine.now : -1 });
    }
    if (!runs || !signals) this.#tick.cancel();
    else if (!this.#tick.isScheduled()) this.#tick.after(FRAME_TIME - this.#elapsed % FRAME_TIME);
  }

  get #elapsed(): number {
    return this.#state.since < 0 ? 0 : this.machine.now - this.#state.since;
  }
}
