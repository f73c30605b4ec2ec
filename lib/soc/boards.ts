import type { BoardSource } from "../platform/family.ts";
import { families } from "./families.ts";

const sources = new Map<string, BoardSource>([
  ["lab", () => import("./boards/lab.dts", { with: { type: "text" } })],
  ...families.flatMap(({ boards }) => Object.entries(boards)),
]);

/** The names of the built-in boards. */
export const boards: readonly string[] = [...sources.keys()];

/** A built-in board's DTS. It is imported and not read, so that it needs no permission. */
export async function boardSource(name: string): Promise<string> {
  return (await sources.get(name)!()).default;
}
