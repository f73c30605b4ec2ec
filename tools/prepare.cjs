// npm's `prepare` step: builds dist/ when the package is packed, or installed from git.
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const { join } = require("node:path");
const process = require("node:process");
const { name, optionalDependencies } = require("../package.json");

/**
 * `npm install -g git+...` runs `npm install` in its temporary clone with --global still set. That
 * sets the folder being installed aside, and links the clone in its place. This undoes both.
 */
function mendGlobalInstall() {
  const modules = join(process.env.npm_config_global_prefix ?? "", "lib", "node_modules");
  const link = join(modules, name);
  const isLink = fs.lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || fs.realpathSync(link) !== fs.realpathSync(".")) return;
  fs.unlinkSync(link);
  const aside = fs.readdirSync(modules).find((entry) => entry.startsWith(`.${name}-`));
  if (aside) fs.renameSync(join(modules, aside), link);
  else fs.mkdirSync(link);
}

function build() {
  const outer = /^npm_config_(global|prefix|local_prefix|global_prefix|location)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([key]) => !outer.test(key)));
  const args = ["-y", `deno@${optionalDependencies.deno}`, "task", "-q", "build"];
  process.exit(spawnSync("npx", args, { env, stdio: ["ignore", 2, 2] }).status ?? 1);
}

// For a git URL npm runs this twice: within that install, and again before it packs the clone.
if (process.env._PACOTE_NO_PREPARE_) mendGlobalInstall();
else build();
