import { existsSync, readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { it } from "vitest";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** The path of a real board's tree. These are kept beside the project, not in it. */
export const realBoard = (name) => `${ROOT}../shared/boards/${name}.dtb`;

/** `it`, for a test that needs the real trees. Without them the test reports itself skipped. */
export const itWithRealBoards = existsSync(`${ROOT}../shared/boards`) ? it : it.skip;

/** The same, for a test that also needs the further trees in `../shared/more-boards`. */
export const itWithMoreBoards = existsSync(`${ROOT}../shared/more-boards`)
  ? itWithRealBoards
  : it.skip;

/** A tree's source as `boot` takes it. */
export const dts = (text) => new TextEncoder().encode(text);

/** The source of a built-in board, for a test to edit. */
export function boardSource(name) {
  const files = readdirSync(`${ROOT}lib`, { recursive: true });
  const file = files.find((path) => path.endsWith(`/boards/${name}.dts`));
  return readFileSync(`${ROOT}lib/${file}`, "utf8");
}
