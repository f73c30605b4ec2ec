// The guest's root file system, as a cpio archive: see Linux's early-userspace/buffer-format.rst.
import { readFileSync } from "node:fs";
import { joinBytes, stringBytes } from "../../lib/formats/devicetree/bytes.ts";
import type { CoreFirmware } from "./firmware.ts";
import type { Module } from "./modules.ts";

const FOLDER = 0o040755;
const PROGRAM = 0o100755;
const FILE = 0o100644;

const encoder = new TextEncoder();

export function initrdOf(
  busybox: string,
  modules: readonly Module[],
  firmware: readonly CoreFirmware[],
): Uint8Array {
  const order = modules.map(({ name }) => `${name}\n`).join("");
  return joinBytes([
    ...["bin", "dev", "modules", "proc", "sys", "tmp"].map((name) => entry(name, FOLDER)),
    entry("init", PROGRAM, readFileSync(new URL("./init.sh", import.meta.url))),
    entry("bin/busybox", PROGRAM, readFileSync(busybox)),
    entry("modules/order", FILE, encoder.encode(order)),
    ...modules.map(({ name, bytes }) => entry(`modules/${name}.ko`, FILE, bytes)),
    ...firmware.flatMap(({ name, file }) =>
      withFolders(`lib/firmware/${name}`, readFileSync(file))
    ),
    entry("TRAILER!!!", 0),
  ]);
}

function withFolders(path: string, data: Uint8Array): Uint8Array[] {
  const folders = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
  return [...folders.map((folder) => entry(folder, FOLDER)), entry(path, FILE, data)];
}

function entry(path: string, mode: number, data: Uint8Array = new Uint8Array()): Uint8Array {
  const name = stringBytes(path);
  // Inode, mode, owner, group, links, time, size, four device numbers, the name's size, checksum.
  const fields = [0, mode, 0, 0, 1, 0, data.length, 0, 0, 0, 0, name.length, 0];
  const header = `070701${fields.map((field) => field.toString(16).padStart(8, "0")).join("")}`;
  return joinBytes([padded(joinBytes([encoder.encode(header), name])), padded(data)]);
}

function padded(bytes: Uint8Array): Uint8Array {
  return joinBytes([bytes, new Uint8Array(-bytes.length & 3)]);
}
