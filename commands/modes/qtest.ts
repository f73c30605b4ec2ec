import { resolve } from "node:path";
import { QtestServer } from "../../lib/bridge/qtest.ts";
import { reasonOf } from "../../lib/soc/files.ts";
import { InputError } from "../library.ts";
import { explain, UsageError } from "../shell/failure.ts";
import type { Stream } from "../shell/output.ts";
import { Session } from "../shell/session.ts";
import { mode } from "./mode.ts";

const BUFFER_SIZE = 1 << 16;
const SIGNALS = ["SIGINT", "SIGTERM"] as const;

export default mode<{ socket: string; connect: string }>({
  name: "qtest",
  summary: "serve QEMU's qtest protocol, on a bare machine",
  options: [{ flags: "--socket <path>", help: "listen on a Unix socket, not on standard input" }, {
    flags: "--connect <path>",
    help: "connect to a client that listens on a Unix socket",
  }],
  async run({ options: { socket, connect }, settings, output, stdout }) {
    if (socket !== undefined && connect !== undefined) {
      throw new UsageError("--socket does not go with --connect");
    }
    const path = socket ?? connect;
    const rerun = path === undefined ? undefined : await rerunForSocket(path);
    if (rerun !== undefined) return rerun;
    const session = await Session.start(output, { ...settings, bare: true });
    if (socket !== undefined) await serveSocket(session, socket);
    else if (connect !== undefined) await serveListener(session, connect);
    else serveStandardStreams(session, stdout);
    // A client that gives up has no other way to ask.
    for (const note of session.soc.why().notes) output.note(`note: ${note}`);
    session.verdict.judge();
    return 0;
  },
});

/** Reads synchronously: the event loop would add its latency to every request. */
function serveStandardStreams(session: Session, out: Stream): void {
  const server = Object.assign(new QtestServer(session.soc), { explain });
  const decoder = new TextDecoder();
  const buffer = new Uint8Array(BUFFER_SIZE);
  for (let length; (length = Deno.stdin.readSync(buffer));) {
    // Decoding as a stream is slow, and is only needed if a character may have been cut.
    const stream = buffer[length - 1] >= 0x80;
    for (const part of server.answers(decoder.decode(buffer.subarray(0, length), { stream }))) {
      session.verdict.showFindings();
      out.write(part);
    }
  }
  out.write(server.end());
}

/**
 * The shell runs without network permission, and Deno counts a Unix socket as network. If that is
 * so now, this runs the same command again with leave for that one path, and gives its exit status.
 */
async function rerunForSocket(path: string): Promise<number | undefined> {
  const { joinParent, startAgain } = await import("./own_process.ts");
  // Killed outright, the server leaves its socket's file, which the next one takes over.
  joinParent();
  const host = `unix:${resolve(path)}`;
  if (Deno.permissions.querySync({ name: "net", host }).state === "granted") return undefined;
  // A comma would end the path within the flag.
  if (host.includes(",")) throw new InputError(`${path}: a socket's path cannot hold a comma`);
  const child = startAgain("inherit", [`--allow-net=${host}`]);
  for (const signal of SIGNALS) Deno.addSignalListener(signal, () => child.kill(signal));
  return await new Promise((resolve) => child.on("exit", (status) => resolve(status ?? 1)));
}

/** Serves one client after another, all on the same machine, until SIGINT or SIGTERM. */
async function serveSocket(session: Session, path: string): Promise<void> {
  const listener = await listen(resolve(path));
  const stopped = Promise.withResolvers<void>();
  for (const signal of SIGNALS) {
    Deno.addSignalListener(signal, stopped.resolve);
  }
  const accept = async (): Promise<void> => {
    for await (const client of listener) await serveClient(session, client);
  };
  session.output.note(`qtest: listening on ${path}`);
  await Promise.race([accept(), stopped.promise]);
  listener.close();
  await Deno.remove(path).catch(() => {});
}

async function serveClient(session: Session, client: Deno.Conn): Promise<void> {
  const server = Object.assign(new QtestServer(session.soc), { explain });
  const decoder = new TextDecoder();
  const buffer = new Uint8Array(BUFFER_SIZE);
  const send = async (text: string): Promise<void> => {
    session.verdict.showFindings();
    const bytes = new TextEncoder().encode(text);
    for (let at = 0; at < bytes.length;) at += await client.write(bytes.subarray(at));
  };
  try {
    for (let length; (length = await client.read(buffer));) {
      const text = decoder.decode(buffer.subarray(0, length), { stream: true });
      for (const part of server.answers(text)) await send(part);
    }
    await send(server.end());
  } catch {
    // A client that hangs up in mid-sentence is no reason to stop.
    server.end();
  } finally {
    client.close();
  }
}

/** Serves a client that listens, as QEMU's libqtest does, until it hangs up. */
async function serveListener(session: Session, path: string): Promise<void> {
  const client = await Deno.connect({ transport: "unix", path: resolve(path) }).catch((error) => {
    throw new InputError(`${path}: cannot connect: ${reasonOf(error)}`);
  });
  await serveClient(session, client);
}

/** Takes the place of a socket that a killed server left, but of nothing else. */
async function listen(path: string): Promise<Deno.Listener> {
  const existing = await Deno.lstat(path).catch(() => undefined);
  if (existing && !existing.isSocket) throw new InputError(`${path}: exists, and is no socket`);
  if (existing) {
    const peer = await Deno.connect({ transport: "unix", path }).catch(() => undefined);
    peer?.close();
    if (peer) throw new InputError(`${path}: another server listens there`);
    await Deno.remove(path);
  }
  try {
    return Deno.listen({ transport: "unix", path });
  } catch (error) {
    throw new InputError(`${path}: cannot listen there: ${reasonOf(error)}`);
  }
}
