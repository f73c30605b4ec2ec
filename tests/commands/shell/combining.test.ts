import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { complete } from "../../../commands/repl/completion.ts";
import { inFolder, shell, socsh } from "../../support/shell.ts";

const tegra = () => shell({ board: "tegra186" });
const RAM = 0x80000000;

describe("a variable", () => {
  it("keeps what --json would print, and gives its fields to later commands", async () => {
    const { json } = await shell({ board: "k2hk" });
    const { descriptor } = await json("qmss push 100");
    expect(await json("let d = qmss pop 100")).toMatchObject({ queue: 100, descriptor });
    expect((await json("read $d.descriptor+8")).address).toBe(descriptor + 8);
    expect((await json("read $_.address --size=$_.size")).address).toBe(descriptor + 8);
  });

  it("holds a number, text, another variable's field, or all 64 bits", async () => {
    const { run } = await tegra();
    await run(`write ${RAM} 0xffffffffffffffff --size 8; let wide = read ${RAM} --size 8`);
    await run("let n = 0x40; let t = 2us; let s = 'a; b'; let v = $wide.value; let l = irq");
    expect(await run("echo $n $t $s $v $l.0.number $l[0].name"))
      .toBe("64 2000 a; b 18446744073709551615 176 doorbell\n");
  });

  it("is the failure, as $_, after `try` of a command that never ran", async () => {
    const { run } = await tegra();
    await run(`read ${RAM}; try read nosuch; try expect 1 == 2`);
    expect(await run("echo $_.error")).toBe('no device is called "nosuch"\n');
    await expect(run("expect $_.value == 0")).rejects.toThrow('no field "value"');
  });

  it("is left alone if it is quoted, escaped or unknown", async () => {
    const { run } = await tegra();
    await run("let n = 5");
    expect(await run(`echo '$n' \\$n "$n" $m $ $5 \\$m`)).toBe("$n $n 5 $m $ $5 \\$m\n");
  });

  it("is text, whatever characters it holds", async () => {
    const { run, json } = await tegra();
    await run(`let s = "> x | y 'z' \\" # $s"`);
    expect((await json("echo $s")).text).toBe(`> x | y 'z' " # $s`);
    await expect(run("clk show $s")).rejects.toThrow(`"> x | y 'z' " # $s"`);
  });

  it("says what it has, if a field is missing or it is no single value", async () => {
    const { transcribe } = await shell({ board: "k2hk" });
    await transcribe("let d = qmss pop 100");
    expect(await transcribe("read $d.descriptor")).toContain("$d.descriptor is null");
    expect(await transcribe("read $d.desc")).toMatch(/no field "desc"\n.*queue, descriptor/);
    expect(await transcribe("read $d")).toMatch(/more than one value\n.*queue, descriptor/);
    expect(await transcribe("let $x = 1")).toContain("cannot name a variable");
  });

  it("is shared with js, both ways", async () => {
    const { run } = await tegra();
    await run("let n = 3; mrq ping 4; js const k = n + $n + $_.reply; js n++");
    expect(await run("echo $k $n $soc $Math")).toBe("14 4 $soc $Math\n");
    await run("let k = 1; js for (let n = 0; n < 2; n++) k += 1");
    expect(await run("echo $k $n")).toBe("3 4\n");
  });

  it("survives undo, which replays commands with the values that they had", async () => {
    const { run, soc } = await tegra();
    await run(`let v = 1; write ${RAM} $v; let v = 2; write ${RAM + 4} $v; undo`);
    expect([soc.bus.read32(RAM), soc.bus.read32(RAM + 4)]).toEqual([1, 0]);
    expect(await run("echo $v")).toBe("2\n");
  });

  it("survives history save, with the failures and redirections around it", () =>
    inFolder({}, async (folder) => {
      const { transcribe } = await tegra();
      for (
        const line of [
          "let r = mrq ping 21",
          "time | false",
          "expect $r.reply == 0",
          `echo $r.reply > ${folder}/out`,
          `history save ${folder}/again.soc`,
          `echo stale > ${folder}/out`,
        ]
      ) await transcribe(line);
      await (await tegra()).run(`source ${folder}/again.soc`);
      expect(readFileSync(`${folder}/out`, "utf8")).toBe("42\n");
    }));

  it("completes with Tab, as do the commands within let and repeat, and members in js", async () => {
    const { session, run } = await tegra();
    await run("let ping = mrq ping");
    const offers = async (line) => (await complete(session, line))[0];
    expect(await offers("read $pi")).toEqual(["$ping."]);
    expect(await offers("expect $ping.re")).toEqual(["$ping.reply"]);
    expect(await offers("let x = repeat 2 doorb")).toEqual(["doorbell "]);
    expect(await offers("js 1 + soc.bpmp.clocks.setR")).toEqual(["soc.bpmp.clocks.setRate"]);
    expect(await offers("js ping.cha")).toEqual(["ping.challenge"]);
    expect(await offers("js soc.bpmp.ping(1).to")).toEqual([]);
  });
});

describe("expect", () => {
  const holds = ["== 2", "==0x2", "!= 3", "< 3", "<= 2", "> -1", ">= 2", "!= null", "== $_.reply"];
  const misses = ["== 3", "!= 2", "< 2", "<= 1", "> 2", ">= 3", "== null"];

  it("compares, and leaves $_ as it is", async () => {
    const { run } = await tegra();
    await run("mrq ping 1");
    for (const test of holds) expect(await run(`expect $_.reply ${test}`)).toBe("");
    for (const test of misses) {
      await expect(run(`expect $_.reply ${test}`))
        .rejects.toThrow(`expected $_.reply ${test}, but $_.reply is 2`);
    }
  });

  it("takes durations, rates, text and truth values", async () => {
    const { run } = await tegra();
    await run("run 2ms; expect $_.now == 2ms; expect $_.idle == true");
    await run("clk show uarta; expect $_.rate == 102MHz; expect $_.name == uarta");
    await expect(run("expect $_.name == 'uart b'")).rejects.toThrow('$_.name is "uarta"');
  });

  it("refuses what could only pass by a slip", async () => {
    const { run } = await tegra();
    await run("mrq ping 1");
    for (const slip of ["$typo != 0", "$_ != 0", "$_.reply != beef", "$_.reply = 2", "a < b"]) {
      await expect(run(`expect ${slip}`), slip).rejects.toThrow();
    }
  });

  it("fails a .soc file at its line", () =>
    inFolder({ "a.soc": "js [1,\n 2]\nmrq ping 8\nexpect $_.reply == 0x11\necho on" }, (cwd) => {
      const { status, stdout, stderr } = socsh(["a.soc", "--board", "tegra186"], { cwd });
      expect(stderr).toContain("a.soc:4: expected $_.reply == 0x11, but $_.reply is 0x10 (16)");
      expect([status, stdout]).toEqual([1, "[ 1, 2 ]\nreply 0x00000010\n"]);
    }));
});

describe("repeat", () => {
  it("runs a command so often, with its variables read anew", async () => {
    const { run, json } = await tegra();
    expect(await run("mrq ping 1; repeat 2 mrq ping $_.reply; echo $_.reply"))
      .toBe("reply 0x00000002\nreply 0x00000004\nreply 0x00000008\n8\n");
    expect(await json("repeat 2 repeat 1 echo a")).toEqual([[{ text: "a" }], [{ text: "a" }]]);
    expect(await run("repeat 0 echo a")).toBe("");
  });

  it("ends at a breakpoint", async () => {
    const { run } = await tegra();
    expect((await run("break mrq; repeat 3 mrq ping")).match(/stopped/g)).toHaveLength(1);
  });

  it("is one step for undo, and rewind goes into it with the variables of that time", async () => {
    const { run, soc } = await tegra();
    await run("let t = 1ms; repeat 3 run $t; undo");
    expect(soc.now).toBe(0);
    await run("repeat 3 run $t; let t = 1ns; rewind 2500us");
    expect([soc.now, await run("echo $t")]).toEqual([2_500_000, "1\n"]);
  });
});

describe("redirection", () => {
  it("writes, appends and pipes, unwrapped even from a terminal", () =>
    inFolder({}, async (folder) => {
      const { run } = await shell({ board: "tegra186", columns: 20 });
      const long = "word ".repeat(9).trim();
      await run(
        `echo old > ${folder}/a; echo ${long} > ${folder}/a; repeat 2 echo b >> ${folder}/a`,
      );
      await run(`let word = uartf; clk list | grep $word | wc -l >> ${folder}/a`);
      expect(readFileSync(`${folder}/a`, "utf8")).toBe(`${long}\nb\nb\n1\n`);
    }));

  it("takes only an unquoted word of its own, and none after js or expect", async () => {
    const { run } = await tegra();
    expect(await run(`echo a>b '>' "|" >c`)).toBe("a>b > | >c\n");
    expect(await run("js 2 > 1; repeat 1 js 1 | 2; try expect 2 > 1")).toBe("true\n3\n");
  });

  it("finds a wrong route before the command runs, and keeps a file if the command fails", () =>
    inFolder({ kept: "old" }, async (folder) => {
      const { run, soc } = await tegra();
      for (const route of [">", "> a b", "| no-such-program", `> ${folder}/no/a`, "> a | cat"]) {
        await expect(run(`run 1ms ${route}`), route).rejects.toThrow();
      }
      await expect(run(`mrq pong > ${folder}/kept`)).rejects.toThrow("no command");
      expect([soc.now, readFileSync(`${folder}/kept`, "utf8")]).toEqual([0, "old"]);
    }));
});

describe("js in a file", () => {
  it("goes on to the next line only while a bracket is really open", () =>
    inFolder(
      { "a.soc": "js /[(]/.test('(')\njs Math.max( // it's open\n  1,\n  2)\necho end" },
      async (folder) => {
        expect(await (await tegra()).run(`source ${folder}/a.soc`)).toMatch(/^true\n2\nend\n/);
      },
    ));
});

describe("a pasted prompt", () => {
  it("is ignored, whatever its board", async () => {
    const { run } = await tegra();
    for (const prompt of ["lab> ", "  am335x-boneblack (bare)> "]) {
      expect(await run(`${prompt}echo a`)).toBe("a\n");
    }
    expect(await run("lab>")).toBe("");
  });
});

describe("a sign that touches its file", () => {
  it("stays an argument, and a note says so unless it is quoted", async () => {
    const { transcribe } = await tegra();
    expect(await transcribe("clk list >clocks.txt")).toContain("note: >clocks.txt is an argument");
    expect(await transcribe("echo '>a' -> >=")).toBe(">a -> >=\n");
  });
});
