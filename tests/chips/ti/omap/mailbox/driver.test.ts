import { describe, expect, it } from "vitest";
import {
  boot,
  findMailbox,
  OmapMailbox,
  OmapMailboxDriver,
  OmapMailboxPort,
} from "../../../../../mod.ts";
import { boardWith, bootOmap, line, omapNodes } from "../../../../interfaces/mailbox/support.ts";
import { itWithRealBoards, realBoard } from "../../../../support/boards.ts";
import { ids, thrown } from "../../../../support/machine.ts";

/** Sends thirty words to a core that answers each a little later, and returns the answers. */
function echoes(soc, name, { mailbox, user, tx, rx }) {
  const box = soc.model(OmapMailbox, mailbox);
  const port = new OmapMailboxPort(soc.busOf("peer"), { ...box, user });
  const channel = findMailbox(soc, name).open("test");
  soc.spawn(function* () {
    for (port.enable(tx, "new-message");;) {
      yield soc.until(() => box.userLine(user).raised);
      yield 3_000;
      const word = port.take(tx);
      port.acknowledge(tx, "new-message");
      yield soc.until(() => port.send(rx, word + 100));
    }
  }, { background: true });
  const words = Array.from({ length: 30 }, (_, n) => n);
  for (const word of words) channel.send(word);
  return words.map((word) => channel.receive() - word);
}

const ALL_ANSWERED = Array(30).fill(100);

describe("the OMAP mailbox's driver", () => {
  it("talks through a full FIFO in either layout, under any seed", async () => {
    for (const [seed, kind] of [[1, "omap4"], [2, "omap4"], [3, "omap2"], [4, "omap3"]]) {
      const soc = await bootOmap({ seed }, { kind });
      expect(echoes(soc, "client", { user: 2, tx: 0, rx: 1 })).toEqual(ALL_ANSWERED);
      expect([soc.driver(OmapMailboxDriver).revision(), ids(soc)]).toEqual([0x400, []]);
    }
  });

  itWithRealBoards("uses FIFOs 6 and 4 of mailbox 5, as user 2, for the AM57x's IPU", async () => {
    const soc = await boot(realBoard("am57xx-beagle-x15"));
    expect(echoes(soc, "ipu1", { mailbox: "mailbox5", user: 1, tx: 6, rx: 4 })).toEqual(
      ALL_ANSWERED,
    );
    expect(line(soc, 251).count).toBeGreaterThan(29);
    expect([soc.bus.read32(0x48840128), ids(soc)]).toEqual([0x100, []]);
  });

  it("with noirq pulses the far line, takes its message back and spares the host", async () => {
    const nodes = omapNodes({ users: 4 }).replace("<1 0 0>;", "<0 0 3>; ti,mbox-send-noirq;");
    const soc = await boot(boardWith(nodes));
    const box = soc.model(OmapMailbox);
    let rises = 0;
    box.onRise(3, () => rises++);
    const channel = findMailbox(soc, "client").open("test");
    channel.post(0);
    channel.post(0);
    expect([rises, channel.txDone]).toEqual([1, "acknowledge"]);
    channel.acknowledge();
    expect([rises, box.userLine(3).raised, box.inspect().fifos[0]]).toEqual([2, false, []]);
    expect([line(soc, 26).count, soc.nextEvent, ids(soc)]).toEqual([0, undefined, []]);
  });

  it("refuses to open a sub-mailbox that is disabled or has no interrupt", async () => {
    for (
      const [text, error] of [['<0 0 0>; status = "disabled";', /disabled/], [
        "<0 1 0>;",
        /no interrupt 1/,
      ]]
    ) {
      const channel = findMailbox(
        await boot(boardWith(omapNodes().replace("<0 0 0>;", text))),
        "client",
      );
      expect(thrown(() => channel.open("test")).message).toMatch(error);
      expect(channel.owner).toBeNull();
    }
  });
});
