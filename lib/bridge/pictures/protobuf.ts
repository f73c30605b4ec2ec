const VARINT = 0;
const LENGTH_DELIMITED = 2;
/** The most bytes that a field's key and a number or a length take together. */
const FIELD_HEAD = 16;

/** Writes Protocol Buffers fields one after another into a single buffer. */
export class ProtobufWriter {
  readonly #encoder = new TextEncoder();
  #buffer = new Uint8Array(1 << 16);
  #length = 0;

  /** All that has been written. */
  get bytes(): Uint8Array {
    return this.#buffer.slice(0, this.#length);
  }

  number(field: number, value: number): void {
    this.#reserve(FIELD_HEAD);
    this.#varint(8 * field + VARINT);
    this.#varint(value);
  }

  text(field: number, value: string): void {
    this.message(field, () => {
      this.#reserve(3 * value.length);
      // Copying ASCII is much quicker than a call to the encoder, which does whatever remains.
      let copied = 0;
      while (copied < value.length && value.charCodeAt(copied) < 0x80) {
        this.#buffer[this.#length++] = value.charCodeAt(copied++);
      }
      if (copied === value.length) return;
      const free = this.#buffer.subarray(this.#length);
      this.#length += this.#encoder.encodeInto(value.slice(copied), free).written;
    });
  }

  /** A field that holds whatever `writeContent` writes. */
  message(field: number, writeContent: () => void): void {
    this.#reserve(FIELD_HEAD);
    this.#varint(8 * field + LENGTH_DELIMITED);
    // The length comes first and is known last. Most fit one byte; else the content is moved up.
    const lengthAt = this.#length++;
    writeContent();
    this.#reserve(FIELD_HEAD);
    const size = this.#length - lengthAt - 1;
    const contentAt = lengthAt + varintSize(size);
    if (contentAt > lengthAt + 1) this.#buffer.copyWithin(contentAt, lengthAt + 1, this.#length);
    this.#length = lengthAt;
    this.#varint(size);
    this.#length += size;
  }

  #varint(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) {
      this.#buffer[this.#length++] = 0x80 + rest % 0x80;
    }
    this.#buffer[this.#length++] = rest;
  }

  #reserve(size: number): void {
    if (this.#length + size <= this.#buffer.length) return;
    const larger = new Uint8Array(2 * (this.#length + size));
    larger.set(this.#buffer);
    this.#buffer = larger;
  }
}

function varintSize(value: number): number {
  return value < 0x80 ? 1 : 1 + varintSize(Math.floor(value / 0x80));
}
