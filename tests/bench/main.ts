// Measures each piece of work beside its baseline, in one run. docs/performance.md has the method.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { boot } from "socsh";
import { columns } from "../../commands/shell/style.ts";
import { realBoard, ROOT } from "../support/boards.ts";
import { CHROMIUM } from "../support/browser.ts";
import { inFolder, SOCSH } from "../support/shell.ts";
import { firmware } from "./firmware.ts";
import { guests } from "./guest.ts";
import { mebibytes, perSecond, rates, ratio, times } from "./measure.ts";
import { registerReads } from "./native.ts";
import { packetDma, pushAndPop } from "./navigator.ts";
import { pagingTimes, writingTimes } from "./pictures.ts";
import { qtestPeer } from "./qtest_peer.ts";
import { commandCosts } from "./snapshots.ts";
import { readAndCheck } from "./trees.ts";

const QEMU = "qemu-system-arm -M virt -S -qtest stdio -qtest-log none -display none -nodefaults"
  .split(" ");
/** The flag register of QEMU's UART, and the ENABLE of the BPMP's doorbell. */
const UART_FLAGS = 0x900_0018;
const DOORBELL_ENABLE = 0x3c9_0304;
const TREE = Deno.args[0] ?? realBoard("tegra186-p2771-0000");

const rows = [["WORK", "SOCSH", "BASELINE", "RESULT", "TARGET", ""]];
const row = (work, ours, baseline, result, target, met) =>
  rows.push([work, ours, baseline, result, target, met ? "met" : "SHORT"]);
const atLeast = (work, ours, baseline, target) =>
  row(
    work,
    perSecond(ours),
    perSecond(baseline),
    ratio(ours / baseline),
    `>= ${target}`,
    ours / baseline >= target,
  );

async function againstQemu(folder) {
  const qemu = qtestPeer(folder, "qemu", QEMU, UART_FLAGS);
  const ours = qtestPeer(folder, "socsh", [...SOCSH, "qtest", "--board", TREE], DOORBELL_ENABLE);
  const soc = await boot(TREE);
  const [piped, qemuPiped, single, qemuSingle, reads, pings] = rates(
    ours.pipelined,
    qemu.pipelined,
    ours.oneAtATime,
    qemu.oneAtATime,
    // Two registers in turn, since the trace folds a repeated read into one entry.
    times(5_000_000, (i) => soc.bus.read32(DOORBELL_ENABLE + 4 * (i & 1))),
    times(200_000, (i) => soc.bpmp.ping(i)),
  );
  await Promise.all([qemu.close(), ours.close()]);
  atLeast("qtest reads, pipelined", piped, qemuPiped, 4);
  atLeast("qtest reads, one at a time", single, qemuSingle, 1);
  atLeast("Register read through soc.bus", reads, qemuPiped, 100);
  atLeast("MRQ round trip", pings, qemuPiped, 2);
}

async function navigator() {
  const [shallow, deep] = rates(await pushAndPop(10), await pushAndPop(50_000));
  const spread = Math.max(shallow / deep, deep / shallow);
  row(
    "QMSS push and pop at depth 50,000",
    perSecond(deep),
    perSecond(shallow),
    ratio(spread),
    "<= 1.5",
    spread <= 1.5,
  );
  const { packets, copies } = await packetDma();
  atLeast("Packet DMA, 1,500 bytes", ...rates(packets(128_000), copies), 0.2);
}

/** The largest real tree has about 900 nodes. A quarter over ten times still counts as linear. */
function largeTree() {
  const [real, large] = rates(readAndCheck(900, 10), readAndCheck(9_000, 1)).map((rate) =>
    1000 / rate
  );
  const ms = (time) => `${time.toFixed(0)} ms`;
  row(
    "A tree ten times as large",
    ms(large),
    ms(real),
    ratio(large / real),
    "<= 12.5",
    large < 12.5 * real,
  );
}

async function pictures() {
  const atMostTwice = (work, [ours, base]) => {
    const [a, b] = [ours, base].map((time) => `${time.toFixed(0)} ms`);
    row(work, a, b, ratio(ours / base), "<= 2", ours <= 2 * base);
  };
  atMostTwice(
    "Perfetto against VCD, 400,000 entries",
    await writingTimes(400_000, ["perfetto", "vcd"]),
  );
  if (!CHROMIUM) return;
  atMostTwice("Page Down, 100,000 entries against 1,000", await pagingTimes([100_000, 1_000]));
}

function startUp(folder) {
  const empty = [Deno.execPath(), "run", `${folder}/empty.ts`];
  const ping = [...SOCSH, "-c", "mrq ping 1"];
  const run = ([program, ...args]) => {
    const { status, stderr } = spawnSync(program, args, { encoding: "utf8", cwd: folder });
    if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
    return stderr;
  };
  const [ours, base] = rates(...[ping, empty].map((command) => times(5, () => run(command)))).map((
    rate,
  ) => 1000 / rate);
  row(
    "Start to first reply",
    `${ours.toFixed(0)} ms`,
    `${base.toFixed(0)} ms`,
    ratio(ours / base),
    "<= 5",
    ours <= 5 * base,
  );
  const [peak, basePeak] = [ping, empty].map((command) =>
    1024 * Number(run(["time", "-f", "%M", ...command]))
  );
  row(
    "Peak memory",
    mebibytes(peak),
    mebibytes(basePeak),
    `+${mebibytes(peak - basePeak)}`,
    "<= +50 MiB",
    peak - basePeak <= 50 * 2 ** 20,
  );
}

async function longRuns() {
  const soc = await boot(TREE);
  const dma = await packetDma();
  const millions = {
    MRQs: times(1_000_000, (i) => soc.bpmp.ping(i)),
    packets: dma.packets(1_000_000),
  };
  for (const [what, million] of Object.entries(millions)) {
    const after = (count) => {
      times(count, million)();
      gc();
      const { heapUsed, external } = Deno.memoryUsage();
      return heapUsed + external;
    };
    const first = after(1);
    const last = after(9);
    row(
      `Memory after ten million ${what}`,
      mebibytes(last),
      mebibytes(first),
      ratio(last / first),
      "flat",
      last < 1.05 * first,
    );
  }
  if (soc.findings.length + dma.soc.findings.length > 0) throw new Error("the work gave findings");
}

async function ramInUse() {
  const milliseconds = (time) => `${time.toPrecision(3)} ms`;
  for (const [name, { small, large }] of Object.entries(await commandCosts())) {
    const work = `Shell ${name} with 1 GiB of RAM in use`;
    const spread = large / small;
    row(work, milliseconds(large), milliseconds(small), ratio(spread), "<= 1.5", spread <= 1.5);
  }
}

for (const tool of ["qemu-system-arm", "time"]) {
  if (!spawnSync(tool, ["--version"]).error) continue;
  console.error(`the benchmark needs ${tool}, from the Debian package of that name`);
  Deno.exit(2);
}
if (!existsSync(TREE)) {
  console.error(
    `the benchmark needs a Tegra186 tree: deno task bench FILE (not in ${ROOT}../shared/boards)`,
  );
  Deno.exit(2);
}
await inFolder({ "empty.ts": "" }, async (folder) => {
  startUp(folder);
  await againstQemu(folder);
  await navigator();
  atLeast("C driver's read by pointer, against a call", ...await registerReads(), 0.1);
  await longRuns();
  largeTree();
  await firmware(row);
  await guests(row, folder, TREE);
  await pictures();
  await ramInUse();
});
console.log(columns(rows, [1, 2, 3]).join("\n"));
