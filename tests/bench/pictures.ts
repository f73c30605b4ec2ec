import { formatTrace } from "socsh";
import { pings } from "../bridge/pictures/samples.ts";
import { launchBrowser } from "../support/browser.ts";

const ENTRIES_PER_PING = 8;

/** The median milliseconds of some rounds of `work`, each on what `prepare` returns. */
async function medianTime(rounds, prepare, work) {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const prepared = await prepare();
    const start = performance.now();
    await work(prepared);
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[rounds >> 1];
}

/** How long it takes to write a trace in each format. A trace is read once, as by `trace save`. */
export async function writingTimes(entries, formats) {
  const newMachine = () => pings(entries / ENTRIES_PER_PING);
  const times = [];
  for (const format of formats) {
    times.push(await medianTime(5, newMachine, (soc) => formatTrace(soc, format)));
  }
  return times;
}

/** How long the page takes from Page Down to the next frame, for traces of each length. */
export async function pagingTimes(lengths) {
  const browser = await launchBrowser();
  const times = [];
  for (const entries of lengths) {
    const page = await browser.newPage();
    await page.setContent(formatTrace(await pings(entries / ENTRIES_PER_PING), "html"));
    const pageDown = async () => {
      await page.keyboard.press("PageDown");
      await page.evaluate("new Promise(requestAnimationFrame)");
    };
    times.push(await medianTime(21, () => {}, pageDown));
  }
  await browser.close();
  return times;
}
