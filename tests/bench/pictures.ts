import { formatTrace } from "socsh";
import { pings } from "../bridge/pictures/samples.ts";
import { CHROMIUM, launchBrowser } from "../support/browser.ts";
import { compare, durations, milliseconds, samples, timed } from "./measure.ts";

const ENTRIES_PER_PING = 8;

/** A trace is read once, as by `trace save`, so each round has a new one. */
function writing(entries, format) {
  return async () => {
    const soc = await pings(entries / ENTRIES_PER_PING);
    return await timed(() => formatTrace(soc, format));
  };
}

/** From Page Down to the next frame. */
async function paging(browser, entries) {
  const page = await browser.newPage();
  await page.setContent(formatTrace(await pings(entries / ENTRIES_PER_PING), "html"));
  return async () => {
    await page.keyboard.press("PageDown");
    await page.evaluate("new Promise(requestAnimationFrame)");
  };
}

export async function pictures() {
  const written = await samples(writing(400_000, "perfetto"), writing(400_000, "vcd"));
  const rows = [compare("Perfetto file of 400,000 entries", written, milliseconds, { atMost: 2 })];
  if (!CHROMIUM) return rows;
  const browser = await launchBrowser();
  const paged = await durations(await paging(browser, 100_000), await paging(browser, 1_000));
  await browser.close();
  return [...rows, compare("Page Down among 100,000 entries", paged, milliseconds, { atMost: 2 })];
}
