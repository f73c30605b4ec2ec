// Every figure is a median of rounds in which socsh and its baseline take turns.
const ROUNDS = 5;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** For each contestant, what it returned in each round. */
export async function samples(...contestants) {
  const all = contestants.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, run] of contestants.entries()) all[i].push(await run());
  }
  return all;
}

/** The milliseconds that `run` takes. */
export async function timed(run) {
  const start = performance.now();
  await run();
  return performance.now() - start;
}

/** For each contestant, its milliseconds in each round. */
export const durations = (...contestants) => samples(...contestants.map((run) => () => timed(run)));

/** For each contestant, its operations a second in each round. It returns how many it has done. */
export const rates = (...contestants) =>
  samples(...contestants.map((run) => () => {
    const start = performance.now();
    return 1000 * run() / (performance.now() - start);
  }));

/** A contestant that calls `step` so many times. */
export const times = (count, step) => () => {
  for (let i = 0; i < count; i++) step(i);
  return count;
};

const rounded = (value, digits = 3) =>
  Number(value.toPrecision(digits)).toLocaleString("en", { maximumSignificantDigits: digits });

export const perSecond = (rate) => `${rounded(rate)}/s`;
export const milliseconds = (time) => `${rounded(time)} ms`;
export const nanoseconds = (time) => `${rounded(time)} ns`;
export const mebibytes = (bytes) => `${rounded(bytes / 2 ** 20)} MiB`;

export const HEADINGS = ["Work", "socsh", "Baseline", "Ratio", "Range", "Target"];

/** A row of the report. The ratio is taken in each round, and has its median and its range. */
export function compare(work, [ours, baseline], unit, { atLeast, atMost } = {}) {
  const ratios = ours.map((value, round) => value / baseline[round]);
  const ratio = median(ratios);
  const shown = (value) => rounded(value, value >= 10 ? 3 : 2);
  const range = `${shown(Math.min(...ratios))} to ${shown(Math.max(...ratios))}`;
  const verdict = (isMet) => isMet ? "met" : "not met";
  let target = "";
  if (atLeast !== undefined) target = `at least ${atLeast}: ${verdict(ratio >= atLeast)}`;
  if (atMost !== undefined) target = `at most ${atMost}: ${verdict(ratio <= atMost)}`;
  return [work, unit(median(ours)), unit(median(baseline)), shown(ratio), range, target];
}
