import { SocError } from "../../../../engine/support/errors.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { KIB } from "../../../../engine/support/units.ts";
import { cString } from "../../../../engine/registers/wire.ts";
import { debug, DEBUG_NAME_ROOM, debugfs, fileModes, queryAbi } from "../layout/abi.ts";
import { BpmpError, bpmpErrors, mrqCodes } from "../layout/frame.ts";
import type { Client } from "./client.ts";

/** Linux's sizes. */
const FILE_BUFFER = 128 * KIB;
const LISTING_BUFFER = 512 * KIB;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** An entry of one of the firmware's folders. */
export interface DebugEntry {
  readonly name: string;
  readonly directory: boolean;
  readonly writable: boolean;
}

/** The firmware's files: by MRQ_DEBUG where it has that, and else by MRQ_DEBUGFS, as in Linux. */
export class DebugfsCalls {
  readonly #client: Client;

  /** @internal */
  constructor(client: Client) {
    this.#client = client;
  }

  read(path: string): Pending<string> {
    return this.#either(
      "debugfs.read",
      () => this.#readFileInFrames(path),
      () => this.#readInMemory(path),
    )
      .map((bytes) => decoder.decode(bytes));
  }

  write(path: string, text: string): Pending<void> {
    const bytes = encoder.encode(text);
    return this.#either(
      "debugfs.write",
      () => this.#writeInFrames(path, bytes),
      () => this.#writeInMemory(path, bytes),
    );
  }

  /** The entries of a folder. */
  list(path = "/"): Pending<DebugEntry[]> {
    return this.#either(
      "debugfs.list",
      () => this.#listInFrames(path),
      () => this.#listInMemory(path),
    );
  }

  #either<T>(name: string, inFrames: () => Steps<T>, inMemory: () => Steps<T>): Pending<T> {
    const client = this.#client;
    return client.sequence(name, function* () {
      const { status } = yield* client.call(queryAbi, { mrq: mrqCodes.DEBUG });
      return yield* status === 0 ? inFrames() : inMemory();
    });
  }

  *#readInFrames(path: string): Steps<Uint8Array> {
    const { fd, length } = yield* this.#client.call(debug.openRo, { name: fitted(path) });
    const bytes: number[] = [];
    try {
      while (bytes.length < length) {
        const part = yield* this.#client.call(debug.read, { fd });
        if (part.length === 0) break;
        bytes.push(...part.data.subarray(0, part.length));
      }
    } finally {
      yield* this.#client.perform(debug.close, { fd });
    }
    return Uint8Array.from(bytes);
  }

  /** Here a folder reads as its listing, which begins with a mode word and so holds a NUL. */
  *#readFileInFrames(path: string): Steps<Uint8Array> {
    const bytes = yield* this.#readInFrames(path);
    if (isListing(bytes)) throw new BpmpError(`reading ${path}`, bpmpErrors.EISDIR);
    return bytes;
  }

  *#listInFrames(path: string): Steps<DebugEntry[]> {
    const bytes = yield* this.#readInFrames(path);
    if (!isListing(bytes)) throw notAFolder(path);
    return parseListing(bytes, false).map(({ entry }) => entry);
  }

  *#writeInFrames(path: string, data: Uint8Array): Steps<void> {
    const { fd, length } = yield* this.#client.call(debug.openWo, { name: fitted(path) });
    try {
      if (data.length > length) throw new SocError(`${path} takes at most ${length} bytes`);
      yield* this.#client.call(
        debug.write,
        { fd, length: data.length, data },
        {},
        `writing ${path}`,
      );
    } finally {
      yield* this.#client.perform(debug.close, { fd });
    }
  }

  #readInMemory(path: string): Steps<Uint8Array> {
    return this.#exchange("read", path, FILE_BUFFER);
  }

  *#writeInMemory(path: string, data: Uint8Array): Steps<void> {
    yield* this.#exchange("write", path, data);
  }

  #exchange(verb: "read" | "write", path: string, data: number | Uint8Array): Steps<Uint8Array> {
    const client = this.#client;
    const name = encoder.encode(path);
    const length = typeof data === "number" ? data : data.length;
    const subject = `${verb === "read" ? "reading" : "writing"} ${path}`;
    return client.withBuffer(name, (nameAddress) =>
      client.withBuffer(data, function* (address) {
        const request = { nameAddress, nameLength: name.length, address, length };
        const done = yield* client.call(debugfs[verb], request, {}, subject);
        return client.machine.bus.readBytes(address, Math.min(done.length, length));
      }));
  }

  *#listInMemory(path: string): Steps<DebugEntry[]> {
    const client = this.#client;
    const bytes = yield* client.withBuffer(LISTING_BUFFER, function* (address) {
      const { length } = yield* client.call(debugfs.dumpdir, { address, length: LISTING_BUFFER });
      return client.machine.bus.readBytes(address, Math.min(length, LISTING_BUFFER));
    });
    let entries = parseListing(bytes, true);
    const names = path.split("/").filter(Boolean);
    names.forEach((name, level) => {
      const at = entries.findIndex(({ depth, entry }) => depth === level && entry.name === name);
      if (at < 0) throw new BpmpError(`listing ${path}`, bpmpErrors.ENOENT);
      if (!entries[at].entry.directory) throw notAFolder(path);
      const end = entries.findIndex(({ depth }, i) => i > at && depth <= level);
      entries = entries.slice(at + 1, end < 0 ? undefined : end);
    });
    return entries.filter(({ depth }) => depth === names.length).map(({ entry }) => entry);
  }
}

function fitted(path: string): string {
  if (encoder.encode(path).length < DEBUG_NAME_ROOM) return path;
  throw new SocError(`a path takes at most ${DEBUG_NAME_ROOM - 1} bytes`);
}

function isListing(bytes: Uint8Array): boolean {
  return bytes[3] === 0;
}

function notAFolder(path: string): SocError {
  return new SocError(`${path} is a file, not a folder`);
}

/** Each record is its depth if the listing is `nested`, its mode, and its name with a NUL. */
function parseListing(bytes: Uint8Array, nested: boolean): { depth: number; entry: DebugEntry }[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const records = [];
  for (let at = nested ? 8 : 4; at < bytes.length;) {
    const mode = view.getUint32(at - 4, true);
    const entry = {
      name: cString(bytes.subarray(at)),
      directory: fileModes.directory.get(mode) === 1,
      writable: fileModes.write.get(mode) === 1,
    };
    records.push({ depth: nested ? view.getUint32(at - 8, true) : 0, entry });
    at += encoder.encode(entry.name).length + 1 + (nested ? 8 : 4);
  }
  return records;
}
