import { checkTree, loadTree } from "../../mod.ts";
import { dts } from "./boards.ts";

/** A built-in board's tree, with an overlay. */
export const changed = (text, board = "tegra186") =>
  loadTree(board, { overlay: [dts(`/dts-v1/; /plugin/; ${text}`)] });

/** What `checkTree` finds there, each as `id path`. */
export const found = async (...args) =>
  checkTree(await changed(...args)).map(({ id, path }) => `${id} ${path}`);
