import { checkRange, SocError } from "../../../../engine/support/errors.ts";
import { hex } from "../../../../engine/support/format.ts";
import type { Pending } from "../../../../engine/time/pending.ts";
import type { Steps } from "../../../../engine/time/task.ts";
import { i2c, I2C_REQUEST_ROOM, I2C_RESPONSE_ROOM, i2cFlags, i2cMessage } from "../layout/abi.ts";
import { i2cControllerOf } from "../layout/channels.ts";
import { BpmpError, bpmpErrors } from "../layout/frame.ts";
import type { Client } from "./client.ts";

/** The addresses that the I2C specification does not reserve. */
const FIRST_ADDRESS = 0x08;
const LAST_ADDRESS = 0x77;

/** One message of a transfer: bytes to write, or how many to read. */
export type I2cMessage =
  & { readonly address: number; readonly tenBit?: boolean }
  & ({ readonly write: ArrayLike<number> } | { readonly read: number });

/** MRQ_I2C. */
export class I2cCalls {
  readonly #client: Client;

  /** @internal */
  constructor(client: Client) {
    this.#client = client;
  }

  /** Sends messages with repeated starts between them. Returns all that was read. */
  transfer(messages: readonly I2cMessage[]): Pending<Uint8Array> {
    const data = Uint8Array.from(messages.flatMap(serialise));
    if (data.length > I2C_REQUEST_ROOM) {
      throw new SocError(
        `the transfer takes ${data.length} bytes; ${I2C_REQUEST_ROOM} fit a request`,
        {
          hint: `each message takes ${i2cMessage.size} bytes and what it writes`,
        },
      );
    }
    const { bus } = i2cControllerOf(this.#client.node);
    const addresses = [...new Set(messages.map(({ address }) => hex(address, 2)))].join(" and ");
    return this.#client.call(i2c.xfer, { bus, size: data.length, data }, {}, `I2C to ${addresses}`)
      .map(({ size, data }) => data.slice(0, size));
  }

  /** Reads `length` bytes from a register on. */
  read(address: number, register: number, length = 1): Pending<Uint8Array> {
    return this.transfer([{ address, write: [register] }, { address, read: length }]);
  }

  /** Writes bytes from a register on. */
  write(address: number, register: number, bytes: ArrayLike<number>): Pending<void> {
    return this.transfer([{ address, write: [register, ...Array.from(bytes)] }]).map(() => {});
  }

  /** The 7-bit addresses that acknowledge an empty write. */
  scan(): Pending<number[]> {
    return this.#client.sequence("i2c.scan", () => this.#scan());
  }

  *#scan(): Steps<number[]> {
    const found: number[] = [];
    for (let address = FIRST_ADDRESS; address <= LAST_ADDRESS; address++) {
      try {
        yield* this.transfer([{ address, write: [] }]);
        found.push(address);
      } catch (error) {
        if (!(error instanceof BpmpError && error.code === bpmpErrors.ENXIO)) throw error;
      }
    }
    return found;
  }
}

function serialise(message: I2cMessage): number[] {
  const { address, tenBit = false } = message;
  checkRange(
    "an I2C address",
    address,
    0,
    tenBit ? 0x3ff : 0x7f,
    `it has ${tenBit ? 10 : 7} bits, without the read bit`,
  );
  const reads = "read" in message;
  const bytes = reads
    ? []
    : Array.from(message.write, (byte) => checkRange("a byte", byte, 0, 0xff));
  const length = reads
    ? checkRange("a read's length", message.read, 0, I2C_RESPONSE_ROOM, "one reply holds no more")
    : bytes.length;
  const flags = i2cFlags.read.put(Number(reads), i2cFlags.tenBit.put(Number(tenBit)));
  return [...i2cMessage.encode({ address, flags, length }), ...bytes];
}
