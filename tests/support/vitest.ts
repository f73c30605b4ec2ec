// What "vitest" means under `deno test`. Real Vitest runs the same test files.
import { chai } from "../../node_modules/vitest/dist/index.js";

export { after as afterAll, describe, it } from "node:test";
export { expect } from "../../node_modules/vitest/dist/index.js";

// Deno shows no diff, so the message must hold the values.
chai.config.truncateThreshold = 1000;
