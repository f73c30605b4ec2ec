import { readdirSync, readFileSync } from "node:fs";
import { boot } from "../../../../mod.ts";
import { SecureProxyPort } from "../../../../lib/chips/ti/k3/mod.ts";
import { boardSource, dts, ROOT } from "../../../support/boards.ts";
import { compile } from "../../../support/firmware.ts";
import { bytes } from "../../../support/machine.ts";

export const R5F = "main_r5fss0_core0";
export const M4F = "mcu_m4fss";
export const PROXY = { data: 0x4d00_0000, status: 0x4a60_0000 };

/** The ids that `why` would give, once things have had time to go wrong. */
export function stuck(soc) {
  soc.advance(50_000_000);
  return soc.why().causes.map(({ id }) => id);
}

/** The AM64 board, with each pair of texts replaced in its source. */
export function edited(...pairs) {
  return dts(pairs.reduce((text, [from, to]) => text.replaceAll(from, to), boardSource("am64")));
}

/** An AM64 without drivers, and the host's way to its secure proxy. */
export async function bare() {
  const soc = await boot("am64", { bare: true });
  const port = new SecureProxyPort(soc.bus, PROXY);
  /** Sends a request on a thread, and gives the reply from the thread before it. */
  const ask = (digits, thread = 13) => {
    port.send(thread, bytes(digits));
    return soc.wait(soc.until(() => port.take(thread - 1)));
  };
  return { soc, port, ask };
}

const FOLDER = `${ROOT}scripts/firmware/k3`;
const SOURCES = Object.fromEntries(
  readdirSync(FOLDER).map((name) => [name, readFileSync(`${FOLDER}/${name}`, "utf8")]),
);
const R5F_FLAGS = "-mcpu=cortex-r5 -marm -T r5f.ld r5f.c -DCLUSTER=2 -DSECOND=0".split(" ");
const M4F_FLAGS = "-mcpu=cortex-m4 -T m4f.ld m4f.c".split(" ");
const CORES = {
  r5f: [...R5F_FLAGS, "-Wl,--defsym=pool=0xa0000000"],
  m4f: [...M4F_FLAGS, "-Wl,--defsym=pool=0xa4000000"],
  am62: [...M4F_FLAGS, "-DAM62", "-Wl,--defsym=pool=0x9cb00000"],
};

/** The example in scripts/firmware/k3. `change` is a file's name, a text of it, and its stand-in. */
export function example(core, { flags = [], change } = {}) {
  const files = { ...SOURCES };
  if (change) {
    const [name, from, to] = change;
    if (!files[name].includes(from)) throw new Error(`${name} has no ${from}`);
    files[name] = files[name].replace(from, to);
  }
  return compile([...CORES[core], "main.c", "rpmsg.c", "sci.c", "-Wl,-n", ...flags], files);
}
