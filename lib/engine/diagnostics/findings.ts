import { InputError, SocError } from "../support/errors.ts";
import { Listeners } from "../support/listeners.ts";
import type { Scheduler } from "../time/scheduler.ts";
import type { StateStore } from "../state/store.ts";
import { unknownName } from "../support/suggest.ts";

/** A rule that drivers must keep, and the words for a breach of it with the details `D`. */
export interface Rule<D> {
  /** A stable id, `block/what-went-wrong`. */
  readonly id: string;
  /** The rule in one sentence. */
  readonly rule: string;
  /** What happened. */
  readonly message: (details: D) => string;
  /** The likely fix. */
  readonly fix: string | ((details: D) => string);
  /** Breaches with the same subject are counted as repeats. By default it is the message. */
  readonly subject?: (details: D) => string | number;
}

/** The ids of all rules declared so far, so that a misspelt one can be refused. */
const declared = new Set<string>();

/** Declares a rule, with the type of its details. */
export function rule<D = void>(declaration: Rule<D>): Rule<D> {
  declared.add(declaration.id);
  return declaration;
}

/** Every rule's id, and `block/*` for each block. */
export function rulePatterns(): string[] {
  return [...new Set([...declared].flatMap((id) => [id, anyOfBlock(id)]))].sort();
}

/** Whether an id is the one that a pattern names, or of the block that it names. */
export function matchesRule(pattern: string, id: string): boolean {
  return pattern === id || pattern === anyOfBlock(id);
}

export function checkRulePattern(pattern: string): string {
  if (rulePatterns().includes(pattern)) return pattern;
  throw unknownName("finding", String(pattern), rulePatterns(), "`findings` shows their ids");
}

/** The `silence` option, for which an unknown id is bad input. */
export function checkSilenced(patterns: readonly string[]): string[] {
  try {
    return patterns.map(checkRulePattern);
  } catch (error) {
    throw error instanceof SocError ? new InputError(error.message, { hint: error.hint }) : error;
  }
}

function anyOfBlock(id: string): string {
  return `${id.split("/")[0]}/*`;
}

/** One kind of misuse that the machine noticed. */
export interface Finding {
  readonly id: string;
  /** When it first happened, in nanoseconds. */
  readonly time: number;
  /** The device that noticed. */
  readonly device: string;
  /** The bus master that did it. */
  readonly initiator: string;
  readonly message: string;
  readonly fix: string;
  /** Where in its program the initiator was, if it runs real code: `kick (main.c:41)`. */
  readonly where?: string;
  /** How often it happened. */
  readonly count: number;
}

type Tally = { -readonly [K in keyof Finding]: Finding[K] };

/** Beyond this, a rule's new subjects count as repeats, so that a wild loop cannot fill memory. */
const SUBJECTS_PER_RULE = 64;

export class FindingLog {
  readonly listeners = new Listeners<[Finding]>();
  /** Patterns of rules. It is the user's setting, not the machine's state, so a restore keeps it. */
  readonly silenced = new Set<string>();
  /** By an initiator's name: tells where in its program it is. Whatever runs its code sets this. */
  readonly locators = new Map<string, () => string | undefined>();
  /** How often a rule was broken, repeats and silenced ones included. */
  reported = 0;
  /** While set, findings are standing conditions: they are collected here, and not counted again. */
  #conditions: Set<Finding> | undefined;
  #muted = false;
  #previewing = false;
  readonly #scheduler: Scheduler;
  readonly #state: { list: Tally[]; places: Map<string, Map<string, number>> };

  constructor(store: StateStore, scheduler: Scheduler) {
    this.#scheduler = scheduler;
    this.#state = store.keep("findings", { list: [], places: new Map() });
  }

  get list(): Finding[] {
    return this.#state.list.map((finding) => ({ ...finding }));
  }

  clear(): void {
    this.#state.list = [];
    this.#state.places.clear();
  }

  report<D>(rule: Rule<D>, details: D, device: string, initiator: string): void {
    this.reported++;
    if (this.#muted) return;
    for (const pattern of this.silenced) if (matchesRule(pattern, rule.id)) return;
    const { list, places } = this.#state;
    const subjects = places.get(rule.id) ?? new Map<string, number>();
    const key = `${device} ${initiator} ${(rule.subject ?? rule.message)(details)}`;
    const place = subjects.get(key) ??
      (subjects.size < SUBJECTS_PER_RULE ? undefined : Math.max(...subjects.values()));
    if (place !== undefined) {
      if (this.#conditions) this.#conditions.add({ ...list[place], ...words(rule, details) });
      else list[place].count++;
      return;
    }
    const time = this.#scheduler.now;
    const finding: Tally = {
      id: rule.id,
      time,
      device,
      initiator,
      ...words(rule, details),
      count: 1,
    };
    // A standing condition is found later, when the program has moved on.
    const where = this.#conditions ? undefined : this.locators.get(initiator)?.();
    if (where !== undefined) finding.where = where;
    this.#conditions?.add(finding);
    if (this.#previewing) return;
    places.set(rule.id, subjects.set(key, list.push({ ...finding }) - 1));
    this.listeners.call(finding);
  }

  /** Runs `action`, for which no driver is to blame, without findings. */
  without<T>(action: () => T): T {
    this.#muted = true;
    try {
      return action();
    } finally {
      this.#muted = false;
    }
  }

  /** Runs `diagnose`, whose standing conditions are collected as usual but not recorded. */
  preview<T>(diagnose: () => T): T {
    this.#previewing = true;
    try {
      return diagnose();
    } finally {
      this.#previewing = false;
    }
  }

  /** Runs checks of standing conditions, and returns what they report. */
  collect(check: () => void): Finding[] {
    const conditions = this.#conditions = new Set();
    try {
      check();
    } finally {
      this.#conditions = undefined;
    }
    return [...conditions] as Finding[];
  }
}

export function words<D>({ message, fix }: Rule<D>, details: D): { message: string; fix: string } {
  return { message: message(details), fix: typeof fix === "string" ? fix : fix(details) };
}
