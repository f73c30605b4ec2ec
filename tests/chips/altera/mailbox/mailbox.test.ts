import { describe, expect, it } from "vitest";
import {
  AlteraMailbox,
  AlteraMailboxPort,
  boot,
  findMailbox,
  openMailbox,
} from "../../../../mod.ts";
import { boardWith, causes, line } from "../../../interfaces/mailbox/support.ts";
import { expectToResume, ids } from "../../../support/machine.ts";

const TX = 0xff200100;
const RX = 0xff200200;
const COMMAND = 0;
const POINTER = 4;
const STATUS = 8;
const INTMASK = 12;

async function bare() {
  const soc = await boot("cyclone5", { bare: true });
  return { soc, host: soc.bus, far: soc.busOf("peer") };
}

describe("Altera's mailbox", () => {
  it("lets only its sender write the pointer, by which Linux tells the sides", async () => {
    const { soc, host, far } = await bare();
    const readsBack = (bus, base) => {
      bus.write32(base + POINTER, 0);
      bus.write32(base + POINTER, bus === host ? 0xa5a5aa55 : 1);
      return bus.read32(base + POINTER) === (bus === host ? 0xa5a5aa55 : 1);
    };
    expect([readsBack(host, TX), readsBack(host, RX), readsBack(far, TX), readsBack(far, RX)])
      .toEqual([true, false, false, true]);
    expect(ids(soc)).toEqual([]);
  });

  it("is filled by a write of the command, and emptied by the receiver's read", async () => {
    const { soc, host, far } = await bare();
    host.write32(TX + POINTER, 0x1000);
    expect(host.read32(TX + STATUS)).toBe(0);
    host.write32(TX + COMMAND, 7);
    soc.registers("mbox_tx");
    expect([host.read32(TX + COMMAND), far.read32(TX + POINTER), far.read32(TX + STATUS)])
      .toEqual([7, 0x1000, 3]);
    expect([far.read32(TX + COMMAND), host.read32(TX + STATUS), ids(soc)]).toEqual([7, 0, []]);
  });

  it("has a level for each side, which only that side can enable", async () => {
    const { soc, host, far } = await bare();
    const { farLine } = soc.model(AlteraMailbox, "mbox_tx");
    host.write32(TX + INTMASK, 0xffff_ffff);
    expect([far.read32(TX + INTMASK), line(soc, 40).raised]).toEqual([2, true]);
    host.write32(TX + COMMAND, 1);
    expect([line(soc, 40).raised, farLine.raised]).toEqual([false, false]);
    far.write32(TX + INTMASK, 1);
    expect([host.read32(TX + INTMASK), farLine.raised]).toEqual([3, true]);
    far.read32(TX + COMMAND);
    expect([line(soc, 40).raised, farLine.raised]).toEqual([true, false]);
  });

  it("takes its side from mbox-names, then from its label", async () => {
    const node = (label, at) =>
      `${label}: mailbox@${at} { compatible = "altr,mailbox-1.0";
        reg = <0x${at} 8>; #mbox-cells = <1>; };`;
    const nodes = node("a", 100) + node("mbox_rx", 200) + node("b", 300) +
      'client { mboxes = <&a 0>; mbox-names = "mbox-rx"; };';
    const soc = await boot(boardWith(nodes));
    expect(soc.models(AlteraMailbox).map(({ role }) => role)).toEqual([
      "receiver",
      "receiver",
      "sender",
    ]);
  });
});

describe("mistakes with Altera's mailbox", () => {
  it("the pointer follows the command, so the receiver gets the old one", async () => {
    const { soc, host, far } = await bare();
    host.write32(TX + COMMAND, 7);
    host.write32(TX + POINTER, 0x1000);
    expect(new AlteraMailboxPort(far, TX).take()).toEqual([7, 0]);
    expect(ids(soc)).toEqual(["altera-mailbox/write-while-full"]);
  });

  it("a second message is held, not lost, and overwrites a pointer that is read late", async () => {
    const { soc, host, far } = await bare();
    for (const n of [1, 2]) {
      host.write32(TX + POINTER, n << 12);
      host.write32(TX + COMMAND, n);
    }
    expect(ids(soc)).toEqual(Array(2).fill("altera-mailbox/write-while-full"));
    soc.clearFindings();
    expect([far.read32(TX + COMMAND), far.read32(TX + POINTER)]).toEqual([1, 0x2000]);
    expect([far.read32(TX + COMMAND), far.read32(TX + STATUS)]).toEqual([2, 0]);
  });

  it("the pointer is read after the command, even if it is still the right one", async () => {
    const { soc, host, far } = await bare();
    new AlteraMailboxPort(far, RX).send([1, 0x1000]);
    expect([host.read32(RX + COMMAND), host.read32(RX + POINTER)]).toEqual([1, 0x1000]);
    expect(ids(soc)).toEqual(["altera-mailbox/pointer-read-late"]);
  });

  it("a receiver that needs no pointer makes none", async () => {
    const { soc, host, far } = await bare();
    for (const n of [1, 2]) {
      far.write32(RX + COMMAND, n);
      expect(n === 1 ? host.read32(RX + COMMAND) : new AlteraMailboxPort(host, RX).take()[0]).toBe(
        n,
      );
    }
    expect(ids(soc)).toEqual([]);
  });

  it("the receiver sends, or reads what is not there", async () => {
    const { soc, host } = await bare();
    host.write32(RX + COMMAND, 1);
    expect([host.read32(RX + STATUS), host.read32(RX + COMMAND)]).toEqual([0, 0]);
    expect(ids(soc)).toEqual(["altera-mailbox/wrong-side", "altera-mailbox/read-empty"]);
  });

  it("the receiver never enables its interrupt", async () => {
    const { soc, far } = await bare();
    expect(causes(soc)).toEqual([]);
    far.write32(RX + COMMAND, 9);
    expect(soc.why().causes[0].message).toMatch(/0x9 is unread, .* has not enabled its interrupt/);
  });
});

describe("the driver of Altera's mailbox", () => {
  /** A far side that doubles each command, and is slow to take the next. */
  function serve(soc, client) {
    const [requests, replies] = ["tx", "rx"].map((way) =>
      findMailbox(soc, `${client}:${way}`).peer(soc.busOf("peer"))
    );
    soc.spawn(function* () {
      for (;;) {
        const [command, pointer] = yield* soc.until(() => requests.receive());
        yield soc.until(() => replies.send([2 * command, pointer]));
        yield 2_000;
      }
    }, { background: true });
  }

  for (const [client, how] of [["nios", "by interrupt"], ["slow", "by polling"]]) {
    it(`sends and receives ${how}, under any seed`, async () => {
      for (const seed of [1, 2, 3]) {
        const soc = await boot("cyclone5", { seed });
        const [tx, rx] = ["tx", "rx"].map((way) => openMailbox(soc, `${client}:${way}`, "words"));
        serve(soc, client);
        for (const n of [1, 2, 3]) tx.post([n, n << 8]);
        expect([1, 2, 3].map(() => rx.receive())).toEqual([[2, 0x100], [4, 0x200], [6, 0x300]]);
        expect([line(soc, 41).count > 0, ids(soc)]).toEqual([client === "nios", []]);
      }
    });

    it(`resumes from a snapshot in mid-transfer ${how}`, async () => {
      const soc = await boot("cyclone5");
      const tx = openMailbox(soc, `${client}:tx`, "words");
      for (const n of [1, 2]) tx.post([n, 0]);
      expectToResume(soc, await boot("cyclone5"), (machine) => {
        const peer = findMailbox(machine, tx.name).peer(machine.busOf("peer"));
        return [1, 2].map(() => machine.wait(machine.until(() => peer.receive())));
      });
    });
  }
});
