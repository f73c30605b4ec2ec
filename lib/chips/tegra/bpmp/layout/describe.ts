import { describeFields } from "../../../../engine/registers/fields.ts";
import { hexBytes } from "../../../../engine/support/format.ts";
import {
  type Members,
  struct,
  wire,
  type WireType,
  withoutTrailingZeros,
} from "../../../../engine/registers/wire.ts";

import { findOperation, MAX_PARENTS } from "./abi.ts";
import { type BpmpChip, type Ids, nameOrId } from "./chips.ts";
import { errorName, flags, mrqName, readFrame } from "./frame.ts";
import type { Operation } from "./operation.ts";

/** The operation that a request asks for. Its first 16 bytes are enough to tell. */
export function operationIn(request: Uint8Array): Operation | undefined {
  const { code, payload } = readFrame(request);
  return findOperation(code, payload);
}

/** Such as `MRQ_CLK SET_RATE`. */
export function requestName(request: Uint8Array): string {
  return operationIn(request)?.name ?? mrqName(readFrame(request).code);
}

export function describeRequest(chip: BpmpChip, bytes: Uint8Array): string {
  const { flags: word, payload } = readFrame(bytes);
  const fields = describePayload(chip, operationIn(bytes)?.shape.request, payload);
  return join(requestName(bytes), fields, `(${describeFields(flags, word) || "no flags"})`);
}

/** An operation and its arguments, for an error message. */
export function describeSubject(
  chip: BpmpChip,
  { name, shape }: Pick<Operation, "name" | "shape">,
  payload: Uint8Array,
): string {
  return join(name, describePayload(chip, shape.request, payload));
}

export function describeReply(chip: BpmpChip, bytes: Uint8Array, request: Uint8Array): string {
  const { code, flags: word, payload } = readFrame(bytes);
  const members = operationIn(request)?.shape.response;
  return join(
    requestName(request),
    code < 0 ? `error ${errorName(code)}` : code > 0 ? `ok (${code})` : "ok",
    code < 0 ? "" : describePayload(chip, members, payload),
    word ? `(${describeFields(flags, word)})` : "",
  );
}

function describePayload(
  chip: BpmpChip,
  members: Members | undefined,
  payload: Uint8Array,
): string {
  const used = withoutTrailingZeros(payload);
  if (!members) return used.length > 0 ? `[${hexBytes(used)}]` : "";
  const { clocks, resets: reset, domains: domain, zones: zone } = chip;
  const tables: Readonly<Record<string, Ids>> = {
    clock: clocks,
    parent: clocks,
    reset,
    domain,
    zone,
  };
  const value = struct(members).decode(payload);
  const shown = Object.entries(members).map(([name, type]): [string, WireType<unknown>] => {
    if (name in tables) return [name, wire.named(type as WireType<number>, tables[name])];
    if (name !== "parents" && name !== "pairs") return [name, type];
    // These arrays are only as long as the `count` beside them says.
    const items = (value[name] as number[]).slice(0, Math.min(value.count as number, MAX_PARENTS));
    const names = (): string => `[${items.map((id) => nameOrId(clocks, id)).join(", ")}]`;
    return [name, { ...type, format: name === "pairs" ? () => type.format(items) : names }];
  });
  return struct(Object.fromEntries(shown)).format(value);
}

function join(...parts: string[]): string {
  return parts.filter(Boolean).join(" ");
}
