// The L3 interconnect's error logging, as Linux's omap_l3_noc.c reads it. The words for the IPU and
// the DSP are those that its OMAP5 patch quotes from boards.
import { windowsOf } from "../../../../formats/devicetree/addresses.ts";
import type { TreeNode } from "../../../../formats/devicetree/node.ts";
import type { Initiator } from "../../../../engine/bus/initiator.ts";
import type { InterruptLine } from "../../../../engine/bus/interrupt.ts";
import type { RegisterValues } from "../../../../engine/registers/layout.ts";
import type { Access } from "../../../../engine/bus/rules.ts";
import type { DeviceContext } from "../../../../platform/binding.ts";
import { Device } from "../../../../platform/device.ts";
import { nodesLike } from "../prcm/tree.ts";
import { type Domain, type Variant, variants } from "./chips.ts";
import {
  APPLICATION,
  decodeLog,
  errorLog,
  flagmux,
  type L3Error,
  main,
  OPCODES,
  request,
} from "./layout.ts";
import { rules } from "./rules.ts";

const UNIDENTIFIED = 0x3f;

interface Target {
  readonly name: string;
  readonly address: number;
  readonly log: RegisterValues<typeof errorLog>;
}

/** The L3 interconnect: it logs the accesses that fail, and interrupts. */
export class L3 extends Device {
  override readonly standIns: readonly string[] = [
    "every master reaches a peripheral L4 through its last port",
    "on DRA7 the target DMM_P2 logs holes; a standard error holds the whole address",
    "a DSP's accesses are a supervisor's, all others a user's; no error is a debugger's",
  ];
  readonly #variant: Variant;
  readonly #context: DeviceContext;
  readonly #targets = new Map<string, Target>();
  readonly #flags: (() => number)[] = [];
  readonly #line: InterruptLine;
  /** How many errors each target could not log. */
  readonly #lost = this.keep<Record<string, number>>({});

  constructor(context: DeviceContext) {
    super(context);
    this.#context = context;
    this.#variant = variants[context.compatible];
    this.#variant.domains.forEach((domain, i) => this.#addDomain(domain, `clk${i + 1}`));
    this.interrupt(0, { name: "debug" });
    this.#line = this.interrupt(1, { name: "application" });
    this.onHole((access, from) => {
      if (carries(this.node.parent!, access.address)) this.refuse(access, from);
    });
  }

  /** The errors that are logged and not yet cleared. */
  logged(): L3Error[] {
    return this.#withErrors().map((target) => this.#decode(target));
  }

  /** @internal Logs an access that got no answer. */
  refuse({ verb, address }: Access, from: Initiator): void {
    const { masters, masterField, fallback } = this.#variant;
    const routed = this.#targetAt(address);
    const { name, log } = this.#targets.get(routed ?? fallback)!;
    if (log.main) {
      this.#lost[name] = (this.#lost[name] ?? 0) + 1;
      return;
    }
    const master = this.#masterOf(from);
    const id = Object.keys(masters).map(Number).find((id) => masters[id] === master);
    const masterWord = masterField.put(id ?? UNIDENTIFIED);
    const opcode = OPCODES.indexOf(verb === "read" ? "Read" : "Write");
    const info = request.supervisor.put(Number(master?.startsWith("DSP") ?? false));
    if (routed) {
      log.cinfoMstaddr = masterWord;
      log.cinfoOpcode = opcode;
      log.cinfoInfo = info;
    } else {
      log.mstaddr = masterWord;
      log.hdr = opcode;
      log.info = info;
      log.slvofslsb = address;
    }
    log.main = main.custom.put(Number(routed !== undefined), main.valid.mask);
    this.#update();
  }

  override diagnose(): void {
    for (const target of this.#withErrors()) {
      this.report(rules.notCleared, {
        target: target.name,
        main: target.address + errorLog.main.offset,
        lost: this.#lost[target.name] ?? 0,
        message: this.#decode(target).message,
      });
    }
  }

  #addDomain({ window, flagmux: offset, inputs }: Domain, name: string): void {
    const base = this.window(window).address;
    const byOffset = new Set<number>();
    // Two inputs can share a log; the first then stands for both.
    const targets = inputs.map((input) => {
      if (!input || byOffset.has(input[1])) return undefined;
      byOffset.add(input[1]);
      return this.#addTarget(input[0], base + input[1]);
    });
    const flags = (): number =>
      targets.reduce((bits, target, bit) => target?.log.main ? bits | 1 << bit : bits, 0) &
      mux.mask[APPLICATION];
    const mux: RegisterValues<typeof flagmux> = this.map(flagmux, {
      at: base + offset,
      name,
      hooks: { regerr: { value: (type) => type === APPLICATION ? flags() : 0 } },
      onChange: () => this.#update(),
    });
    this.#flags.push(flags);
  }

  #addTarget(listed: string, address: number): Target {
    // Linux's table for DRA7 calls two targets VCP1.
    const name = this.#targets.has(listed) ? `${listed}_2` : listed;
    const clear = (value: number): void => {
      if (!main.clear.get(value)) return;
      log.main = 0;
      delete this.#lost[name];
      this.#update();
    };
    const log: Target["log"] = this.map(errorLog, {
      at: address,
      name: name.toLowerCase().replace(" ", "_"),
      hooks: { main: { onWrite: clear } },
    });
    const target = { name, address, log };
    this.#targets.set(name, target);
    return target;
  }

  #withErrors(): Target[] {
    return [...this.#targets.values()].filter(({ log }) => log.main !== 0);
  }

  #decode({ name, log }: Target): L3Error {
    return decodeLog(this.#variant, name, (register) => log[register]);
  }

  #targetAt(address: number): string | undefined {
    return this.#variant.routes.find(([, start, size]) => within(address, start, size))?.[0];
  }

  #masterOf(from: Initiator): string | undefined {
    if (from.kind === "host") return "MPU";
    const { origins } = this.#variant;
    const node = nodesLike(this.node.tree, /^ti,.*-(ipu|dsp|iommu|sdma)$/)
      .find((node) => this.#context.busOf(node).initiator === from);
    if (!node) return undefined;
    const keys = [this.#targetAt(windowsOf(node)[0]?.address), ...node.compatible];
    return origins[keys.find((key) => key && Object.hasOwn(origins, key)) ?? ""];
  }

  #update(): void {
    this.#line.set(this.#flags.some((flags) => flags() !== 0));
  }
}

const within = (address: number, start: number, size: number): boolean =>
  address >= start && address < start + size;

/** Whether an address belongs to the bus that the interconnect's node is on. */
function carries(bus: TreeNode, address: number): boolean {
  const ranges = bus.cells("ranges");
  // The interconnect has 32-bit addresses, so only the cells of the parent bus vary.
  const width = 2 + (bus.parent?.cell("#address-cells") ?? 1);
  if (ranges.length === 0 || ranges.length % width !== 0) return address < 2 ** 32;
  return ranges.some((size, i) => i % width === width - 1 && within(address, ranges[i - 1], size));
}

/** The board's L3 interconnect, if it has one. */
export function interconnectOf(context: DeviceContext): L3 | undefined {
  const [node] = nodesLike(context.node.tree, /^ti,(omap[45]|dra7)-l3-noc$/);
  return node && context.modelOf(node, L3);
}
