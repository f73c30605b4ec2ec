import { readFirmware } from "./image.ts";
import * as table from "./resources.ts";
import { ANY, type ResourceEntry, titleOf } from "./resources.ts";
import { decoder } from "../../platform/decoder.ts";
import { rules } from "./dump_rules.ts";

/** `\x7fELF`, as a little-endian word. */
const ELF = 0x464c_457f;
const RPMSG_RINGS = 2;

/** A remote processor's resource table, alone or in its firmware image. */
export const resources = decoder({
  cpu: "little",
  decode({ dump, report }): { resources: readonly ResourceEntry[] } {
    const { address, bytes } = dump.whole("a resource table's header", table.header.size);
    const resources = dump.sorted().word(address) === ELF
      ? readFirmware(bytes, dump.file).resources
      : table.readResourceTable(bytes, dump.file);

    const ranges = resources.filter((it) => it.type === "carveout" || it.type === "devmem")
      .filter(({ address, size }) => address !== ANY && size > 0);
    ranges.forEach((entry, i) => {
      const other = ranges.slice(0, i).find(({ address, size }) =>
        address < entry.address + entry.size && entry.address < address + size
      );
      if (other) report(rules.resourcesOverlap, { entry: titleOf(entry), other: titleOf(other) });
    });
    const rpmsg = table.rpmsgOf(resources);
    if (rpmsg && rpmsg.vrings.length !== RPMSG_RINGS) {
      report(rules.rpmsgRings, { entry: titleOf(rpmsg), count: rpmsg.vrings.length });
    }
    return { resources };
  },
});
