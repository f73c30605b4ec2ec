import { describe, expect, it } from "vitest";
import { boot, OmapMailbox, OmapMailboxPort } from "../../../../../mod.ts";
import {
  boardWith,
  bootOmap,
  causes,
  line,
  omapNodes,
} from "../../../../interfaces/mailbox/support.ts";
import { ids, thrown } from "../../../../support/machine.ts";

/** A bare machine, and its mailbox's registers by offset. */
async function bare(shape) {
  const soc = await bootOmap({ bare: true }, shape);
  const read = (offset) => soc.bus.read32(0x4a0f4000 + offset);
  const write = (offset, value) => soc.bus.write32(0x4a0f4000 + offset, value);
  return { soc, read, write, irq: line(soc, 26) };
}

describe("an OMAP mailbox's FIFO", () => {
  it("holds four messages, and discards a fifth", async () => {
    const { soc, read, write } = await bare();
    expect(read(0)).toBe(0x400);
    for (const word of [1, 2, 3, 0xffff_ff04]) write(0x48, word);
    expect([read(0x88), read(0xc8), read(0x84), read(0xc4), ids(soc)]).toEqual([1, 4, 0, 0, []]);
    write(0x48, 5);
    expect(soc.findings[0].message).toMatch(/FIFO 2 .* 0x00000005 is discarded/);
    expect([1, 2, 3, 4].map(() => read(0x48))).toEqual([1, 2, 3, 0xffff_ff04]);
    expect([read(0x88), read(0xc8)]).toEqual([0, 0]);
  });

  it("reads as 0 when empty, which is a finding but for one flush before enabling", async () => {
    const { soc, read, write } = await bare();
    expect([read(0x40), read(0x44), ids(soc)]).toEqual([0, 0, []]);
    write(0x108, 1);
    read(0x40);
    read(0x44);
    expect(soc.findings.map(({ message }) => message.slice(0, 15)))
      .toEqual(["FIFO 0 is empty", "FIFO 1 is empty"]);
  });

  it("is not popped by inspection", async () => {
    const { soc, read, write } = await bare();
    write(0x40, 7);
    expect(soc.registers("box").find(({ name }) => name === "MESSAGE0").value).toBe(7);
    expect([soc.model(OmapMailbox).inspect().fifos[0], read(0xc0)]).toEqual([[7], 1]);
  });

  it("exists only as far as the tree counts FIFOs and users", async () => {
    const { soc, read, write } = await bare();
    write(0x108, 0xffff_ffff);
    expect([read(0x108), read(0x60), read(0x138)]).toEqual([0xffff, 0, 0]);
    expect(ids(soc)).toEqual(["bus/no-such-unit", "bus/no-such-unit"]);
  });

  it("is emptied by a soft reset, in either layout", async () => {
    for (const [kind, enable, reset] of [["omap4", 0x108, 1], ["omap3", 0x104, 2]]) {
      const { read, write, irq } = await bare({ kind });
      write(enable, 1);
      write(0x40, 7);
      write(0x10, 3 - reset);
      expect(irq.raised).toBe(true);
      write(0x10, reset);
      expect([read(0x10) & reset, read(0xc0), read(enable), irq.raised]).toEqual([0, 0, 0, false]);
    }
  });
});

describe("an OMAP mailbox's interrupts", () => {
  it("keep new-message until it is cleared, and raise it again while data is left", async () => {
    const { soc, read, write, irq } = await bare();
    write(0x44, 1);
    write(0x44, 2);
    expect([read(0x100), read(0x104), irq.raised]).toEqual([0xaaae, 0, false]);
    write(0x108, 4);
    expect([read(0x104), read(0x10c), irq.raised]).toEqual([4, 4, true]);
    read(0x44);
    write(0x104, 4);
    expect(irq.raised).toBe(true);
    read(0x44);
    expect(irq.raised).toBe(true);
    write(0x104, 4);
    expect([irq.raised, ids(soc)]).toEqual([false, []]);
  });

  it("have not-full as a level, which no write clears", async () => {
    const { read, write, irq } = await bare();
    write(0x108, 2);
    write(0x104, 2);
    expect(irq.raised).toBe(true);
    for (const word of [1, 2, 3, 4]) write(0x40, word);
    expect(irq.raised).toBe(false);
    read(0x40);
    expect(irq.raised).toBe(true);
    write(0x10c, 2);
    expect(irq.raised).toBe(false);
  });

  it("are each user's own, up to the sixteenth FIFO", async () => {
    const { soc, read, write } = await bare({ kind: "am654", users: 4, fifos: 16 });
    write(0x138, 0xc000_0000);
    write(0x7c, 1);
    expect([read(0x134), read(0x104)]).toEqual([0xc000_0000, 0]);
    expect([0, 1, 2, 3].map((user) => soc.model(OmapMailbox).userLine(user).raised))
      .toEqual([false, false, false, true]);
  });

  it("have one status and one plain enable for each user on OMAP2 and OMAP3", async () => {
    const { soc, read, write, irq } = await bare({ kind: "omap3", users: 2, fifos: 2 });
    write(0x44, 9);
    expect([read(0x14), read(0x100), read(0x108)]).toEqual([1, 0xe, 0xe]);
    write(0x104, 4);
    expect(irq.raised).toBe(true);
    write(0x104, 0);
    write(0x10c, 4);
    expect([irq.raised, soc.model(OmapMailbox).userLine(1).raised]).toEqual([false, true]);
    expect(ids(soc)).toEqual([]);
  });

  it("follow the sub-mailboxes where a user's number is not its interrupt's", async () => {
    const nodes = omapNodes({ kind: "omap2", users: 4, fifos: 6, interrupts: "26 34" })
      .replace("sub: ", "mbox-iva { ti,mbox-tx = <2 1 3>; ti,mbox-rx = <3 1 3>; }; sub: ");
    const soc = await boot(boardWith(nodes));
    expect(soc.model(OmapMailbox).inspect().users.map(({ interrupt }) => interrupt))
      .toEqual([26, null, null, 34]);
  });
});

describe("mistakes with an OMAP mailbox", () => {
  it("clearing by read-modify-write loses the other FIFOs' events", async () => {
    for (
      const [mask, pending, found] of [[0, 0x50, []], [~0, 0x10, ["omap-mailbox/cleared-unread"]]]
    ) {
      const { soc, read, write } = await bare();
      write(0x108, 0x54);
      write(0x44, 1);
      write(0x48, 2);
      // An event without a message, as a sender makes that takes its own message back.
      write(0x100, 0x40);
      read(0x44);
      write(0x104, read(0x104) & mask | 4);
      expect([read(0x104), ids(soc)]).toEqual([pending, found]);
      if (mask) expect(soc.findings[0].message).toMatch(/bits 0x50 \(FIFO 2 and 3\) before they/);
    }
  });

  it("clearing several events at once is none if all were served", async () => {
    const { soc, read, write } = await bare();
    write(0x108, 0x14);
    for (const offset of [0x44, 0x48]) write(offset, 1);
    for (const offset of [0x44, 0x48]) read(offset);
    write(0x104, read(0x104));
    expect([read(0x104), ids(soc)]).toEqual([0, []]);
  });

  it("not-full, enabled as tx-done for the Wakeup M3, interrupts at once", async () => {
    const soc = await boot("am335x", { bare: true });
    soc.bus.write32(0x480c8040, 0);
    soc.bus.write32(0x480c8108, 2);
    expect([line(soc, 77).raised, ids(soc)]).toEqual([true, ["omap-mailbox/not-full-raised"]]);
    expect(soc.findings[0].message).toMatch(/IRQ 77 is already raised/);
  });

  it("not-full is explained by why on any FIFO, once no handler comes for it", async () => {
    const { soc, write } = await bare();
    write(0x108, 2);
    expect([ids(soc), causes(soc)]).toEqual([[], ["omap-mailbox/not-full-raised"]]);
    write(0x10c, 2);
    expect(causes(soc)).toEqual([]);
  });

  it("disabling as on OMAP3 leaves the event on, or disables all the others", async () => {
    for (const [register, left] of [[0x108, 0x15], [0x10c, 4]]) {
      const { soc, read, write } = await bare();
      write(0x108, 0x15);
      write(register, read(register) & ~4);
      expect([read(0x108), ids(soc)]).toEqual([left, ["omap-mailbox/enable-read-modify-write"]]);
    }
  });

  it("two users receive from one FIFO", async () => {
    const { soc, write } = await bare();
    write(0x108, 4);
    write(0x128, 4);
    expect(soc.findings[0].message).toMatch(/users 0 and 2 have both enabled .* FIFO 1/);
  });

  it("a message goes to a FIFO that nobody listens to", async () => {
    const { soc, write } = await bare();
    write(0x4c, 1);
    expect(soc.why().causes[0].message).toMatch(/FIFO 3 holds 1 unread, and no user has enabled/);
    write(0x118, 0x40);
    expect(soc.why().causes[0].message).toMatch(/user 1 does not answer/);
  });

  it("a tree has numbers that no mailbox has", async () => {
    await expect(bootOmap({}, { users: 9 })).rejects.toThrow(/num-users must be from 1 to 4/);
    await expect(bootOmap({}, { fifos: 1 })).rejects.toThrow(/mbox-ipu: ti,mbox-rx must be/);
  });
});

describe("a port", () => {
  it("plays a remote core on its own user, in either layout", async () => {
    for (const kind of ["omap2", "omap4"]) {
      const { soc, read, write } = await bare({ kind });
      const box = soc.model(OmapMailbox);
      const port = new OmapMailboxPort(soc.busOf("peer"), { ...box, user: 2 });
      box.userLine(2).handle(() => port.drain(0, (word) => port.send(1, word + 1)));
      port.enable(0, "new-message");
      write(0x40, 41);
      soc.advance(1_000);
      expect([read(0x44), box.userLine(2).raised, ids(soc)]).toEqual([42, false, []]);
      expect(thrown(() => box.userLine(3)).message).toMatch(/from 0 to 2, not 3/);
    }
  });
});
