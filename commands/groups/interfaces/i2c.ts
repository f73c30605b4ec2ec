import { CpmI2cDriver } from "../../../lib/chips/qoriq/cpm/driver/i2c.ts";
import { CpmI2c } from "../../../lib/chips/qoriq/cpm/model/i2c.ts";
import { hex, hexBytes, type Soc } from "../../library.ts";
import { command, many, one, option, optional } from "../../shell/command.ts";
import { counted } from "../../shell/style.ts";
import { byte, device, upTo } from "../../shell/types.ts";

const address = one(upTo(0x7f, "an I2C address has 7 bits"));
const options = {
  bus: option("NAME", device, "which bus, if the board has both the BPMP's and a CPM's"),
};

type Master = Pick<CpmI2cDriver, "scan" | "read" | "write">;

function masterOf(soc: Soc, name: string | undefined): Master {
  const isBpmp = name === undefined
    ? soc.models(CpmI2c).length === 0 && soc.devices().some(({ kind }) => kind === "bpmp")
    : soc.devicesCalled(name)[0].kind === "bpmp";
  return isBpmp ? soc.bpmp.i2c : soc.driver(CpmI2cDriver, name);
}

export const commands = [
  command({
    words: "i2c scan",
    isDefault: true,
    summary: "List the addresses that answer on the I2C bus of the BPMP or of a CPM.",
    options,
    example: "i2c scan",
    run: ({ soc }, { bus }) => ({ addresses: masterOf(soc, bus).scan() }),
    show: ({ addresses }) => addresses.map((it) => hex(it, 2)).join(" ") || "no device answers",
  }),
  command({
    words: "i2c read",
    summary: "Read bytes from a device, starting at a register.",
    args: { address, register: one(byte), length: optional(byte) },
    options,
    example: "i2c read 0x3c 0x10 4",
    run: ({ soc }, { address, register, length, bus }) => (
      { address, register, bytes: masterOf(soc, bus).read(address, register, length) }
    ),
    show: ({ bytes }) => hexBytes(bytes),
  }),
  command({
    words: "i2c write",
    summary: "Write bytes to a device, starting at a register.",
    args: { address, register: one(byte), bytes: many(byte) },
    options,
    example: "i2c write 0x3c 0x10 0xca 0xfe",
    run({ soc }, { address, register, bytes, bus }) {
      masterOf(soc, bus).write(address, register, bytes);
      return { address, register, bytes };
    },
    show: ({ address, register, bytes }) =>
      `wrote ${counted(bytes.length, "byte")} to ${hex(address, 2)}, from register ${
        hex(register, 2)
      } on`,
  }),
];
