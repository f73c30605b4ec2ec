// Runs one driver's check: on each of its boards, with nominal latencies and under some seeds.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { boot, loadDriver, type NativeArgument, type NativeDriver, type Soc } from "../../mod.ts";
import { buildTree } from "./build.ts";

const SEEDS = [undefined, 1, 2, 3, 4];

export interface Board {
  /** Below Linux's `arch`. */
  readonly file: string;
  /** Source to append, as a boot loader or a test bench would change the tree. */
  readonly addition?: string;
}

export interface Check<B extends Board = Board> {
  readonly driver: string;
  readonly shows: string;
  readonly boards: readonly B[];
  /** It fails by throwing, or by leaving a finding, a warning or an error unclaimed. */
  run(kernel: Kernel, board: B): void;
}

/** The stand-in with Linux's drivers, on a bare machine. */
export class Kernel {
  readonly soc: Soc;
  readonly linux: string;
  readonly call: NativeDriver["call"];
  readonly call64: NativeDriver["call64"];
  readonly start: NativeDriver["start"];
  #log: string[] = [];

  constructor(soc: Soc, driver: NativeDriver, linux: string) {
    this.soc = soc;
    this.linux = linux;
    ({ call: this.call, call64: this.call64, start: this.start } = driver);
  }

  /** Calls a function that must return 0. */
  do(name: string, ...args: NativeArgument[]): void {
    const result = this.call(name, ...args);
    assert.equal(result, 0, `${name}(${args.join(", ")}) returns ${result}`);
  }

  /** Calls a function that fills in a string, given first with its size. */
  text(name: string, size: number, ...args: NativeArgument[]): string {
    const bytes = new Uint8Array(size);
    this.call(name, bytes, size, ...args);
    return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
  }

  probe(...drivers: string[]): void {
    for (const driver of drivers) {
      const bound = this.call("probe", driver);
      assert.ok(bound > 0, `the probe of ${driver} gives ${bound}`);
    }
  }

  /** The paths of the enabled nodes that have a property. There must be one. */
  nodesWith(property: string): string[] {
    const nodes = this.soc.tree.nodes().filter((node) => node.enabled && node.has(property));
    assert.ok(nodes.length > 0, `no node has ${property}`);
    return nodes.map(({ path }) => path);
  }

  /** Takes a line that must be there out of the kernel's log. */
  claimLine(pattern: RegExp): void {
    const index = this.log.findIndex((line) => pattern.test(line));
    assert.ok(index >= 0, `the log has no line like ${pattern}`);
    this.#log.splice(index, 1);
  }

  /** Takes all such lines out of the log. */
  claimLines(pattern: RegExp): void {
    this.#log = this.log.filter((line) => !pattern.test(line));
  }

  /** Takes the findings so far, which must be just these. */
  claimFindings(...ids: string[]): void {
    assert.deepEqual(this.soc.findings.map(({ id }) => id), ids);
    this.soc.clearFindings();
  }

  get log(): readonly string[] {
    this.#log.push(...this.text("dmesg", 1 << 16).split("\n").filter(Boolean));
    return this.#log;
  }

  /** What is wrong once the machine has come to rest. */
  complaints(): string[] {
    this.soc.advance(10_000_000);
    this.soc.why();
    return [...this.log.filter((line) => !line.startsWith("info")), ...findingsOf(this.soc)];
  }
}

const findingsOf = (soc: Soc) => soc.findings.map(({ id, message }) => `${message} [${id}]`);

const trees = new Map<Board, Uint8Array>();

/** Returns what went wrong first, if anything did. */
export async function run(check: Check, linux: string, image: string): Promise<string[]> {
  for (const board of check.boards) {
    if (!trees.has(board)) trees.set(board, buildTree(linux, board.file, board.addition));
    for (const seed of SEEDS) {
      const soc = await boot(trees.get(board), { bare: true, seed });
      const kernel = new Kernel(soc, await loadDriver(soc, image), linux);
      const problems: string[] = [];
      try {
        kernel.call("boot", trees.get(board)!, Number(soc.bus.byteOrder === "big"));
        check.run(kernel, board);
      } catch (error) {
        const place = /conformance\/suites\/(\w+\.ts:\d+)/.exec((error as Error).stack ?? "");
        problems.push(`${place?.[1] ?? "boot"}: ${(error as Error).message}`);
      }
      try {
        problems.push(...kernel.complaints());
      } catch (error) {
        // A driver that was stopped cannot be asked for its log.
        problems.push(...problems.length > 0 ? [] : [String(error)], ...findingsOf(soc));
      }
      const where = `on ${nameOf(board)}${seed === undefined ? "" : ` with seed ${seed}`}:`;
      if (problems.length > 0) return [where, ...problems];
    }
  }
  return [];
}

export function nameOf({ file }: Board): string {
  return basename(file, ".dts");
}
