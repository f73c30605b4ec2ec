import { Component } from "../../../../engine/component.ts";
import type { Machine } from "../../../../engine/machine.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import { type CommandPlace, LINE, VALID } from "../layout.ts";
import { handOver } from "./producer.ts";

const POLL_INTERVAL = 100;
const MAX_POLLS = 1000;

/** The query that an interrupt calls for, and what to do with its response. */
export interface StatusQuery {
  readonly verb: number;
  onResponse(response: Uint8Array): void;
}

/** Issues a portal's management commands, one at a time and in the order of the calls. */
export class CommandPort extends Component {
  readonly #command: number;
  readonly #responses: number;
  readonly #status: StatusQuery;
  readonly #state = this.keep({
    valid: VALID,
    running: "nothing" as "nothing" | "call" | "status",
    statusWanted: false,
  });
  readonly #callers = new Set<{ sent: boolean }>();
  readonly #poll = this.event("poll", (polls) => this.#pursueStatus(polls));

  constructor(machine: Machine, name: string, area: number, at: CommandPlace, status: StatusQuery) {
    super(machine, name, `${name}/driver/commands`);
    this.#command = area + at.command;
    this.#responses = area + at.responses;
    this.#status = status;
  }

  /** Resolves to the response. `what` names the command in reports. */
  run(command: Uint8Array, what: string): Pending<Uint8Array> {
    const state = this.#state;
    const caller = { sent: false };
    this.#callers.add(caller);
    const response = this.machine.until(() => {
      if (caller.sent) return this.#collect();
      if (this.#first !== caller || !this.#isFree() || state.statusWanted) return undefined;
      this.#send(command, "call");
      caller.sent = true;
      return undefined;
    }, { what: `the response of ${this.name} to ${what}`, about: this.name });
    response.whenDone(() => this.#callers.delete(caller));
    return response;
  }

  /** Runs the status query. It is driven by events, not by a wait, so that snapshots keep it. */
  refresh(): void {
    this.#state.statusWanted = true;
    if (!this.#poll.isScheduled()) this.#poll.after(0);
  }

  get #first(): { sent: boolean } | undefined {
    return this.#callers.values().next().value;
  }

  #pursueStatus(polls: number): void {
    const state = this.#state;
    const response = state.running === "status" ? this.#collect() : undefined;
    if (state.statusWanted && this.#isFree()) {
      state.statusWanted = false;
      this.#send(Uint8Array.of(this.#status.verb), "status");
    }
    if ((state.statusWanted || state.running === "status") && polls < MAX_POLLS) {
      this.#poll.after(POLL_INTERVAL, response ? 0 : polls + 1);
    }
    if (response) this.#status.onResponse(response);
  }

  /** Whether a command can be sent. The response to a caller who has given up is dropped. */
  #isFree(): boolean {
    if (this.#state.running === "call" && !this.#first?.sent) this.#collect();
    return this.#state.running === "nothing";
  }

  #send(command: Uint8Array, purpose: "call" | "status"): void {
    handOver(this.machine.bus, this.#command, command, this.#state.valid);
    this.#state.running = purpose;
  }

  #collect(): Uint8Array | undefined {
    const { bus } = this.machine;
    const state = this.#state;
    const address = this.#responses + (state.valid ? LINE : 0);
    if (bus.read8(address) === 0) return undefined;
    state.valid ^= VALID;
    state.running = "nothing";
    return bus.readBytes(address, LINE);
  }
}
