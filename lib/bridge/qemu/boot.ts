// From files and options to a guest that is ready to run.
import { basename, dirname } from "node:path";
import { ADDRESS_LIMIT } from "../../engine/bus/address_map.ts";
import { checkRange, InputError, SocError } from "../../engine/support/errors.ts";
import { GIB } from "../../engine/support/units.ts";
import type { DeviceTree } from "../../formats/devicetree/node.ts";
import type { HostCpu } from "../../platform/host_cpu.ts";
import { kindOf, pathOf, readFileNow } from "../../soc/files.ts";
import { loadHostCpus } from "../../soc/load_families.ts";
import type { Soc } from "../../soc/soc.ts";
import { type Guest, type GuestFile, type GuestOptions, guests } from "./api.ts";
import { BOOT_ENTRY } from "./boot_code.ts";
import { compileProgram, isSource } from "./compile.ts";
import { gicOf, mapGic } from "./gic.ts";
import { QemuGuest } from "./guest.ts";
import { readImage } from "./image.ts";
import { carryOut, dramOf, planLoad } from "./loader.ts";
import { MemoryFile } from "./memory.ts";
import { Places } from "./places.ts";
import { Qemu } from "./process.ts";
import { conduitOf, deriveTree } from "./tree.ts";

const LARGEST_FILE = GIB;
/** The room in `sockaddr_un`, less the closing zero. */
const LONGEST_SOCKET_PATH = 107;

export async function boot(soc: Soc, source: GuestFile, options: GuestOptions): Promise<Guest> {
  const { at, append, gdb } = options;
  const host = await hostCpuOf(soc.tree, soc.board);
  checkIsFree(soc);
  if (at !== undefined) checkRange("an image's address", at, 0, ADDRESS_LIMIT - 1);
  if (gdb !== undefined) checkSocket(gdb);
  const [dram] = dramOf(soc, host);
  if (!dram) throw new InputError(`the board ${soc.board} has no DRAM that its CPU can start in`);

  const { bytes, file } = read(source, "the image");
  const target = { host, dram: dram.address };
  const image = isSource(file)
    ? readImage(compileProgram(file, host, at ?? dram.address), file, target)
    : readImage(bytes, file, { ...target, at });
  const initrd = options.initrd === undefined ? undefined : read(options.initrd, "the initrd");
  const places = new Places();
  if (image.elf) places.addFile(image.elf, file);
  for (const source of [options.symbols ?? []].flat()) {
    const symbols = read(source, "the symbols");
    places.addFile(symbols.bytes, symbols.file);
  }
  const gic = gicOf(soc.tree);
  const tree = deriveTree(soc, host, append);
  const conduit = conduitOf(tree);
  const plan = planLoad(soc, { host, conduit, image, file, initrd, tree });

  const memoryFile = MemoryFile.of(soc).descriptor;
  const qemu = Qemu.start({ host, gicVersion: gic.version, conduit, memoryFile, gdb });
  carryOut(soc, plan);
  mapGic(qemu, gic);
  qemu.order("start", plan.bootPage + BOOT_ENTRY);
  const guest = new QemuGuest(soc, qemu, { name: basename(file), image, plan, places, gic });
  guests.set(soc, guest);
  return guest;
}

/** Throws for a board whose CPU socsh cannot run. */
export async function hostCpuOf(tree: DeviceTree, board: string): Promise<HostCpu> {
  const all = await loadHostCpus();
  for (const id of tree.root.compatible) {
    const host = all.find(({ compatible }) => compatible.includes(id));
    if (host) return host;
  }
  const chips = all.map(({ chip }) => chip).join(", ");
  throw new InputError(`the board ${board} cannot run a real binary; boards with ${chips} can`);
}

function checkIsFree(soc: Soc): void {
  soc.internals.runner.checkCanBlock();
  if (!soc.bare) {
    throw new SocError("a guest needs a bare machine, since it brings its own drivers", {
      hint: "boot with { bare: true }, or write `export const bare = true` in a scenario",
    });
  }
  if (soc.internals.runner.runCpuUntil) {
    throw new SocError("the machine's CPU already runs a guest", { hint: "`cpu stop` ends it" });
  }
}

/** QEMU removes whatever is at the path before it listens there. */
function checkSocket(path: string): void {
  if (new TextEncoder().encode(path).length > LONGEST_SOCKET_PATH) {
    throw new InputError(`${path}: a socket's path has at most ${LONGEST_SOCKET_PATH} bytes`);
  }
  if (/^(tcp:)?[\w.]*:\d+$|^\d*$/.test(path)) {
    throw new InputError(`GDB attaches to a Unix socket, such as ./gdb.sock, not to "${path}"`);
  }
  if (kindOf(dirname(path)) !== "folder") throw new InputError(`${path}: no such folder`);
  if (kindOf(path) !== undefined && !Deno.statSync(path).isSocket) {
    throw new InputError(`${path}: it exists, and is no socket`);
  }
}

function read(source: GuestFile, what: string): { bytes: Uint8Array; file: string } {
  if (source instanceof Uint8Array) return { bytes: source, file: what };
  const file = pathOf(source);
  return { bytes: readFileNow(file, LARGEST_FILE), file };
}
