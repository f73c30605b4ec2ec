import type { Dump } from "../../formats/dump/dump.ts";
import { InputError } from "../../engine/support/errors.ts";
import { RegisterBank } from "../../engine/registers/bank.ts";
import type { RegisterInfo } from "../../engine/registers/layout.ts";
import { only } from "../catalog.ts";
import { Device } from "../../platform/device.ts";
import type { DecodeOptions } from "./options.ts";
import { Soc } from "../soc.ts";
import { decoder, type Job } from "../../platform/decoder.ts";

interface RegistersJob extends Job {
  readonly options: DecodeOptions;
}

/** The registers of any modelled block, by the addresses of --board. */
export const regs = decoder({
  takes: ["device"],
  decode({ dump: given, tree, options, report }: RegistersJob): { registers: RegisterInfo[] } {
    if (!tree) {
      throw new InputError("registers differ between chips", { hint: "name one with --board" });
    }
    const soc = new Soc(tree.source, tree, { bare: true, devices: options.devices });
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
    const valueAt = (address: number): number | undefined =>
      registers.find((register) => register.address === address)?.value ?? undefined;
    for (const model of soc.models(Device)) model.checkDump?.(valueAt, report);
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
