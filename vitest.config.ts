import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import config from "./deno.json" with { type: "json" };

const alias = Object.entries(config.imports).filter(([name]) => name.startsWith("socsh")).map((
  [name, path],
) => ({
  find: new RegExp(`^${name}$`),
  replacement: fileURLToPath(new URL(path, import.meta.url)),
}));

/** Vite does not know `with { type: "text" }`, by which the built-in boards are imported. */
const boardsAsText = {
  name: "boards-as-text",
  load: (file: string): string | undefined =>
    file.endsWith(".dts")
      ? `export default ${JSON.stringify(readFileSync(file, "utf8"))};`
      : undefined,
};

export default {
  plugins: [boardsAsText],
  resolve: { alias },
  test: { include: ["tests/**/*.test.ts"], testTimeout: 120_000 },
};
