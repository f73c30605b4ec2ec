// Installs the last commit in each way that the README names, in a temporary folder, and uses it.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { fileURLToPath, pathToFileURL } from "node:url";
import config from "../../deno.json" with { type: "json" };

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const top = mkdtempSync(`${tmpdir()}/socsh install-`);

// As on a user's machine: nothing of npx or of `deno task`, and no Deno on the PATH.
const env = Object.fromEntries(
  Object.entries(Deno.env.toObject()).filter(([name]) =>
    !/^(npm_|INIT_CWD$|DENO_)/.test(name) || /registry|cafile|CERT|CA_STORE/i.test(name)
  ),
);
env.PATH = env.PATH.split(":").filter((folder) => !folder.includes("node_modules")).join(":");
env.NO_COLOR = "1";

const ENTRIES = Object.keys(config.imports).filter((entry) => entry.startsWith("socsh"));

function run(cwd, [command, ...args], extra = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    env: { ...env, ...extra },
    encoding: "utf8",
  });
  assert.equal(status, 0, `${command} ${args.join(" ")}\n${error ?? ""}${stdout}${stderr}`);
  return stdout;
}

function folder(name, files = {}) {
  mkdirSync(`${top}/${name}`, { recursive: true });
  for (const [file, text] of Object.entries(files)) writeFileSync(`${top}/${name}/${file}`, text);
  return `${top}/${name}`;
}

/** A `deno` that fails stands before any real one. */
function withoutDeno() {
  const shadow = folder("shadow");
  writeFileSync(`${shadow}/deno`, "#!/bin/sh\nexit 127\n", { mode: 0o755 });
  return { PATH: `${shadow}:${env.PATH}` };
}

function use(command, examples, extra) {
  const cwd = folder("elsewhere", {
    "mine.ts": `import type { Soc } from "socsh";
      import { BpmpFirmware } from "socsh/tegra";
      export default (soc: Soc): void => console.log(soc.model(BpmpFirmware).chip.name);`,
    "names.ts": `export default async () => {
        for (const entry of ${JSON.stringify(ENTRIES)}) {
          for (const [name, value] of Object.entries(await import(entry))) {
            if (/^[A-Z]/.test(name) && typeof value === "function") console.log(name, value.name);
          }
        }
      };`,
    "devices.ts": 'import "socsh"; export const devices = [];',
  });
  const socsh = (...args) => run(cwd, [command, ...args], extra);
  assert.match(socsh("--version"), /^\d+\.\d+\.\d+\n$/);
  assert.equal(socsh("-c", "mrq ping 0xdeadbeef"), "reply 0xbd5b7dde\n");
  const piped = spawnSync(command, { input: "mrq ping 1\n", cwd, env: { ...env, ...extra } });
  assert.equal(String(piped.stdout), "reply 0x00000002\n");
  assert.equal(socsh("run", "mine.ts", "--board", "tegra234"), "tegra234\n");
  // The bundler renames a class that refers to itself, or that has a namesake in its chunk.
  const classes = socsh("run", "names.ts").trim().split("\n");
  assert.ok(classes.includes("OmapIommu OmapIommu"));
  assert.deepEqual(classes.filter((line) => !/^(\w+) \1$/.test(line)), []);
  assert.match(socsh("explore", "mine.ts", "--seeds", "2"), /2 seeds passed/);
  assert.ok(
    existsSync(`${JSON.parse(socsh("cflags", "--json")).flags[0].replace(/^-I/, "")}/socsh.h`),
  );
  socsh("run", "--strict", `${examples}/tour.ts`);
  socsh("-c", "mrq ping 1; trace save ping.html");
  assert.match(readFileSync(`${cwd}/ping.html`, "utf8"), /MRQ_PING[^]*page\/main\.js/);
  // For a socket socsh starts itself again. That process has loaded the devices when it refuses this.
  const { stderr } = spawnSync(
    command,
    ["qtest", "--devices", "devices.ts", "--socket", "mine.ts"],
    { cwd, env: { ...env, ...extra }, encoding: "utf8" },
  );
  assert.match(stderr, /exists, and is no socket/);
}

/** The project that `socsh init` writes is checked, tested and run as it is. */
function useInit(command, name, extra) {
  const cwd = folder(name, {
    "typed.ts": `import { boot } from "socsh";
      import { BpmpDriver } from "socsh/tegra";
      // @ts-expect-error: a challenge is a number
      (await boot()).driver(BpmpDriver).ping("21");`,
  });
  run(cwd, [command, "init"], extra);
  const { imports } = JSON.parse(readFileSync(`${cwd}/deno.json`, "utf8"));
  const everyEntry = Object.keys(imports).map((entry) => `import "${entry}";\n`);
  assert.ok(Object.hasOwn(imports, "socsh/keystone"));
  writeFileSync(`${cwd}/entries.test.ts`, everyEntry.join(""));
  run(cwd, [Deno.execPath(), "check"]);
  // `spawnSync` would give a Deno that is started without any permission all of them.
  const options = { args: ["test", "--no-prompt"], cwd, env, clearEnv: true };
  const { success, stdout } = new Deno.Command(Deno.execPath(), options).outputSync();
  const printed = new TextDecoder().decode(stdout);
  assert.ok(success, printed);
  assert.match(printed, /1 passed \| 0 failed/);
  run(cwd, [command, "run", "--strict", "scenario.ts"], extra);
}

function hasProgram(name) {
  return spawnSync(name, ["--version"], { env }).status === 0;
}

function hasUnicorn() {
  try {
    Deno.dlopen(env.SOCSH_UNICORN || "libunicorn.so.2", {}).close();
    return true;
  } catch {
    return false;
  }
}

/** Whether a check can run. If not, says which of its tools are missing. */
function canRun(what, tools) {
  const missing = tools.filter((tool) => tool === "Unicorn" ? !hasUnicorn() : !hasProgram(tool));
  if (missing.length > 0) console.log(`skipped: ${what}, without ${missing.join(" and ")}`);
  return missing.length === 0;
}

/** Each of these builds C sources that the package must carry, and runs one of its examples. */
function useRealCode(command, examples, name, extra) {
  const cwd = folder(name);
  const socsh = (...args) => run(cwd, [command, "--strict", ...args], extra);
  if (canRun("socsh native", ["cc"])) {
    assert.match(
      socsh("native", `${examples}/native/bpmp.c`, "--board", "tegra186"),
      /ping 0xbd5b7dde/,
    );
  }
  if (canRun("socsh boot", ["cc", "qemu-system-aarch64", "aarch64-linux-gnu-gcc"])) {
    const printed = socsh("boot", `${examples}/boot/ping.c`, "--board", "tegra186");
    assert.match(printed, /pong 0xbd5b7dde/);
  }
  if (canRun("rproc boot --execute", ["cc", "Unicorn", "arm-none-eabi-gcc"])) {
    run(cwd, [`${examples}/firmware/build.sh`]);
    const commands = "rproc boot ipu1 --firmware echo.elf --execute; rpmsg call rpmsg-echo hello";
    assert.match(socsh("--board", "dra7", "-c", commands), /from 30: "hello"/);
  }
}

function installGlobally(name, source) {
  const prefix = folder(name);
  run(top, ["npm", "install", "-g", "--prefix", prefix, source]);
  const command = `${prefix}/bin/socsh`;
  const examples = `${prefix}/lib/node_modules/socsh/scripts`;
  use(command, examples, withoutDeno());
  useInit(command, `${name}-project`, withoutDeno());
  useRealCode(command, examples, `${name}-real-code`, withoutDeno());
}

const clone = `${top}/clone`;
const tarball = () => `${clone}/${readdirSync(clone).find((name) => name.endsWith(".tgz"))}`;

const checks = {
  "the first command in a new clone is quiet, and fetches no package"() {
    const cwd = `${top}/new-clone`;
    const cache = folder("empty-cache");
    run(top, ["git", "clone", "-q", ROOT, cwd]);
    const { stdout, stderr } = spawnSync(Deno.execPath(), ["task", "socsh", "-c", "mrq ping 1"], {
      cwd,
      env: { ...env, DENO_DIR: cache },
      encoding: "utf8",
    });
    assert.equal(stdout, "reply 0x00000002\n");
    assert.match(stderr, /^Task socsh .{0,60}\n$/);
    assert.deepEqual(readdirSync(`${cache}/npm`), []);
  },
  "npm pack, then npm install -g of the file"() {
    run(top, ["git", "clone", "-q", ROOT, clone]);
    run(clone, ["npm", "pack"]);
    installGlobally("from-file", tarball());
  },
  "npm install -g of a git URL"() {
    installGlobally("from-git", `git+${pathToFileURL(ROOT)}`);
  },
  "another project imports the typed library, under Node.js and Deno"() {
    const code = 'import { boot } from "socsh";\nimport { BpmpDriver } from "socsh/tegra";\n' +
      "const soc = await boot();\nconsole.log(soc.driver(BpmpDriver).ping(21));\n";
    const cwd = folder("project", {
      "package.json": '{ "type": "module" }',
      "use.js": `${code}await (await import("socsh")).saveSnapshot(soc, "a.snap");`,
      "deno.json": '{ "compilerOptions": { "skipLibCheck": false } }',
      "device.ts": `import { Device, type DeviceContext, registers, type Soc } from "socsh";
        export class Mine extends Device {
          readonly regs = this.map(registers({ count: { offset: 0 } }));
          constructor(context: DeviceContext) {
            super(context);
            this.interrupt();
          }
        }
        export const count = (soc: Soc): number => soc.model(Mine).regs.count;
        // @ts-expect-error: it is internal
        export const hidden = (soc: Soc) => soc.internals;`,
      "use.ts":
        `${code}// @ts-expect-error: a challenge is a number\nif (soc.now < 0) soc.bpmp.ping("21");\n`,
    });
    run(cwd, ["npm", "install", tarball()]);
    assert.equal(run(cwd, ["node", "use.js"]), "42\n");
    const leaks = spawnSync("grep", ["-rlF", "file:///", "node_modules/socsh/dist/types"], { cwd });
    assert.equal(leaks.status, 1, `the types name files of this machine: ${leaks.stdout}`);
    const tags = spawnSync("grep", ["-rlF", "@internal", "node_modules/socsh/dist/types"], { cwd });
    assert.equal(tags.status, 1, `the types have internal members: ${tags.stdout}`);
    // With --all, the stripped declarations must also agree with each other.
    const { imports } = JSON.parse(readFileSync(`${clone}/deno.json`, "utf8"));
    const entries = Object.keys(imports).filter((entry) => entry.startsWith("socsh/"));
    writeFileSync(`${cwd}/entries.ts`, entries.map((entry) => `import "${entry}";\n`).join(""));
    run(cwd, [Deno.execPath(), "check", "--all", "device.ts", "entries.ts"]);
    assert.equal(run(cwd, [Deno.execPath(), "run", "-R", "--check", "use.ts"]), "42\n");
    const own = folder("own-copy", { "package.json": '{ "type": "module" }' });
    run(own, ["npm", "install", tarball()]);
    useInit(`${own}/node_modules/.bin/socsh`, "own-copy", withoutDeno());
  },
  "deno install -g from a clone"() {
    const root = folder("from-deno");
    run(clone, [Deno.execPath(), "task", "-q", "install"], { DENO_INSTALL_ROOT: root });
    const withDeno = { PATH: `${Deno.execPath().replace(/\/deno$/, "")}:${env.PATH}` };
    use(`${root}/bin/socsh`, `${clone}/scripts`, withDeno);
    useInit(`${root}/bin/socsh`, "from-deno-project", withDeno);
  },
};

try {
  for (const [name, check] of Object.entries(checks)) {
    check();
    console.log(`ok: ${name}`);
  }
} finally {
  rmSync(top, { recursive: true });
}
