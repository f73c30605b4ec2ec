// A memory at one moment: a tree of pages that shares all unchanged branches with the one before.
import { checkRange } from "../support/errors.ts";
import { groupBy } from "../support/group_by.ts";
import { PAGE_SIZE } from "./page.ts";

/** A page of an image. Its `bytes` may be the live page's, until that is next written. */
export interface SavedPage {
  bytes: Uint8Array;
}

/** What a page number now holds; `undefined` for zeros. */
export type PageChange = readonly [index: number, page: SavedPage | undefined];

/** A branch that would be empty is left out, so that equal contents make equal trees. */
type Tree = SavedPage | readonly Tree[] | undefined;

const FAN_OUT = 64;
/** How many pages the root spans: all of a 48-bit address space. */
const ROOT_SPAN = FAN_OUT ** 6;
const EMPTY: readonly Tree[] = new Array(FAN_OUT).fill(undefined);

/** The pages of a memory that hold anything, by page number. An image never changes. */
export class RamImage {
  static readonly BLANK: RamImage = new RamImage(undefined);
  readonly root: Tree;

  constructor(root: Tree) {
    this.root = root;
  }

  static from(pages: ReadonlyMap<number, Uint8Array>): RamImage {
    for (const [index, bytes] of pages) {
      checkRange("a page number", index, 0, ROOT_SPAN - 1);
      checkRange("the size of a page", bytes.length, PAGE_SIZE, PAGE_SIZE);
    }
    return RamImage.BLANK.with([...pages].map(([index, bytes]) => [index, { bytes }]));
  }

  get(index: number): SavedPage | undefined {
    let tree = this.root;
    for (let span = ROOT_SPAN; span > 1; span /= FAN_OUT) {
      tree = branchesOf(tree)[slotOf(index, span)];
    }
    return tree as SavedPage | undefined;
  }

  keys(): number[] {
    return [...this.toMap().keys()];
  }

  /** Use the bytes before the memory is next written. */
  toMap(): Map<number, Uint8Array> {
    return new Map(RamImage.BLANK.changesTo(this).map(([index, page]) => [index, page!.bytes]));
  }

  with(changes: readonly PageChange[]): RamImage {
    return changes.length === 0 ? this : new RamImage(changed(this.root, ROOT_SPAN, changes));
  }

  /** The pages that `other` does not share with this image, in order. */
  changesTo(other: RamImage): PageChange[] {
    const changes: PageChange[] = [];
    const compare = (from: Tree, to: Tree, first: number, span: number): void => {
      if (from === to) return;
      if (span === 1) {
        changes.push([first, to as SavedPage | undefined]);
        return;
      }
      const step = span / FAN_OUT;
      for (let slot = 0; slot < FAN_OUT; slot++) {
        compare(branchesOf(from)[slot], branchesOf(to)[slot], first + slot * step, step);
      }
    };
    compare(this.root, other.root, 0, ROOT_SPAN);
    return changes;
  }
}

function changed(tree: Tree, span: number, changes: readonly PageChange[]): Tree {
  if (span === 1) return changes[0][1];
  const branches = [...branchesOf(tree)];
  for (const [slot, own] of groupBy(changes, ([index]) => slotOf(index, span))) {
    branches[slot] = changed(branches[slot], span / FAN_OUT, own);
  }
  return branches.some((branch) => branch !== undefined) ? branches : undefined;
}

function branchesOf(tree: Tree): readonly Tree[] {
  return (tree ?? EMPTY) as readonly Tree[];
}

/** Which branch of a tree that spans so many pages leads to a page. */
function slotOf(index: number, span: number): number {
  return Math.floor(index / (span / FAN_OUT)) % FAN_OUT;
}
