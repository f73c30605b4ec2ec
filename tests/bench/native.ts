// What a plain pointer costs a C driver, beside the same read through socsh.h.
import { boot, loadDriver } from "socsh";
import { inFolder } from "../support/shell.ts";
import { compare, perSecond, rates } from "./measure.ts";

const READS = 100_000;
/** Two registers of AM335x's timer 2 in turn, since the trace folds a repeated read. */
const SOURCE = `#include <socsh.h>
  #define AT(i) (0x48040038ul + 4 * ((i) & 1))
  void by_pointer(int n) { while (n--) *(volatile uint32_t *)AT(n); }
  void by_call(int n) { while (n--) socsh_read32(AT(n)); }`;

/** Register reads a second: through a pointer, and through a call. */
function registerReads() {
  return inFolder({ "reads.c": SOURCE }, async (folder) => {
    const driver = await loadDriver(await boot("am335x", { bare: true }), `${folder}/reads.c`);
    const contestant = (name) => () => {
      driver.call(name, READS);
      return READS;
    };
    return rates(contestant("by_pointer"), contestant("by_call"));
  });
}

export async function native() {
  return [compare("C driver's read through a pointer", await registerReads(), perSecond)];
}
