import { boot } from "socsh";

export const HOSTILE = `</script><img src=x onerror="alert(1)"><!-- title --> $& ]]> \x1b \uffff`;

/** The README's hang: a request is posted, and a mailbox is written in place of the doorbell. */
export async function hang() {
  const soc = await boot("tegra186", { bare: true });
  soc.bus.write32(0x3004e084, 1);
  soc.bus.write32(0x3004e000, 1);
  soc.bus.write32(0x3c10000, 1);
  soc.advance(1e9);
  return soc;
}

/** A ping leaves 8 entries, which are all kept. */
export async function pings(count) {
  const soc = await boot("tegra186");
  soc.trace.capacity = 8 * count;
  for (let challenge = 0; challenge < count; challenge++) soc.bpmp.ping(challenge);
  return soc;
}

/** Entries whose every name and word is markup. */
export function hostileEntries() {
  const words = { initiator: HOSTILE, device: HOSTILE, to: "host", message: HOSTILE };
  const entry = { time: 0, count: 1, signal: { name: HOSTILE, width: 1, value: 1 }, ...words };
  return ["irq", HOSTILE, "finding"].map((kind, sequence) => ({ ...entry, kind, sequence }));
}
