// Adds today's interface to record/, and never removes from it. Given a folder, it records that
// checkout instead; run it with that checkout's `--config`.
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { interfaceOf, recorded, recordFile } from "./interface.ts";

const root = `${resolve(Deno.args[0] ?? fileURLToPath(new URL("../..", import.meta.url)))}/`;
// Examples name files from the project's folder.
Deno.chdir(root);

for (const [name, part] of Object.entries(await interfaceOf(root))) {
  const before = recorded(name);
  const all = [...new Set([...before, ...await part.items()])].sort();
  writeFileSync(recordFile(name), all.map((item) => `${item}\n`).join(""));
  console.log(`${name}: ${all.length}, of which ${all.length - before.length} are new`);
}
