import { resolve } from "node:path";
import { QtestServer } from "../../lib/bridge/qtest.ts";
import { InputError } from "../library.ts";
import type { Stream } from "../shell/output.ts";
import { Session } from "../shell/session.ts";
import { mode } from "./mode.ts";

const BUFFER_SIZE = 1 << 16;
const SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** How a user's file finds `socsh`: by deno.json in a clone, and as bin/socsh has it when built. */
const IMPORTS = import.meta.url.endsWith(".js")
  ? [
    "--no-config",
    "--no-lock",
    "--unstable-lazy-dynamic-imports",
    "--import-map",
    new URL("./imports.json", import.meta.url).href,
  ]
  : ["--node-modules-dir=none"];

export default mode<{ socket: string }>({
  name: "qtest",
  summary: "serve QEMU's qtest protocol, on a bare machine",
  options: [{ flags: "--socket <path>", help: "listen on a Unix socket, not on standard input" }],
  async run({ options: { socket }, settings, output, stdout }) {
    const rerun = socket === undefined ? undefined : await rerunForSocket(socket);
    if (rerun !== undefined) return rerun;
    const session = await Session.start(output, { ...settings, bare: true });
    if (socket === undefined) serveStandardStreams(session, stdout);
    else await serveSocket(session, socket);
    // A client that gives up has no other way to ask.
    for (const note of session.soc.why().notes) output.note(`note: ${note}`);
    session.verdict.judge();
    return 0;
  },
});

/** Reads synchronously: the event loop would add its latency to every request. */
function serveStandardStreams(session: Session, out: Stream): void {
  const server = new QtestServer(session.soc);
  const decoder = new TextDecoder();
  const buffer = new Uint8Array(BUFFER_SIZE);
  for (let length; (length = Deno.stdin.readSync(buffer));) {
    // Decoding as a stream is slow, and is only needed if a character may have been cut.
    const stream = buffer[length - 1] >= 0x80;
    const reply = server.feed(decoder.decode(buffer.subarray(0, length), { stream }));
    session.verdict.showFindings();
    out.write(reply);
  }
  out.write(server.end());
}

/**
 * The shell runs without network permission, and Deno counts a Unix socket as network. If that is
 * so now, this runs the same command again with leave for that one path, and gives its exit status.
 */
async function rerunForSocket(path: string): Promise<number | undefined> {
  const host = `unix:${resolve(path)}`;
  if (Deno.permissions.querySync({ name: "net", host }).state === "granted") return undefined;
  // A comma would end the path within the flag.
  if (host.includes(",")) throw new InputError(`${path}: a socket's path cannot hold a comma`);
  const permissions = ["-RWES", "--allow-run=cpp", `--allow-net=${host}`, "--no-prompt"];
  const args = ["run", "-q", ...IMPORTS, ...permissions, Deno.mainModule, ...Deno.args];
  const child = new Deno.Command(Deno.execPath(), { args }).spawn();
  for (const signal of SIGNALS) Deno.addSignalListener(signal, () => child.kill(signal));
  return (await child.status).code;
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
  const server = new QtestServer(session.soc);
  const answer = new TransformStream<string, string>({
    transform(text, replies) {
      replies.enqueue(server.feed(text));
      session.verdict.showFindings();
    },
    flush: (replies) => replies.enqueue(server.end()),
  });
  await client.readable
    .pipeThrough(new TextDecoderStream())
    .pipeThrough(answer)
    .pipeThrough(new TextEncoderStream())
    .pipeTo(client.writable)
    // A client that hangs up in mid-sentence is no reason to stop.
    .catch(() => server.end());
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
    throw new InputError(`${path}: cannot listen there: ${(error as Error).message}`);
  }
}
