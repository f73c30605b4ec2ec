import { PamuDriver } from "../../../lib/chips/qoriq/pamu/driver.ts";
import { describePaace, type PamuAccess } from "../../../lib/chips/qoriq/pamu/layout.ts";
import { Pamu } from "../../../lib/chips/qoriq/pamu/model.ts";
import { hex, only, type Soc } from "../../library.ts";
import { command, flag, one, option } from "../../shell/command.ts";
import { columns, type Style, table } from "../../shell/style.ts";
import { named, nameOrId, upTo } from "../../shell/types.ts";

const who = one(
  nameOrId(({ soc }) =>
    soc.models(Pamu).flatMap((pamu) => pamu.inspect().devices.map(({ name }) => name))
  ),
);
const address = upTo(2 ** 48 - 1);

/** A device by any of its names, or a LIODN. */
function resolve(soc: Soc, word: string | number): string | number {
  return typeof word === "number" ? word : only(soc.devicesCalled(word), `"${word}"`).name;
}

function liodnOf(soc: Soc, word: string | number): number {
  const name = resolve(soc, word);
  return typeof name === "number" ? name : soc.model(Pamu).liodnOf(name);
}

function usersOf(soc: Soc, liodn: number): { liodn: number; devices: string[] } {
  const users = soc.model(Pamu).inspect().devices.filter((it) => it.liodn === liodn);
  return { liodn, devices: users.map(({ name }) => name) };
}

/** In a tree that no boot loader has filled in, every device has the LIODN 0. */
function showSharing({ liodn, devices }: ReturnType<typeof usersOf>, style: Style): string[] {
  if (devices.length < 2) return [];
  return [style.warn(`this holds for all that have LIODN ${liodn}: ${devices.join(", ")}`)];
}

export const commands = [
  command({
    words: "pamu show",
    summary: "Show the PAMUs, and the LIODN and the window of each device behind them.",
    board: "p4080",
    example: "pamu show",
    run: ({ soc }) => soc.model(Pamu).inspect(),
    show: ({ units, devices }, style) => [
      ...table(
        style,
        ["PAMU", "ADDRESS", "MODE", "TABLE", "VIOLATION"],
        units.map(({ index, address, mode, table, violation }) => [
          `${index}`,
          hex(address),
          mode,
          hex(table),
          violation ? style.bad(`LIODN ${violation.liodn} at ${hex(violation.address)}`) : "-",
        ]),
        [0],
      ),
      ...table(
        style,
        ["DEVICE", "PAMU", "LIODN", "WINDOW"],
        devices.map(({ name, unit, liodn, entry }) => [
          style.name(name),
          `${unit}`,
          `${liodn}`,
          entry ? describePaace(entry) : "no entry",
        ]),
        [1, 2],
      ),
    ],
  }),
  command({
    words: "pamu map",
    summary: "Set the single DMA window of a device or a LIODN.",
    details: "The size is a power of two from 4 KiB, and both addresses are aligned to it.",
    args: { device: who, address: one(address), size: one(address) },
    options: {
      to: option(
        "ADDRESS",
        address,
        "the physical address that the window maps to; by default addresses pass unchanged",
      ),
      access: option(
        "KIND",
        named(() => ["read", "write", "read-write", "none"]),
        "the accesses that the window allows",
      ),
    },
    board: "p4080",
    example: "pamu map dma0 0 0x10000 --to 0x200000; write 0x10 7 --as dma0; read 0x200010",
    run({ soc }, { device, address, size, to, access }) {
      const liodn = liodnOf(soc, device);
      const window = { address, size, target: to, access: access as PamuAccess | undefined };
      soc.driver(PamuDriver).map(liodn, window);
      return usersOf(soc, liodn);
    },
    show: (users, style) => [`LIODN ${users.liodn} has its window`, ...showSharing(users, style)],
  }),
  command({
    words: "pamu unmap",
    summary: "Remove the DMA window of a device or a LIODN.",
    args: { device: who },
    board: "p4080",
    example: "pamu unmap dma0; pamu show",
    run({ soc }, { device }) {
      const liodn = liodnOf(soc, device);
      soc.driver(PamuDriver).unmap(liodn);
      return usersOf(soc, liodn);
    },
    show: (users, style) => [`LIODN ${users.liodn} has no window`, ...showSharing(users, style)],
  }),
  command({
    words: "pamu walk",
    summary: "Show how the PAMU would check and translate an access by a device or a LIODN.",
    args: { device: who, address: one(address) },
    options: { write: flag("check a write instead of a read") },
    board: "p4080",
    example: "pamu map dma0 0 0x10000 --access read; pamu walk dma0 0x10 --write",
    run: ({ soc }, { device, address, write }) =>
      soc.model(Pamu).explain(resolve(soc, device), address, write ? "write" : "read"),
    show: ({ physical, fault, steps }, style) => [
      ...columns(steps.map(({ what, address, text }) => [what, hex(address), text])),
      physical === null ? style.bad(`refused: ${fault}`) : `goes to ${hex(physical)}`,
    ],
  }),
];
