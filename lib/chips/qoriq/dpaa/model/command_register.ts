import type { Machine } from "../../../../engine/machine.ts";
import { type CommandPlace, LINE, type Line, VALID, validBitAt } from "../layout.ts";
import type { CacheArea } from "./area.ts";
import { CommandSlots } from "./command_slots.ts";

/** Stand-in, in nanoseconds. */
const COMMAND_TIME = 100;
const NO_VERB = new Uint8Array(1);

/** What a command register needs from its portal. */
export interface CommandOwner {
  execute(command: Line, response: Uint8Array): void;
  isStopped(): boolean;
}

/** A portal's management commands. The valid bit of each chooses the register that answers it. */
export class CommandRegister extends CommandSlots {
  readonly #responses: number;
  readonly #owner: CommandOwner;
  readonly #response = new Uint8Array(LINE);
  readonly #finish = this.event("finish", () => this.#answer());

  constructor(machine: Machine, area: CacheArea, place: CommandPlace, owner: CommandOwner) {
    super(machine, area, "CR", place.command, 1);
    this.#responses = place.responses;
    this.#owner = owner;
    area.protect(place.responses, 2, "a response register");
  }

  /** Runs the command that waits, if there is one. */
  resume(): void {
    if (this.fill > 0 && !this.#finish.isScheduled()) this.onCommand();
  }

  protected onCommand(): void {
    this.#finish.after(this.latency(COMMAND_TIME));
  }

  #answer(): void {
    if (this.#owner.isStopped()) return;
    const valid = validBitAt(this.state.consumed, 1);
    const command = this.oldest();
    command.bytes[0] &= ~VALID;
    this.#owner.execute(command, this.#response.fill(0));
    this.#response[0] |= valid;
    this.area.write(this.#responses + (valid ? LINE : 0), this.#response);
    this.area.write(this.#responses + (valid ? 0 : LINE), NO_VERB);
    this.dropOldest();
    this.scan();
  }
}
