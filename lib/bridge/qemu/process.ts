// One run of QEMU, from its command line to its end.
import { SocError } from "../../engine/support/errors.ts";
import { printable } from "../../engine/support/format.ts";
import { joinBytes, stringBytes } from "../../formats/devicetree/bytes.ts";
import type { HostCpu } from "../../platform/host_cpu.ts";
import { kindOf } from "../../soc/files.ts";
import { withSharedObject } from "./build.ts";
import { Channel, double, orders, word } from "./channel.ts";
import { launcher } from "./launcher.ts";

const PROGRAMS = { aarch64: "qemu-system-aarch64", armv7: "qemu-system-arm" };
const CONDUITS = { smc: 1, hvc: 2 };
const SIGNALS: Readonly<Record<number, string>> = {
  6: "SIGABRT",
  7: "SIGBUS",
  9: "SIGKILL",
  11: "SIGSEGV",
  15: "SIGTERM",
};
const ENOENT = 2;
/** The launcher adds this to the signal that ended QEMU. */
const BY_SIGNAL = 256;
const LOG_READ = 1 << 16;
const LONGEST_START_MS = 30_000;
/** How QEMU names the version of its plugin interface, when it refuses another. */
const WANTED_VERSION = /supports only (?:a minimum|up to) version (?:of )?(\d+)/;

/** What QEMU is to build. */
export interface QemuSettings {
  readonly host: HostCpu;
  readonly gicVersion: 2 | 3;
  readonly conduit: keyof typeof CONDUITS;
  /** The descriptor of the file that holds the board's RAM. */
  readonly memoryFile: number;
  /** The path of a Unix socket for GDB. */
  readonly gdb?: string;
}

/** For a machine that is dropped while its guest runs. */
const abandoned = new FinalizationRegistry<Deno.PointerValue>((handle) => launcher().end(handle));

export class Qemu {
  readonly channel: Channel;
  readonly #launcher = launcher();
  readonly #program: string;
  readonly #socket: string | undefined;
  #handle: Deno.PointerValue;

  /** Starts QEMU, and waits until it has built its machine. */
  static start(settings: QemuSettings, version = 1, mayRetry = true): Qemu {
    const started = withSharedObject("plugin", [`-DPLUGIN_VERSION=${version}`], (plugin) => {
      const qemu = new Qemu(settings, plugin);
      const refusal = qemu.#awaitReady();
      if (refusal === undefined) return qemu;
      qemu.end();
      return refusal;
    });
    if (started instanceof Qemu) return started;
    const wanted = WANTED_VERSION.exec(started)?.[1];
    if (wanted && mayRetry) return Qemu.start(settings, Number(wanted), false);
    throw new SocError(
      `${PROGRAMS[settings.host.architecture]} cannot run socsh's plugin, ` +
        `as Debian's QEMU 7.2 and 10.0 can: ${started}`,
    );
  }

  private constructor(settings: QemuSettings, plugin: string) {
    const program = this.#program = PROGRAMS[settings.host.architecture];
    this.#socket = settings.gdb;
    const words = [program, ...argumentsOf(settings, plugin)];
    const errno = new Int32Array(1);
    const line = joinBytes(words.map(stringBytes)) as BufferSource;
    this.#handle = this.#launcher.start(line, words.length, settings.memoryFile, errno);
    if (errno[0] !== 0) {
      this.end();
      throw startFailure(program, errno[0]);
    }
    this.channel = new Channel(this.#launcher.channel(this.#handle)!);
    abandoned.register(this, this.#handle, this);
  }

  /** Lets the CPU run. Returns whether it came back soon; if not, call `wait` until it has. */
  resume(until: number): boolean {
    this.channel.words[word.kind] = orders.resume;
    this.channel.doubles[double.time] = until;
    return this.#launcher.giveTurnAndWait(this.#handle);
  }

  /** Waits a moment for QEMU's turn to end, and returns whether it has. Throws if QEMU has died. */
  wait(): boolean {
    if (this.#launcher.wait(this.#handle)) return true;
    const death = this.#death();
    if (death === undefined) return false;
    throw new QemuDied(`${this.#program} ended while it ran the guest: ${death}`);
  }

  /** Has the plugin do something while the CPU stands still. */
  order(order: Exclude<keyof typeof orders, "resume">, address = 0, extent = 0, offset = 0): void {
    const { words, doubles } = this.channel;
    words[word.kind] = orders[order];
    doubles[double.address] = address;
    doubles[double.extent] = extent;
    doubles[double.offset] = offset;
    let isDone = this.#launcher.giveTurnAndWait(this.#handle);
    while (!isDone) isDone = this.wait();
  }

  /** Kills QEMU. The channel must not be touched afterwards. */
  end(): void {
    abandoned.unregister(this);
    if (!this.#handle) return;
    this.#launcher.end(this.#handle);
    this.#handle = null;
    if (this.#socket !== undefined && kindOf(this.#socket) === "other") {
      Deno.removeSync(this.#socket);
    }
  }

  /** Returns what went wrong, if anything did. */
  #awaitReady(): string | undefined {
    const deadline = performance.now() + LONGEST_START_MS;
    while (!this.#launcher.wait(this.#handle)) {
      const death = this.#death();
      if (death !== undefined) return death;
      if (performance.now() > deadline) return `it did not answer in ${LONGEST_START_MS / 1000} s`;
    }
    return undefined;
  }

  /** How QEMU has ended, with its last words, or `undefined` if it has not. */
  #death(): string | undefined {
    const status = this.#launcher.status(this.#handle);
    if (status < 0) return undefined;
    const signal = status - BY_SIGNAL;
    const how = signal > 0
      ? `killed by ${SIGNALS[signal] ?? `signal ${signal}`}`
      : `exit status ${status}`;
    const log = new Uint8Array(LOG_READ);
    const length = Math.max(0, this.#launcher.readLog(this.#handle, log, log.length));
    const lines = new TextDecoder().decode(log.subarray(0, length)).split("\n")
      .filter((line) => line.trim() !== "" && !line.includes("warning:"));
    const last = lines.at(-1)?.replace(/^(\S*qemu\S*|socsh): (-plugin \S+ )?/, "");
    return last ? `${printable(last)} (${how})` : how;
  }
}

export class QemuDied extends SocError {}

function startFailure(program: string, errno: number): SocError {
  if (errno === ENOENT) {
    return new SocError(
      `there is no ${program} on the PATH: install QEMU (Debian: qemu-system-arm)`,
    );
  }
  const reason = Deno.UnsafePointerView.getCString(launcher().strerror(errno)!);
  return new SocError(`${program} cannot be started: ${reason}`);
}

function argumentsOf({ host, gicVersion, conduit, gdb }: QemuSettings, plugin: string): string[] {
  const quoted = (path: string): string => path.replaceAll(",", ",,");
  const pluginOptions = [
    `file=${quoted(plugin)}`,
    `cpu=${host.cpu}-arm-cpu`,
    `bits=${host.architecture === "aarch64" ? 64 : 32}`,
    `gic=${gicVersion}`,
    `conduit=${CONDUITS[conduit]}`,
  ];
  const debugging = gdb === undefined ? [] : [
    ["-chardev", `socket,id=gdb,path=${quoted(gdb)},server=on,wait=off`],
    ["-gdb", "chardev:gdb", "-S"],
  ];
  return [
    ["-machine", "none", "-nodefaults", "-no-user-config", "-display", "none", "-no-reboot"],
    // An instruction takes a nanosecond, and a sleeping CPU skips to its next timer.
    ["-accel", "tcg", "-icount", "shift=0,sleep=off", "-seed", "1"],
    ["-plugin", pluginOptions.join()],
    ...debugging,
  ].flat();
}
