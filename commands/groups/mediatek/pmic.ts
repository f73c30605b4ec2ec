import { PmicWrapperDriver } from "../../../lib/chips/mediatek/pwrap/driver.ts";
import { PmicWrapper } from "../../../lib/chips/mediatek/pwrap/model.ts";
import { formatTime, hex } from "../../library.ts";
import { command, one, option } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { upTo } from "../../shell/types.ts";

const board = "mt8173";
const half = upTo(0xffff);

export const commands = [
  command({
    words: "pmic show",
    summary: "Show the link to the PMIC, the wrapper's channels, and its error interrupts.",
    example: "pmic show",
    board,
    run({ soc }) {
      const info = soc.model(PmicWrapper).inspect();
      const [{ driver }] = soc.devicesCalled(info.name);
      return { ...info, errors: driver ? soc.driver(PmicWrapperDriver).errors : [] };
    },
    show: ({ dualIo, cipher, mismatch, flags, channels, errors }, style) => [
      `link: ${dualIo ? "dual" : "single"} I/O, ${cipher ? "encrypted" : "plain"}` +
      (mismatch ? `; ${style.bad(mismatch)}` : ""),
      ...table(
        style,
        ["CHANNEL", "ENABLED", "INIT DONE", "STATE"],
        channels.map(({ name, enabled, initDone, state, address }) => [
          style.name(name),
          ...[enabled, initDone].map((is) => is ? "yes" : style.warn("no")),
          address === null ? state : `${style.warn(state)} ${hex(address, 4)}`,
        ]),
      ),
      ...flags.length > 0 ? [`flags: ${style.warn(flags.join(" "))}`] : [],
      ...errors.map(({ time, causes }) =>
        `${style.dim(formatTime(time))}  interrupt: ${causes.join(" ")}`
      ),
    ],
  }),
  command({
    words: "pmic read",
    summary: "Read a register of the PMIC through the wrapper.",
    args: { address: one(half) },
    example: "pmic read 0x100",
    board,
    run: ({ soc }, { address }) => ({
      address,
      value: soc.driver(PmicWrapperDriver).read(address),
    }),
    show: ({ value }) => hex(value, 4),
  }),
  command({
    words: "pmic write",
    summary: "Write a register of the PMIC through the wrapper.",
    args: { address: one(half), value: one(half) },
    options: { mask: option("BITS", half, "change only these bits") },
    example: "pmic write 0x226 0x40 --mask 0x7f",
    board,
    run({ soc }, { address, value, mask }) {
      const pmic = soc.driver(PmicWrapperDriver);
      if (mask !== undefined) return { address, value: pmic.update(address, mask, value) };
      pmic.write(address, value);
      return { address, value };
    },
    show: ({ address, value }) => `wrote ${hex(value, 4)} to ${hex(address, 4)}`,
  }),
  command({
    words: "pmic init",
    summary: "Reset the wrapper and the PMIC's end of the link, and set the link up again.",
    example: "pmic init",
    board,
    run({ soc }) {
      const start = soc.now;
      soc.driver(PmicWrapperDriver).init();
      return { elapsed: soc.now - start };
    },
    show: ({ elapsed }) => `the link is up after ${formatTime(elapsed)}`,
  }),
];
