// The page as a user meets it: a local file in Chromium.
import { pathToFileURL } from "node:url";
import { afterAll, describe, expect, it } from "vitest";
import { boot, formatTrace } from "socsh";
import { CHROMIUM, launchBrowser } from "../../support/browser.ts";
import { inFolder } from "../../support/shell.ts";
import { hang, HOSTILE, hostileEntries, pings } from "./samples.ts";

let browser;

/** Runs `action` on a page, which must raise no error and load no other file. */
function onPage(html, action) {
  return inFolder({ "run.html": html }, async (folder) => {
    const url = pathToFileURL(`${folder}/run.html`).href;
    browser ??= await launchBrowser();
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    const problems = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => problems.push(message.text()));
    page.on("request", (request) => request.url() !== url && problems.push(request.url()));
    await page.goto(url);
    await action(page);
    await page.close();
    expect(problems).toEqual([]);
  });
}

const rowsOf = (page) => page.locator("#rows .row").allTextContents();
const detailsOf = (page) => page.innerText("#details");
const ticksOf = (page) => page.locator("#scale .tick").allTextContents();

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

(CHROMIUM ? describe : describe.skip)("the trace's page", () => {
  it("shows a hang's cause, and links it to its moment and to the frame", async () => {
    await onPage(formatTrace(await hang(), "html"), async (page) => {
      expect(await page.innerText("#cards")).toMatch(/Likely cause[^]*was not rung[^]*Next: write/);
      const [frame, write, finding] = await rowsOf(page);
      expect(frame).toContain("MRQ_PING");
      expect(write).toContain("sm0.MBOX <- 0x00000001");
      expect(finding).toContain("[ivc/frame-without-doorbell]");
      expect(await page.textContent("#rows .pause")).toBe("1 s later");
      await page.click("#cards a:has-text('MRQ_PING')");
      expect(await detailsOf(page)).toMatch(/host → bpmp[^]*channel 0 to bpmp\s+holds 1/);
      await page.uncheck("input[value=finding]");
      expect(await rowsOf(page)).toHaveLength(2);
      await page.click("#cards h3 a");
      expect(await rowsOf(page)).toHaveLength(3);
      expect(await detailsOf(page)).toContain("Entry 3, at 1 s");
    });
  });

  it("decodes a frame on a click, and draws lines and rings as waves", async () => {
    const soc = await boot("tegra186");
    soc.bpmp.ping(21);
    await onPage(formatTrace(soc, "html"), async (page) => {
      await page.click("#rows text:has-text('reply=')");
      expect(await detailsOf(page)).toMatch(/reply\s+0x2a\s+42/);
      const names = await page.locator("#waves title").allTextContents();
      expect(names).toEqual(["hsp db.bpmp", "bpmp channel 3 to bpmp", "bpmp channel 3 to host"]);
      // The doorbell's line is high from 0 to 500 ns, and the run ends at 2500 ns.
      const high = await page.locator(".line .edge").evaluate((path) =>
        [...path.getAttribute("d").matchAll(/[MH](\d+)/g)].map(([, x]) => Number(x))
      );
      expect((high.at(-2) - high[0]) / (high.at(-1) - high[0])).toBeCloseTo(0.2, 1);
      const { y } = await page.locator("#waves").boundingBox();
      await page.mouse.click(high.at(-2), y + 5);
      expect(await detailsOf(page)).toContain("at 500 ns");
      await page.mouse.wheel(0, -200);
      await page.waitForSelector("#scale .tick:text-is('2 µs')", { state: "detached" });
      await page.mouse.down();
      await page.mouse.move(0, y + 5);
      await page.mouse.up();
      expect(await ticksOf(page)).toContain("2 µs");
    });
  });

  it("starts a long run that went well with its messages, and filters it", async () => {
    await onPage(formatTrace(await pings(4), "html"), async (page) => {
      expect(await page.innerText("#shown")).toBe("20 of 32 shown");
      await page.click("#show-all");
      await page.fill("#search", "trigger");
      expect(await rowsOf(page)).toEqual(Array(4).fill("db.bpmp.TRIGGER <- 0x00000001"));
      await page.uncheck("input[name=party][value=hsp]");
      expect(await page.isVisible("#empty")).toBe(true);
    });
  });

  it("takes 100,000 entries, draws a screenful, and works by keyboard", async () => {
    await onPage(formatTrace(await pings(12_500), "html"), async (page) => {
      await press(page, "Escape", "End", "ArrowUp");
      expect(await detailsOf(page)).toContain("Entry 99,999,");
      const rows = await rowsOf(page);
      expect(rows.at(-1)).toContain("reply=0x61a6");
      expect(rows.length).toBeLessThan(30);
      await press(page, "-", "-", "-");
      expect((await rowsOf(page)).length).toBeGreaterThan(100);
      expect(await ticksOf(page)).toContain("10 ms");
      await press(page, "w", "w", "w");
      expect(await ticksOf(page)).toContain("29 ms");
      await press(page, "+", "+", "+", "/");
      await page.keyboard.insertText("challenge=0x2a ");
      await press(page, "Enter", "Home");
      expect(await detailsOf(page)).toContain("Entry 337,");
    });
  });

  it("keeps users' text as text, in light and in dark", async () => {
    const html = formatTrace(hostileEntries(), "html", { title: HOSTILE, error: HOSTILE });
    await onPage(html, async (page) => {
      const start = '</script><img src=x onerror="alert(1)"><!-- title --> $& ]]> \\u001b';
      expect(await page.title()).toContain(start);
      for (const part of ["h1", "#cards", "#details", "#rows", "#waves", "#kinds", "#parties"]) {
        expect(await page.textContent(part)).toContain(start);
      }
      expect(await page.locator("img").count()).toBe(0);
      const ground = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
      expect(await ground()).toBe("rgb(255, 255, 255)");
      await page.emulateMedia({ colorScheme: "dark" });
      expect(await ground()).toBe("rgb(13, 17, 23)");
    });
  });

  it("says that an empty trace is empty", async () => {
    await onPage(formatTrace([], "html"), async (page) => {
      await press(page, "End", "n", "w", "+");
      expect(await page.isVisible("#empty")).toBe(true);
    });
  });

  afterAll(() => browser?.close());
});
