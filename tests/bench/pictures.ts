import { boot, formatTrace } from "socsh";

const ROUNDS = 5;
const FORMATS = ["vcd", "perfetto", "html"];

/** By format, the median milliseconds that it takes to write a trace of so many new entries. */
export async function traceWriters(entries) {
  const soc = await boot("tegra186");
  soc.trace.capacity = entries;
  const timeOf = (format) => {
    // New entries each time, since the trace keeps the words of those that have been read.
    soc.trace.clear();
    for (let challenge = 0; soc.trace.dropped === 0; challenge++) soc.bpmp.ping(challenge);
    const start = performance.now();
    formatTrace(soc, format);
    return performance.now() - start;
  };
  const rounds = Array.from({ length: ROUNDS }, () => FORMATS.map(timeOf));
  const medianOf = (i) => rounds.map((round) => round[i]).sort((a, b) => a - b)[ROUNDS >> 1];
  return Object.fromEntries(FORMATS.map((format, i) => [format, medianOf(i)]));
}
