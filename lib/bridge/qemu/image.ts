// The kinds of file that can be booted, from Linux's arm64/booting.rst and arm/booting.rst.
import { struct, wire } from "../../engine/registers/wire.ts";
import { InputError } from "../../engine/support/errors.ts";
import { hex } from "../../engine/support/format.ts";
import { MIB } from "../../engine/support/units.ts";
import { ElfFile, type ElfSegment, isElf } from "../../formats/elf_file.ts";
import { EM_AARCH64, machines } from "../../formats/elf_layout.ts";
import type { HostCpu } from "../../platform/host_cpu.ts";

const { u32, u64 } = wire;
const arm64Header = struct({
  code: wire.padding(8),
  textOffset: u64,
  imageSize: u64,
  rest: wire.padding(32),
  magic: u32,
});
const zImageHeader = struct({ code: wire.padding(0x24), magic: u32 });
const ARM64_MAGIC = 0x644d5241;
const ZIMAGE_MAGIC = 0x016f2818;
/** For an Image from before Linux 3.17, whose header gives no size. */
const OLD_TEXT_OFFSET = 0x80000;
/** A zImage that lies this far up need not move itself before it unpacks. */
const ZIMAGE_OFFSET = 32 * MIB;
/** Boot loaders and test programs may have a kernel's header too, but are smaller. */
const SMALLEST_KERNEL = 2 * MIB;

const NAMES = { aarch64: "AArch64", armv7: "ARMv7" };
/** The first bytes of files that people try to boot, and what to do instead. */
const OTHER_KINDS: readonly { magic: readonly number[]; advice: string }[] = [
  { magic: [0x1f, 0x8b], advice: "it is compressed: unpack it with gunzip" },
  { magic: [0x27, 0x05, 0x19, 0x56], advice: "it is a uImage: unpack it with dumpimage" },
  { magic: [0xd0, 0x0d, 0xfe, 0xed], advice: "it is a device tree, for --board, or a FIT image" },
];

/** Bytes to put at a physical address. The rest of `size` is cleared. */
export interface Piece {
  readonly address: number;
  readonly size: number;
  readonly data: Uint8Array;
}

export interface Image {
  /** Whether it has the header and the size of a Linux kernel. */
  readonly isKernel: boolean;
  readonly entry: number;
  readonly pieces: readonly Piece[];
  /** The file, if it is an ELF file, which may name its functions. */
  readonly elf?: Uint8Array;
}

/** Where an image is going. */
export interface ImageTarget {
  readonly host: HostCpu;
  /** Where DRAM begins. */
  readonly dram: number;
  /** The address that the user gave. */
  readonly at?: number;
}

export function readImage(bytes: Uint8Array, file: string, target: ImageTarget): Image {
  const { host, dram, at } = target;
  const refusal = (reason: string): InputError => new InputError(`${file}: ${reason}`);
  const checkIsFor = (architecture: HostCpu["architecture"], what: string): void => {
    if (architecture === host.architecture) return;
    const own = NAMES[host.architecture];
    throw refusal(`${what} is for ${NAMES[architecture]}, but the CPU of ${host.chip} is ${own}`);
  };
  const whole = (usual: number, size = 0): Image => {
    const address = at ?? usual;
    if (address % 4 !== 0) throw refusal(`code cannot start at ${hex(address)}: it is not aligned`);
    const piece = { address, size: Math.max(size, bytes.length), data: bytes };
    return { isKernel: bytes.length >= SMALLEST_KERNEL, entry: address, pieces: [piece] };
  };

  if (bytes.length === 0) throw refusal("the file is empty");
  if (isElf(bytes)) {
    if (at !== undefined) throw refusal("an ELF file says where it goes, so leave out --at");
    const elf = new ElfFile(bytes, file);
    if (elf.machine !== EM_AARCH64 && elf.machine !== machines.arm) {
      throw refusal(`this ELF file is not for an Arm CPU: its e_machine is ${elf.machine}`);
    }
    checkIsFor(elf.machine === EM_AARCH64 ? "aarch64" : "armv7", "this ELF file");
    return { ...imageOfElf(elf), elf: bytes };
  }
  const header = bytes.length >= arm64Header.size ? arm64Header.decode(bytes) : undefined;
  if (header?.magic === ARM64_MAGIC) {
    checkIsFor("aarch64", "an arm64 Image");
    const offset = header.imageSize === 0n ? OLD_TEXT_OFFSET : Number(header.textOffset);
    return whole(dram + offset, Number(header.imageSize));
  }
  if (bytes.length >= zImageHeader.size && zImageHeader.decode(bytes).magic === ZIMAGE_MAGIC) {
    checkIsFor("armv7", "a zImage");
    return whole(dram + ZIMAGE_OFFSET);
  }
  if (at !== undefined) return { ...whole(at), isKernel: false };
  const other = OTHER_KINDS.find(({ magic }) => magic.every((byte, i) => bytes[i] === byte));
  const advice = other?.advice ?? "give raw bytes their address with --at";
  throw refusal(`not an ELF file, an arm64 Image or a zImage; ${advice}`);
}

/** The MMU is off, so a program that is linked for a virtual address starts at its physical one. */
function imageOfElf(elf: ElfFile): Image {
  const segments = elf.segments();
  const contents = elf.contentAddresses();
  const holdsEntry = (start: bigint, size: number): boolean =>
    elf.entry >= start && elf.entry - start < size;
  const first = segments.find(({ virtual, size }) => holdsEntry(virtual, size));
  if (!first && !segments.some(({ physical, size }) => holdsEntry(physical, size))) {
    throw elf.error(`the entry point, ${hex(elf.entry)}, is in no segment`);
  }
  return {
    isKernel: false,
    entry: Number(first ? elf.entry - first.virtual + first.physical : elf.entry),
    pieces: segments.flatMap((segment) => pieceOf(segment, contents)),
  };
}

/** A linker that is only told `-Ttext` puts the file's headers below that, where no RAM may be. */
function pieceOf(segment: ElfSegment, contents: readonly bigint[]): Piece | [] {
  const { physical, virtual, size, data } = segment;
  const offsets = contents.map((address) => Number(address - virtual)).filter((it) => it >= 0);
  const skipped = contents.length === 0 ? 0 : Math.min(...offsets);
  if (skipped >= size) return [];
  return {
    address: Number(physical) + skipped,
    size: size - skipped,
    data: data.subarray(skipped),
  };
}
