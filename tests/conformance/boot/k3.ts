// Linux and firmware, both real, on K3. Each check runs `deno task linux`, and so `socsh boot`.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { buildExample } from "../../../tools/linux/firmware.ts";
import { prepareLinux } from "../../../tools/linux/prepare.ts";
import { MissingTool } from "../../../tools/linux/steps.ts";
import { ROOT } from "../../support/boards.ts";

const EVM = `${ROOT}../shared/more-boards/k3-am642-evm.dtb`;
const CORE = "main_r5fss0_core0";
const TEN_MINUTES = 600_000;

/** What to type to stop a core and start it again. Each sleep lets an exchange finish. */
function restart(index) {
  const state = `/sys/class/remoteproc/remoteproc${index}/state`;
  return `sleep 0.1; echo stop >${state}; echo start >${state}; sleep 0.1; exit\n`;
}

/** Boots Linux with --strict, and types `input` at its shell. */
async function linux(board, input, ...words) {
  if (board === EVM && !existsSync(EVM)) throw new MissingTool("there is no ../shared/more-boards");
  // Here, so that a missing tool skips the check.
  await prepareLinux(board);
  const args = ["task", "-q", "linux", board, "--strict", ...words];
  const options = { cwd: ROOT, input, encoding: "utf8", timeout: TEN_MINUTES };
  return spawnSync(Deno.execPath(), args, options);
}

/** The sample counts its replies, and says goodbye at the hundredth. */
function checkExchanges({ status, stdout, stderr }, times) {
  assert.equal(status, 0, stderr);
  const numbers = [...stdout.matchAll(/incoming msg (\d+) \(src: 0x1f\)/g)].map(([, n]) => +n);
  const oneExchange = Array.from({ length: 100 }, (_, i) => i + 1);
  assert.deepEqual(numbers, Array(times).fill(oneExchange).flat());
  assert.equal(stdout.match(/goodbye!/g).length, times);
}

async function exchangeOnEvm() {
  const folder = mkdtempSync(`${tmpdir()}/socsh-k3-`);
  try {
    const save = `trace save ${folder}/run.svg --kind rpmsg`;
    const run = () => linux(EVM, restart(0), "--before", "trace keep 100_000", "--after", save);
    const first = await run();
    checkExchanges(first, 2);
    assert.match(first.stdout, /stopped remote processor 78000000\.r5f/);
    const picture = readFileSync(`${folder}/run.svg`, "utf8");
    assert.ok(picture.includes(CORE));
    const drawn = picture.match(/hello world!/g)?.length ?? 0;
    assert.ok(drawn >= 400, `the picture has only ${drawn} messages`);
    assert.equal((await run()).stdout, first.stdout);
    return "100 messages with an R5F, a restart and 100 more, drawn; two runs print the same";
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function wrongFifo() {
  const firmware = `${CORE}=${buildExample("am64-r5f0_0", ["-DFIFO_TO_HOST=5"])}`;
  const { status, stdout } = await linux(EVM, "exit\n", "--firmware", firmware, "--after", "why");
  assert.equal(status, 1);
  assert.doesNotMatch(stdout, /incoming msg/);
  assert.match(
    stdout,
    /main_r5fss0_core0 kicked FIFO 5 of mailbox0_cluster2, in kick \(main\.c:\d+\)/,
  );
  return "`why` names the FIFO that the firmware kicks, and the function";
}

async function attach() {
  const preload = `rproc preload ${CORE} ${JSON.stringify(buildExample("am64-r5f0_0"))} --execute`;
  const result = await linux("am64", "sleep 0.1; exit\n", "--before", preload);
  checkExchanges(result, 1);
  assert.match(result.stdout, /configured R5F for IPC-only mode/);
  return "Linux attaches to an R5F that already runs";
}

async function m4f() {
  const result = await linux("am62", restart(1));
  checkExchanges(result, 2);
  assert.match(result.stdout, /configured M4F for remoteproc mode/);
  return "100 messages with the M4F, a restart and 100 more";
}

export const k3Checks = {
  "boot am64 evm": exchangeOnEvm,
  "boot am64 wrong fifo": wrongFifo,
  "boot am64 attach": attach,
  "boot am62 m4f": m4f,
};
