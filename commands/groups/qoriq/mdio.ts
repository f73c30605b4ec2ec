import {
  type EthernetLink,
  LAST_ADDRESS,
  phyRegisters,
} from "../../../lib/chips/qoriq/ethernet/layout/mii.ts";
import { MdioDriver } from "../../../lib/chips/qoriq/ethernet/driver/mdio.ts";
import { MdioBus } from "../../../lib/chips/qoriq/ethernet/model/mdio.ts";
import { hex } from "../../library.ts";
import { command, one, option, type Type } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { named, oneOf, upTo } from "../../shell/types.ts";

const board = "mpc8272";
const NAMES = Object.keys(phyRegisters) as (keyof typeof phyRegisters)[];
const SHOWN = ["bmcr", "bmsr", "anar", "anlpar"] as const;

const bus = option(
  "NAME",
  named(({ soc }) => soc.models(MdioBus).map(({ name }) => name)),
  "the bus, if the board has several",
);
const phy = one(upTo(LAST_ADDRESS, "a PHY's address has 5 bits"));
const register: Type<number> = {
  parse: (word, session) =>
    /^\d/.test(word)
      ? upTo(LAST_ADDRESS, "a register's number has 5 bits").parse(word, session)
      : phyRegisters[oneOf("register", NAMES).parse(word.toLowerCase(), session)],
  complete: () => NAMES,
};

export function showLink({ up, speed, fullDuplex }: EthernetLink): string {
  return up ? `${speed} ${fullDuplex ? "full" : "half"}` : "none";
}

export const commands = [
  command({
    words: "mdio show",
    summary: "List the PHYs with their links and main registers, without side effects.",
    example: "mdio show",
    board,
    run: ({ soc }) =>
      soc.models(MdioBus).flatMap(({ name, phys }) =>
        phys.map((it) => ({
          address: it.address,
          device: name,
          link: it.link,
          registers: Object.fromEntries(NAMES.map((name) => [name, it.peek(phyRegisters[name])])),
        }))
      ),
    show: (all, style) =>
      all.length === 0 ? "there are no PHYs" : table(
        style,
        ["PHY", "BUS", "LINK", ...SHOWN.map((name) => name.toUpperCase())],
        all.map(({ address, device, link, registers }) => [
          String(address),
          style.name(device),
          showLink(link),
          ...SHOWN.map((name) => hex(registers[name], 4)),
        ]),
      ),
  }),
  command({
    words: "mdio read",
    summary: "Have the host's driver read a register of a PHY.",
    details: `A register is a number, or one of ${NAMES.join(", ")}.`,
    args: { phy, register: one(register) },
    options: { bus },
    example: "mdio read 0 bmsr",
    board,
    run: ({ soc }, { phy, register, bus }) => (
      { value: soc.driver(MdioDriver, bus).read(phy, register) }
    ),
    show: ({ value }) => hex(value, 4),
  }),
  command({
    words: "mdio write",
    summary: "Have the host's driver write a register of a PHY.",
    args: { phy, register: one(register), value: one(upTo(0xffff)) },
    options: { bus },
    example: "mdio write 0 bmcr 0x6100; mdio show 0",
    board,
    run({ soc }, { phy, register, value, bus }) {
      soc.driver(MdioDriver, bus).write(phy, register, value);
      return { phy, register, value };
    },
    show: ({ phy, register, value }) =>
      `wrote ${hex(value, 4)} to register ${register} of PHY ${phy}`,
  }),
];
