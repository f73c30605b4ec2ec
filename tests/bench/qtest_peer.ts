import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";

/** The length of `OK 0x`, 16 digits and a newline. */
const REPLY = 22;
/** So many requests and their replies fit a pipe. */
const BATCH = 2000;

/** A qtest server behind two FIFOs, so that the client's own event loop adds nothing. */
export function qtestPeer(folder, name, command, address) {
  const [requests, replies] = ["in", "out"].map((end) => `${folder}/${name}.${end}`);
  spawnSync("mkfifo", [requests, replies]);
  const script = 'in=$1 out=$2; shift 2; exec "$@" <"$in" >"$out"';
  const child = spawn("sh", ["-c", script, "sh", requests, replies, ...command], {
    stdio: "ignore",
  });
  const input = Deno.openSync(requests, { write: true });
  const output = Deno.openSync(replies);
  const buffer = new Uint8Array(BATCH * REPLY);
  const reads = (batch, batches) => {
    const request = new TextEncoder().encode(`readl 0x${address.toString(16)}\n`.repeat(batch));
    return () => {
      for (let i = 0; i < batches; i++) {
        input.writeSync(request);
        for (let left = batch * REPLY; left > 0;) left -= output.readSync(buffer) ?? NaN;
      }
      if (!new TextDecoder().decode(buffer).includes("OK 0x")) {
        throw new Error(`${name} gave no reply`);
      }
      return batch * batches;
    };
  };
  return {
    pipelined: reads(BATCH, 50),
    oneAtATime: reads(1, 10_000),
    async close() {
      input.close();
      output.close();
      child.kill();
      await once(child, "close");
    },
  };
}
