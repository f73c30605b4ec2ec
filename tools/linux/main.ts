// `deno task linux`: Debian's kernel with the board's drivers, booted to a shell.
import { InputError, SocError } from "../../lib/engine/support/errors.ts";
import { prepareLinux } from "./prepare.ts";

const USAGE = `usage: deno task linux BOARD [--module MODULE]... [--firmware CORE=FILE]... [--print]
                             [OPTIONS OF socsh boot]

BOARD is a built-in board, or a device tree. MODULE is a .c file, a folder with a Kbuild or a
Makefile, a .ko file, or the name of one of Debian's modules. With --print, nothing is booted:
the words for \`socsh boot\` or \`cpu boot\` are printed instead.

Linux loads each FILE into its remote core, which executes it. Without --firmware, one core of an
AM64 or an AM62 gets the example in scripts/firmware/k3.`;

async function main([board, ...words]: string[]): Promise<void> {
  const modules: string[] = [];
  const own: Record<string, string> = {};
  const passedOn: string[] = [];
  let onlyPrints = false;
  for (let word; (word = words.shift()) !== undefined;) {
    if (word === "--print") onlyPrints = true;
    else if (word === "--firmware") Object.assign(own, firmwareIn(words.shift()));
    else if (word.startsWith("--module=")) modules.push(word.slice("--module=".length));
    else if (word !== "--module") passedOn.push(word);
    else if (words.length > 0) modules.push(words.shift()!);
    else throw new InputError("--module needs a module");
  }
  const include = passedOn.filter((_, i) => ["-I", "--include"].includes(passedOn[i - 1]));
  const { image, initrd, symbols, firmware } = await prepareLinux(board, modules, {
    include,
    firmware: own,
  });
  const files = [image, "--initrd", initrd];
  if (onlyPrints) return console.log(files.join(" "));
  const names = symbols.flatMap((file) => ["--symbols", file]);
  const executing = firmware.flatMap(({ core, file }) => [
    "--before",
    `rproc execute ${core} --symbols ${JSON.stringify(file)}`,
  ]);
  // In this very process, so that nothing is left if it is killed.
  Deno.args.splice(
    0,
    Infinity,
    "boot",
    ...files,
    ...names,
    ...executing,
    "--board",
    board,
    ...passedOn,
  );
  await import("../../commands/main.ts");
}

function firmwareIn(word = ""): Record<string, string> {
  const [, core, file] = /^([^=]+)=(.+)$/s.exec(word) ?? [];
  if (!file) throw new InputError("--firmware needs CORE=FILE");
  return { [core]: file };
}

if (Deno.args.includes("--help")) console.log(USAGE);
else if (Deno.args.length === 0 || Deno.args[0].startsWith("-")) {
  console.error(USAGE);
  Deno.exit(2);
} else {
  await main([...Deno.args]).catch((error) => {
    if (!(error instanceof SocError)) throw error;
    console.error(`error: ${error.message}`);
    Deno.exit(error instanceof InputError ? 2 : 1);
  });
}
