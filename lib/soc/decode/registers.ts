import type { Dump } from "../../formats/dump/dump.ts";
import { InputError } from "../../engine/support/errors.ts";
import { hex } from "../../engine/support/format.ts";
import { RegisterBank } from "../../engine/registers/bank.ts";
import type { RegisterInfo } from "../../engine/registers/layout.ts";
import { common, doorbell, masters } from "../../chips/tegra/hsp/layout.ts";
import { Hsp } from "../../chips/tegra/hsp/model.ts";
import { rules as hspRules } from "../../chips/tegra/hsp/rules.ts";
import { only } from "../catalog.ts";
import { builtInBindings } from "../bindings.ts";
import { Soc } from "../soc.ts";
import { decoder, type Job } from "../../platform/decoder.ts";
import { rules } from "./rules.ts";

/** The registers of any modelled block, by the addresses of --board. */
export const regs = decoder({
  takes: ["device"],
  decode({ dump: given, tree, options, report }): { registers: RegisterInfo[] } {
    if (!tree) {
      throw new InputError("registers differ between chips", { hint: "name one with --board" });
    }
    const soc = new Soc(
      tree.source,
      tree,
      { bare: true, devices: options.devices },
      builtInBindings,
    );
    const device = options.device && only(soc.devicesCalled(options.device), `"${options.device}"`);
    const hasAddresses = given.start > 0 || options.at !== undefined;
    const dump = (device && !hasAddresses ? given.movedTo(device.address ?? 0) : given).sorted();
    const registers = registersIn(soc, dump).filter((it) => !device || it.device === device.name);
    if (registers.length === 0) {
      const owner = device ? device.name : `a modelled block of ${tree.source.split("/").at(-1)}`;
      const hint = hasAddresses || device
        ? "the shell's `regs` lists their addresses"
        : "it has offsets, not addresses: say where it begins with --device or --at";
      throw dump.error(`has no register of ${owner}`, hint);
    }
    for (const hsp of soc.models(Hsp)) judgeHsp(hsp, registers, soc, report);
    return { registers };
  },
});

function registersIn({ internals }: Soc, dump: Dump): RegisterInfo[] {
  const touched = internals.addressMap.regions.filter(({ start, end }) =>
    dump.pieces.some(({ address, bytes }) => address < end && address + bytes.length > start)
  );
  return [...new Set(touched.map(({ target }) => target))].flatMap((bank) =>
    bank instanceof RegisterBank ? bank.inspectDump((...where) => dump.word(...where) ?? null) : []
  );
}

function judgeHsp(hsp: Hsp, found: readonly RegisterInfo[], soc: Soc, report: Job["report"]): void {
  const valueAt = (address: number): number | undefined =>
    found.find((register) => register.address === address)?.value ?? undefined;
  const dimensioning = hsp.address + common.intDimensioning.offset;
  const real = valueAt(dimensioning);
  const modelled = soc.bus.read32(dimensioning);
  if (real !== undefined && real !== modelled) {
    report(rules.dimensions, { device: hsp.name, found: hex(real, 8), modelled: hex(modelled, 8) });
  }
  for (const { name, address } of hsp.doorbells()) {
    const enable = address + doorbell.enable.offset;
    const unheard = (valueAt(address + doorbell.raw.offset) ?? 0) & ~(valueAt(enable) ?? -1);
    for (const [master, { mask, shift: bit }] of Object.entries(masters)) {
      // A boot loader leaves the CPU's doorbell disabled on purpose, and polls.
      if (!(unheard & mask) || (name === "ccplex" && master !== "ccplex")) continue;
      report(hspRules.ringWhileDisabled, { doorbell: name, master, bit, enable });
    }
  }
}
