import { KIB } from "../../../../engine/support/units.ts";
import { cString } from "../../../../engine/registers/wire.ts";
import { debug, DEBUG_READ_ROOM, DEBUG_WRITE_ROOM, debugfs, fileModes } from "../layout/abi.ts";
import type { File, Folder } from "./debug_files.ts";
import { Refusal } from "./dispatcher.ts";
import { Service, type ServiceContext } from "./service.ts";

/** Stand-in: the longest name or text that is taken from the host's memory. */
const LONGEST = 4 * KIB;

const encoder = new TextEncoder();

/** MRQ_DEBUG allows one open file. What is to be read is fixed when it is opened. */
interface OpenFile {
  readonly fd: number;
  readonly path: string;
  unread: Uint8Array | null;
}

/** The firmware's files: MRQ_DEBUGFS moves them through host memory, MRQ_DEBUG through frames. */
export class DebugService extends Service {
  readonly #root: Folder;
  readonly #state = this.keep({ open: null as OpenFile | null, opened: 0 });

  constructor(context: ServiceContext, root: Folder) {
    super(context, "debug");
    this.#root = root;

    this.serve(debugfs.read, ({ nameAddress, nameLength, address, length }) => {
      const bytes = contents(this.#file(this.#text(nameAddress, nameLength))).subarray(0, length);
      this.writeBuffer(address, bytes);
      return { length: bytes.length };
    });
    this.serve(debugfs.write, ({ nameAddress, nameLength, address, length }) => {
      this.#writer(this.#text(nameAddress, nameLength))(this.#text(address, length).trim());
      return { length };
    });
    this.serve(debugfs.dumpdir, ({ address, length }) => {
      const bytes = Uint8Array.from(dump(root, 0));
      this.checkBuffer(address, length);
      // Half a listing would look like a whole one.
      if (bytes.length > length) {
        throw new Refusal("ENOMEM", `the listing needs ${bytes.length} bytes`);
      }
      this.writeBuffer(address, bytes);
      return { length: bytes.length };
    });

    this.serve(debug.openRo, ({ name }) => {
      const entry = this.#find(name);
      const bytes = typeof entry === "function"
        ? Uint8Array.from(Object.entries(entry()).flatMap(([name, child]) => record(name, child)))
        : contents(entry);
      return { fd: this.#open(name, bytes), length: bytes.length };
    });
    this.serve(debug.openWo, ({ name }) => {
      this.#writer(name);
      return { fd: this.#open(name, null), length: DEBUG_WRITE_ROOM };
    });
    this.serve(debug.read, ({ fd }) => {
      const file = this.#opened(fd);
      if (!file.unread) throw new Refusal("EACCES", "the file is open for writing");
      const data = file.unread.subarray(0, DEBUG_READ_ROOM);
      file.unread = file.unread.subarray(data.length);
      return { length: data.length, data };
    });
    this.serve(debug.write, ({ fd, length, data }) => {
      const { path, unread } = this.#opened(fd);
      if (unread) throw new Refusal("EACCES", "the file is open for reading");
      if (length > DEBUG_WRITE_ROOM) {
        throw new Refusal("EINVAL", `a write takes at most ${DEBUG_WRITE_ROOM} bytes`);
      }
      this.#writer(path)(cString(data.subarray(0, length)).trim());
    });
    this.serve(debug.close, ({ fd }) => {
      this.#opened(fd);
      this.#state.open = null;
    });
  }

  override restart(): void {
    this.#state.open = null;
  }

  #open(path: string, unread: Uint8Array | null): number {
    if (this.#state.open) throw new Refusal("EBUSY", "another file is still open");
    this.#state.open = { fd: ++this.#state.opened, path, unread };
    return this.#state.opened;
  }

  #opened(fd: number): OpenFile {
    if (this.#state.open?.fd !== fd) throw new Refusal("EINVAL", `no file is open as ${fd}`);
    return this.#state.open;
  }

  #text(address: number, length: number): string {
    if (length > LONGEST) {
      throw new Refusal("EINVAL", `a name or a value has at most ${LONGEST} bytes`);
    }
    return cString(this.readBuffer(address, length));
  }

  #find(path: string): File | Folder {
    return path.split("/").filter(Boolean).reduce<File | Folder>((entry, name) => {
      const entries = typeof entry === "function" ? entry() : {};
      if (!Object.hasOwn(entries, name)) throw new Refusal("ENOENT", `${path} does not exist`);
      return entries[name];
    }, this.#root);
  }

  #file(path: string): File {
    const entry = this.#find(path);
    if (typeof entry === "function") throw new Refusal("EISDIR", `${path} is a folder`);
    return entry;
  }

  #writer(path: string): (text: string) => void {
    const { write } = this.#file(path);
    if (!write) throw new Refusal("EACCES", `${path} is read-only`);
    return write;
  }
}

function contents(file: File): Uint8Array {
  return encoder.encode(`${file.read()}\n`);
}

function word(value: number): number[] {
  return [0, 8, 16, 24].map((shift) => (value >>> shift) & 0xff);
}

/** An entry of a listing: its mode, then its name and a NUL. */
function record(name: string, entry: File | Folder): number[] {
  const { directory, read, write } = fileModes;
  const mode = typeof entry === "function"
    ? directory.mask
    : read.mask | (entry.write ? write.mask : 0);
  return [...word(mode), ...encoder.encode(name), 0];
}

/** Every entry, each after its depth and before its own entries. */
function dump(folder: Folder, depth: number): number[] {
  return Object.entries(folder()).flatMap(([name, entry]) => [
    ...word(depth),
    ...record(name, entry),
    ...typeof entry === "function" ? dump(entry, depth + 1) : [],
  ]);
}
