// Value Change Dump, as IEEE 1364 defines it: a scope for each device, a wire for each register and
// interrupt line, and for each other kind of entry a wire that counts them.
import { groupBy } from "../../engine/support/group_by.ts";
import type { Signal, TraceEntry } from "../../engine/diagnostics/trace.ts";

/** Identifiers cannot be quoted, so whatever is special in one is replaced. */
function identifier(name: string, taken: Set<string>): string {
  const plain = name.replace(/\W/g, "_").replace(/^(?=\d|$)/, "_");
  let unique = plain;
  for (let n = 2; taken.has(unique); n++) unique = `${plain}_${n}`;
  taken.add(unique);
  return unique;
}

export function valueChangeDump(entries: readonly TraceEntry[]): string {
  const wires = new Map<string, Signal & { device: string; code: string }>();
  const changes: string[] = [];
  let now = 0;
  for (const { time, device, kind, signal } of entries) {
    const { name, width } = signal ?? { name: `${kind}_count`, width: 32 };
    const key = JSON.stringify([device, name, width]);
    const { code = `w${wires.size.toString(36)}`, value: before = 0 } = wires.get(key) ?? {};
    const value = signal?.value ?? before + 1;
    wires.set(key, { device, name, width, code, value });
    if (time > now) changes.push(`#${now = time}`);
    changes.push(width === 1 ? `${value}${code}` : `b${value.toString(2)} ${code}`);
  }
  const scopes = new Set<string>();
  const declarations = [...groupBy(wires.values(), ({ device }) => device)].flatMap(
    ([device, own]) => {
      const names = new Set<string>();
      return [
        `$scope module ${identifier(device, scopes)} $end`,
        ...own.map(({ name, width, code }) =>
          `$var wire ${width} ${code} ${identifier(name, names)} $end`
        ),
        "$upscope $end",
      ];
    },
  );
  const unknown = [...wires.values()].map(({ width, code }) =>
    `${width === 1 ? "x" : "bx "}${code}`
  );
  return [
    "$version socsh $end",
    "$timescale 1ns $end",
    ...declarations,
    "$enddefinitions $end",
    "#0",
    "$dumpvars",
    ...unknown,
    "$end",
    ...changes,
    "",
  ].join("\n");
}
