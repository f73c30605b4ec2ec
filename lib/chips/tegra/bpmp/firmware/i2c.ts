import { decodeFields } from "../../../../engine/registers/fields.ts";
import { hex } from "../../../../engine/support/format.ts";
import { I2cBus, type I2cDevice, I2cRegisterFile } from "../../../../interfaces/i2c/bus.ts";
import { i2c, I2C_REQUEST_ROOM, I2C_RESPONSE_ROOM, i2cFlags, i2cMessage } from "../layout/abi.ts";
import { i2cControllerOf } from "../layout/channels.ts";
import { Refusal } from "./dispatcher.ts";
import { Service, type ServiceContext } from "./service.ts";

/** In a tree's `reg`, the mark of a 10-bit address. */
const TEN_BIT = 2 ** 31;

interface Message {
  readonly address: number;
  readonly flags: Record<keyof typeof i2cFlags, number>;
  length: number;
  bytes: number[];
}

/** MRQ_I2C. */
export class I2cService extends Service {
  readonly bus = new I2cBus();

  constructor(context: ServiceContext) {
    super(context, "i2c");
    const { node, bus: busId } = i2cControllerOf(context.node);
    for (const child of node?.children.values() ?? []) {
      const reg = child.cell("reg");
      if (reg === undefined) continue;
      const address = reg % TEN_BIT;
      const tenBit = reg >= TEN_BIT;
      if (address > (tenBit ? 0x3ff : 0x7f)) throw child.error(`${hex(address)} is no I2C address`);
      const device = new I2cRegisterFile(this.machine, `${this.name}/i2c/${child.name}`);
      this.bus.attach(address, device, { tenBit });
    }
    this.serve(i2c.xfer, ({ bus, size, data }) => {
      if (bus !== busId) throw new Refusal("ENODEV", `the BPMP's I2C bus has the id ${busId}`);
      if (size > I2C_REQUEST_ROOM) {
        throw new Refusal("EINVAL", `a request holds at most ${I2C_REQUEST_ROOM} bytes`);
      }
      const read = this.#transfer(parse(data.subarray(0, size)));
      return { size: read.length, data: Uint8Array.from(read) };
    });
  }

  #transfer(messages: readonly Message[]): number[] {
    const read: number[] = [];
    const addressed = new Set<I2cDevice>();
    const stop = (): void => {
      for (const device of addressed) device.stop?.();
      addressed.clear();
    };
    try {
      for (const message of messages) {
        const { address, flags, bytes } = message;
        const device = this.bus.at(address, { tenBit: flags.tenBit === 1 });
        if (device) addressed.add(device);
        const acknowledged = device &&
          (flags.read || device.write(Uint8Array.from(bytes)) !== false);
        if (!acknowledged && !flags.ignoreNak) {
          throw new Refusal("ENXIO", `nothing acknowledges at ${hex(address)}`);
        }
        if (flags.read) read.push(...receive(device, message));
        if (read.length > I2C_RESPONSE_ROOM) {
          throw new Refusal("EINVAL", `a reply holds at most ${I2C_RESPONSE_ROOM} bytes`);
        }
        if (flags.stop) stop();
      }
    } finally {
      stop();
    }
    return read;
  }
}

/** The whole request is checked before anything goes on the bus. */
function parse(data: Uint8Array): Message[] {
  const messages: Message[] = [];
  for (let at = 0; at < data.length;) {
    if (at + i2cMessage.size > data.length) {
      throw new Refusal("EINVAL", "the last message's header is cut short");
    }
    const { address, flags: word, length } = i2cMessage.decode(data.subarray(at));
    const flags = decodeFields(i2cFlags, word);
    const start = at + i2cMessage.size;
    at = flags.read ? start : start + length;
    if (at > data.length || address > (flags.tenBit ? 0x3ff : 0x7f)) {
      throw new Refusal("EINVAL", "a message is cut short, or its address is too large");
    }
    const bytes = [...data.subarray(start, at)];
    const last = messages.at(-1);
    // Without a start condition the device sees one longer message.
    if (flags.noStart && last?.flags.read === flags.read) {
      last.bytes.push(...bytes);
      last.length += length;
      last.flags.stop = flags.stop;
    } else messages.push({ address, flags, length, bytes });
  }
  const toRead = messages.reduce((sum, { flags, length }) => sum + flags.read * length, 0);
  if (toRead > I2C_RESPONSE_ROOM) {
    throw new Refusal("EINVAL", `a reply holds at most ${I2C_RESPONSE_ROOM} bytes`);
  }
  return messages;
}

function receive(device: I2cDevice | undefined, { flags, length }: Message): number[] {
  const take = (count: number): number[] => {
    const supplied = device?.read(count);
    return Array.from({ length: count }, (_, i) => (supplied?.[i] ?? 0xff) & 0xff);
  };
  if (!flags.receiveLength) return take(length);
  // An SMBus block: its first byte says how many more follow.
  const [count] = take(1);
  return [count, ...take(count + Math.max(length - 1, 0))];
}
