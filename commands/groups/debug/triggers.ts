// What `watch`, `break` and `run --until` can wait for.
import {
  checkRulePattern,
  hex,
  loadEveryFamily,
  matchesRule,
  rulePatterns,
  type WatchHit,
  type WatchOptions,
} from "../../library.ts";
import type { Trigger } from "../../shell/breakpoints.ts";
import type { Type } from "../../shell/command.ts";
import { address, nameOrId, word32 } from "../../shell/types.ts";

export const line = nameOrId(({ soc }) =>
  soc.interrupts.map(({ device, name }) => `${device}.${name}`)
);

/** The id of any family's finding, whatever the board. */
export const ruleId: Type<Promise<string>> = {
  async parse(word) {
    await loadEveryFamily();
    return checkRulePattern(word);
  },
  complete: rulePatterns,
  load: loadEveryFamily,
};

/** A register or a field stays a name; all else is an address. */
export const place: Type<number | string> = {
  parse(word, session) {
    const at = address.parse(word, session);
    return word.includes(".") && !/^\d|\+/.test(word) && session.soc.registerAt(at) ? word : at;
  },
  complete: address.complete,
};

export function onInterrupt(which?: number | string): Trigger {
  return {
    text: `a rise of ${
      which === undefined ? "any interrupt to the host" : `the interrupt ${which}`
    }`,
    arm(soc, hit) {
      const lines = which === undefined ? undefined : soc.interruptsCalled(which);
      return soc.onInterruptChange((line) => {
        if (!line.raised || !(lines?.includes(line) ?? line.number !== undefined)) return;
        hit(
          `${line.device}.${line.name}${
            line.number === undefined ? "" : ` (IRQ ${line.number})`
          } rises`,
        );
      });
    },
  };
}

export function onFinding(pattern?: string): Trigger {
  return {
    text: pattern === undefined ? "any new finding" : `a new finding ${pattern}`,
    arm: (soc, hit) =>
      soc.onFinding(({ id }) => matchesRule(pattern ?? id, id) && hit(`the finding ${id}`)),
  };
}

export function onPlace(
  where: number | string,
  options: WatchOptions & { value?: number } = {},
): Trigger {
  const name = typeof where === "number" ? hex(where) : where;
  const { value, reads } = options;
  const shown = (word: number | string): string => typeof word === "number" ? hex(word) : word;
  const describe = ({ cause, initiator, before, after }: WatchHit): string => {
    const values = before === after ? shown(after) : `${shown(before)} -> ${shown(after)}`;
    if (cause !== "change") {
      return `${initiator} ${cause === "read" ? "read" : "wrote"} ${name}: ${values}`;
    }
    return `${name} changed${initiator ? ` on an access by ${initiator}` : ""}: ${values}`;
  };
  return {
    text: value !== undefined
      ? `${name} to become ${hex(value)}`
      : `${reads ? "an access to" : "a write to"} or a change of ${name}`,
    holds: (soc) =>
      value !== undefined && soc.valueAt(where) === value && `${name} is ${hex(value)} already`,
    arm: (soc, hit) =>
      soc.watch(where, (it) => it.after === (value ?? it.after) && hit(describe(it)), options),
  };
}

/** `irq`, `mrq` or `finding`, perhaps with `:WHICH`; or a place, perhaps with `=VALUE`. */
export const condition: Type<Promise<Trigger>> = {
  async parse(word, session) {
    const [, kind, which] = /^(irq|mrq|finding)(?::(.+))?$/s.exec(word) ?? [];
    const parsed = <T>(type: Type<T>): T | undefined =>
      which === undefined ? undefined : type.parse(which, session);
    if (kind === "irq") return onInterrupt(parsed(line));
    if (kind === "mrq") {
      const { mrq, onMrq } = await import("../tegra/triggers.ts");
      return onMrq(parsed(mrq));
    }
    if (kind === "finding") return onFinding(await parsed(ruleId));
    const [where, value] = word.split(/==?/, 2);
    return onPlace(place.parse(where, session), {
      value: value === undefined ? undefined : word32.parse(value, session),
    });
  },
  complete: (session, prefix) => ["irq", "mrq", "finding", ...address.complete!(session, prefix)],
};
