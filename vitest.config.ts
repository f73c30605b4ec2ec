import { fileURLToPath } from "node:url";
import config from "./deno.json" with { type: "json" };

const alias = Object.entries(config.imports).filter(([name]) => name.startsWith("socsh")).map((
  [name, path],
) => ({
  find: new RegExp(`^${name}$`),
  replacement: fileURLToPath(new URL(path, import.meta.url)),
}));

const TEXT_IMPORT = /"([^"]+)"(?: with |, \{ with: )\{ type: "text" \}(?: \})?/g;

/** Vite does not know `with { type: "text" }`. Its own way to import a text is `?raw`. */
const textImports = {
  name: "text-imports",
  enforce: "pre",
  transform: (code: string): string => code.replace(TEXT_IMPORT, '"$1?raw"'),
};

export default {
  plugins: [textImports],
  resolve: { alias },
  test: { include: ["tests/**/*.test.ts"], testTimeout: 120_000, css: true },
};
