import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, it } from "vitest";
import { inFolder, SOCSH } from "../../support/shell.ts";

// util-linux's `script` lends a pseudo-terminal.
const hasScript = /util-linux/.test(
  spawnSync("script", ["--version"], { encoding: "utf8" }).stdout ?? "",
);
const GIVE_UP = 60_000;

/**
 * Runs the REPL, calls `use` with a way to type and to await output, and ends it by Ctrl-D. The
 * shell command `after` runs in the terminal that the REPL has left.
 */
async function inTerminal(history, use, { TERM = "xterm", after = "exit" } = {}) {
  const command = SOCSH.map((word) => `'${word}'`).join(" ");
  const env = { ...Deno.env.toObject(), SHELL: "/bin/sh", TERM, SOCSH_HISTORY: history };
  const child = spawn("script", ["-qec", `stty cols 100; ${command}; ${after}`, "/dev/null"], {
    env,
  });
  const closed = once(child, "close");
  const guard = setTimeout(() => child.kill("SIGKILL"), GIVE_UP);
  let screen = "";
  child.stdout.on("data", (data) => screen += stripVTControlCharacters(String(data)));
  const type = async (keys, awaited) => {
    child.stdin.write(keys);
    while (!awaited.test(screen)) {
      const more = await Promise.race([once(child.stdout, "data"), closed.then(() => false)]);
      if (!more) expect(screen).toMatch(awaited);
    }
    screen = "";
  };
  try {
    await type("", /lab> /);
    await use(type);
    child.stdin.write("\x04");
    expect((await closed)[0]).toBe(0);
  } finally {
    clearTimeout(guard);
    child.kill("SIGKILL");
  }
}

describe("the REPL, in a pseudo-terminal", () => {
  (hasScript ? it : it.skip)(
    "completes, edits, hints, survives Ctrl-C and remembers",
    () =>
      inFolder({}, async (folder) => {
        await inTerminal(`${folder}/history`, async (type) => {
          await type("mrq thr", /thr/);
          await type("\t", /eaded-ping/);
          await type("0x22\x7f1\r", /reply 0x00000042[^]*lab> /);
          await type("mrq pnig\r", /did you mean ping\?[^]*lab> /);
          await type("write 0x80000000 0x1234\r", /\n.*lab> /);
          await type('js { console.log("bu" + "sy"); for (;;) soc.bpmp.ping(1) }\r', /busy/);
          await type("\x03", /the machine is kept[^]*lab> /);
          await type("read 0x80000000\r", /0x00001234[^]*lab> /);
        });
        await inTerminal(`${folder}/history`, (type) => type("\x1b[A\r", /0x00000000[^]*lab> /));
      }),
  );

  (hasScript ? it : it.skip)(
    "keeps the order of keys that come while Tab loads commands",
    () =>
      inFolder({}, async (folder) => {
        for (const TERM of ["xterm", "dumb"]) {
          const use = (type) => type("mrq thr\t0x21\r", /reply 0x00000042[^]*lab> /);
          await inTerminal(`${folder}/history`, use, { TERM });
        }
      }),
  );

  (hasScript ? it : it.skip)(
    "searches the history, takes JavaScript on several lines, and shows a run's progress",
    () =>
      inFolder(
        { history: "echo first old\ntime\necho second old\n" },
        (folder) =>
          inTerminal(`${folder}/history`, async (type) => {
            await type("\x12old\x12\r", /\nfirst old\r?\n[^]*lab> /);
            await type("echo own\x12tim\x07 line\r", /\nown line\r?\n[^]*lab> /);
            await type("never run\x03\x1b[A\r", /\^C[^]*\nown line\r?\n[^]*lab> /);
            await type("js [20,\r", /\.\.\. /);
            await type("22].reduce((a, b) => a + b)\r", /42 \(0x2a\)[^]*lab> /);
            await type("timer set timer3 100us --periodic; run 100d\r", /running: .* of 8640000 s/);
            await type("\x03", /the machine is kept[^]*lab> /);
          }),
      ),
  );

  (hasScript ? it : it.skip)(
    "erases under TERM=dumb, and leaves the terminal as it was on SIGTERM during a command",
    () =>
      inTerminal("", async (type) => {
        await type("echo ax\x7fbx\bc\r", /\nabc\r?\n[^]*lab> /);
        await type("js { Deno.kill(Deno.pid); for (;;); }\r", /status 143[^]* icanon .* echo /);
      }, { TERM: "dumb", after: "echo status $?; stty -a; cat" }),
  );
});
