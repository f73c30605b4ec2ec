// Real binaries on QEMU, on the whole trees of real boards. Each check returns what it has shown.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { boot, bootGuest, BpmpFirmware, findConsole, MILLISECOND, SECOND, WaitError } from "socsh";
import { joinBytes } from "../../../lib/formats/devicetree/bytes.ts";
import { prepareLinux } from "../../../tools/linux/prepare.ts";
import { MissingTool, need } from "../../../tools/linux/steps.ts";
import { realBoard, ROOT } from "../../support/boards.ts";
import { k3Checks } from "./k3.ts";
import { buildUBoot } from "./u_boot.ts";

const PROMPT = "guest# ";
const TX2 = "tegra186-p2771-0000";
const U_BOOT_BOARD = "p2771-0000-500";
const U_BOOT_AT = 0x8008_0000;

/** `zone` is one that the board's tree enables, and `hot` is past its next trip. */
const JETSONS = [
  { chip: "tegra186", board: TX2, zone: "cpu", domain: "vic", hot: 102_000, isCritical: true },
  { chip: "tegra194", board: "tegra194-p2972-0000", zone: "cpu", domain: "vic", hot: 55_000 },
  {
    chip: "tegra234",
    board: "tegra234-p3737-0000+p3701-0000",
    zone: "tj_max",
    domain: "vic",
    hot: 80_000,
  },
];

/** Calls `use` with a guest that has yet to run, and fails as `--strict` does. */
async function withGuest(board, { image, ...options }, use, { strict = true, ...settings } = {}) {
  const soc = await boot(realBoard(board), { bare: true, ...settings });
  const guest = await bootGuest(soc, image, options);
  const port = findConsole(soc);
  const shell = (command) => {
    port.send(`${command}\n`);
    port.expect("\n");
    return port.expect(PROMPT).before;
  };
  try {
    const result = use({ soc, guest, port, shell });
    if (strict) {
      soc.why();
      assert.deepEqual(soc.findings, []);
    }
    return result;
  } finally {
    guest.stop();
  }
}

async function runJetson({ board, zone, domain, hot, isCritical }, seed) {
  return await withGuest(
    board,
    await prepareLinux(realBoard(board)),
    ({ soc, guest, port, shell }) => {
      const { thermal } = soc.model(BpmpFirmware);
      port.expect(PROMPT);
      const clocks = shell("ls /sys/kernel/debug/clk | cat");
      assert.match(clocks, /^uarta$/m);
      const domains = shell("ls /sys/kernel/debug/pm_genpd | cat");
      assert.match(domains, new RegExp(`^${domain}$`, "m"));

      thermal.setTemperature(zone, 43_500);
      const folder = `$(dirname $(grep -l ${
        zone.split("_")[0]
      }-thermal /sys/class/thermal/*/type))`;
      shell(`zone=${folder}`);
      assert.equal(shell("cat $zone/temp").trim(), "43500");

      assert.ok(thermal.setTemperature(zone, hot), "Linux has armed no trip");
      if (isCritical) port.expect("critical temperature reached");
      else {
        // Far sooner than Linux would poll.
        soc.advance(10 * MILLISECOND);
        assert.ok(thermal.inspect(zone).trip?.high > hot, "Linux has not armed the next trip");
        port.send("exit\n");
      }
      guest.wait();
      const count = (listing) =>
        listing.split("\n").filter((name) => !/_summary|_dump|^$/.test(name)).length;
      return { printed: port.output, clocks: count(clocks), domains: count(domains) };
    },
    { seed },
  );
}

async function linuxOnJetson(jetson) {
  const { clocks, domains } = await runJetson(jetson);
  return `${clocks} clocks, ${domains} power domains, a temperature and a trip`;
}

async function sameTwice() {
  const first = await runJetson(JETSONS[1], 7);
  const second = await runJetson(JETSONS[1], 7);
  assert.equal(first.printed, second.printed);
  return `two runs with one seed print the same ${first.printed.length} characters`;
}

async function droppedDoorbell() {
  await withGuest(TX2, await prepareLinux(realBoard(TX2)), ({ soc, guest, port }) => {
    port.expect(PROMPT);
    soc.faults.dropInterrupt(176);
    port.send("cat /sys/class/thermal/thermal_zone0/temp && exit\n");
    assert.throws(
      () => guest.wait({ timeout: 5 * SECOND }),
      (error) => error instanceof WaitError && /drop .* hsp\S*\.doorbell/.test(error.message),
    );
  }, { strict: false });
  return "`why` names the interrupt that was dropped";
}

async function beagleBoard() {
  const board = "am57xx-beagle-x15";
  const linux = await prepareLinux(realBoard(board), [`${ROOT}scripts/boot/mailbox_demo.c`]);
  await withGuest(board, linux, ({ soc, guest, port }) => {
    // Lock 3 is taken by a read and freed by a write. FIFO 6 of mailbox 5 leads to IPU1.
    const lock = 0x4a0f680c;
    const message = 0x48840058;
    const seen = [];
    const note = (what) => ({ cause }) => seen.push([what, cause, guest.where()].join(" "));
    soc.watch(lock, note("lock"), { reads: true });
    const unwatch = soc.watch(message, note("message"));
    port.expect(PROMPT);
    unwatch();
    assert.match(seen[0], /^lock read omap_hwspinlock_trylock\+0x\w+ \[omap_hwspinlock\]$/);
    assert.deepEqual(seen.map((it) => it.split(" ", 2).join(" ")), [
      "lock read",
      "message write",
      "lock write",
    ]);
    assert.equal(soc.busOf("ipu1").read32(message), 0xffffff03);
    port.send("exit\n");
    guest.wait();
  });
  return "a mailbox message, sent under a hardware spinlock";
}

function talkToUBoot({ port }) {
  const prompt = "Tegra186 (P2771-0000-500) # ";
  port.expect("Hit any key");
  port.send(" ");
  port.expect(prompt);
  port.send("version\n");
  const [version] = port.expect(/U-Boot (\d+\.\d+)/).groups;
  port.expect(prompt);
  return `U-Boot ${version} reaches its prompt, and answers`;
}

/** U-Boot reads the tree at the end of its image, so that is where the guest's tree goes. */
async function uBoot() {
  const code = readFileSync(`${buildUBoot(U_BOOT_BOARD)}/u-boot-nodtb.bin`);
  const dtb = await withGuest(TX2, { image: code, at: U_BOOT_AT }, ({ guest }) => guest.dtb);
  return await withGuest(TX2, { image: joinBytes([code, dtb]), at: U_BOOT_AT }, talkToUBoot);
}

/** With its own tree, U-Boot also drives devices that socsh does not model. */
async function uBootAsFlashed() {
  const image = `${buildUBoot(U_BOOT_BOARD)}/u-boot.bin`;
  return await withGuest(TX2, { image, at: U_BOOT_AT }, talkToUBoot, {
    silence: ["bus/not-modelled"],
  });
}

const checks = {
  ...Object.fromEntries(JETSONS.map((it) => [`boot ${it.chip}`, () => linuxOnJetson(it)])),
  "boot twice": sameTwice,
  "boot lost doorbell": droppedDoorbell,
  "boot x15": beagleBoard,
  "boot u-boot": uBoot,
  "boot u-boot.bin": uBootAsFlashed,
  ...k3Checks,
};

export async function* checkGuests(isChosen) {
  for (const [name, check] of Object.entries(checks).filter(([name]) => isChosen(name))) {
    try {
      if (!existsSync(realBoard(TX2))) throw new MissingTool("there is no ../shared/boards");
      need("qemu-system-aarch64", "qemu-system-arm");
      yield { name, passed: true, detail: await check() };
    } catch (error) {
      if (error instanceof MissingTool) {
        yield { name, skipped: true, passed: true, detail: error.message };
      } else yield { name, passed: false, detail: error.message };
    }
  }
}
