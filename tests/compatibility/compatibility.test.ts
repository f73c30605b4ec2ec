import { describe, expect, it } from "vitest";
import { ROOT } from "../support/boards.ts";
import { interfaceOf, recorded } from "./interface.ts";

const parts = await interfaceOf(ROOT);

/** For each part, items that socsh never had, beside ones that it has. */
const invented = {
  exports: ["socsh reboot (value)", "socsh Finding (value)", "socsh boot (type)"],
  members: ["socsh Soc.bpmp.clocks.overclock", "socsh Soc.internals", "socsh boot(2).naked"],
  command_line: ["socsh walk", "socsh run: --seeds VALUE", "socsh: --json VALUE"],
  commands: ["mrq pong", "read: --twice", "read: argument 1 is optional"],
  fields: ["lab> mrq ping 1 => $.echo"],
  boards: ["tegra20"],
  findings: ["hsp/ring-too-loud"],
};

describe("the released interface", () => {
  for (const [name, part] of Object.entries(parts)) {
    it(`keeps all of record/${name}.txt, and an item that went would be named`, async () => {
      expect(recorded(name)).not.toEqual([]);
      const missing = await part.missing([...recorded(name), ...invented[name]]);
      const gone = missing.filter((item) => !invented[name].includes(item));
      if (gone.length > 0) throw new Error(`released, but gone:\n${gone.join("\n")}`);
      expect(missing).toEqual(invented[name]);
    });
  }

  it("is broken by a recorded line that no longer runs", async () => {
    expect(await parts.fields.missing(["lab> mrq pong => $"]))
      .toEqual([expect.stringContaining("lab> mrq pong fails: ")]);
  });
});
