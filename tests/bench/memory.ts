// Whether a long run's memory stays flat.
import { boot } from "socsh";
import { compare, mebibytes, samples, times } from "./measure.ts";
import { packetDma } from "./navigator.ts";

const MILLION = 1_000_000;

export async function memory(_folder, tree) {
  const soc = await boot(tree);
  const dma = await packetDma();
  const millions = { MRQs: times(MILLION, (i) => soc.bpmp.ping(i)), packets: dma.packets(MILLION) };
  const rows = [];
  for (const [what, million] of Object.entries(millions)) {
    const heldAfterAnother = () => {
      million();
      gc();
      const { heapUsed, external } = Deno.memoryUsage();
      return heapUsed + external;
    };
    const first = heldAfterAnother();
    // The five rounds are then the millions 8 to 12, so that their median is the tenth.
    times(6, million)();
    const [later] = await samples(heldAfterAnother);
    const work = `Memory after ten million ${what}`;
    rows.push(compare(work, [later, later.map(() => first)], mebibytes, { atMost: 1.05 }));
  }
  if (soc.findings.length + dma.soc.findings.length > 0) throw new Error("the work gave findings");
  return rows;
}
