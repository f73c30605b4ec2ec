import { integer, unescape } from "./dts_expression.ts";
import type { Scanner } from "./dts_scanner.ts";
import { MAX_NAME_LENGTH } from "./limits.ts";

/** `&label`, `&{/path}` or `&{label/path}`, to be resolved once the whole tree is known. */
export interface Link {
  readonly target: string;
  readonly position: number;
  /** Among cells it stands for a phandle, elsewhere for the path. */
  readonly as: "phandle" | "path";
}

/** A property's value: runs of bytes, with links between them. */
export type Value = (Uint8Array | Link)[];

const LABEL = new RegExp(`([a-zA-Z_]\\w{0,${MAX_NAME_LENGTH - 1}}):`, "y");
const LINK = /&(?:([a-zA-Z_]\w*)|\{([^}\s]*)\})/y;
const BYTE = /[\da-f]{2}/iy;
/** Nearly every cell is a plain number, and these need no 64-bit arithmetic. */
const PLAIN_CELL = /(?:0x[\da-f]{1,8}|[1-9]\d{0,8}|0)(?!\w)/iy;

export function labels(scanner: Scanner): string[] {
  const found: string[] = [];
  for (let match; (match = scanner.match(LABEL));) found.push(match[1]);
  return found;
}

export function link(scanner: Scanner, as: Link["as"] = "path"): Link | undefined {
  const { position } = scanner;
  const match = scanner.match(LINK);
  return match && { target: match[1] ?? match[2], position, as };
}

/** Everything between a property's `=` and its `;`. */
export function propertyValue(scanner: Scanner): Value {
  const value: Value = [];
  do {
    labels(scanner);
    if (scanner.sees("<") || scanner.sees("/bits/")) cells(scanner, value);
    else if (scanner.sees('"')) value.push(string(scanner));
    else if (scanner.accept("[")) value.push(bytes(scanner));
    else if (scanner.sees("/incbin/")) value.push(fileContent(scanner));
    else {
      const path = link(scanner);
      if (!path) throw scanner.unexpected('a value: <cells>, "text", [bytes] or &label');
      value.push(path);
    }
    labels(scanner);
  } while (scanner.accept(","));
  return value;
}

function bytes(scanner: Scanner): Uint8Array {
  const run: number[] = [];
  for (labels(scanner); !scanner.accept("]"); labels(scanner)) {
    const pair = scanner.match(BYTE);
    if (!pair) throw scanner.unexpected('two hexadecimal digits or "]"');
    run.push(parseInt(pair[0], 16));
  }
  return new Uint8Array(run);
}

/** `/incbin/("file")` or `/incbin/("file", offset, length)`. */
function fileContent(scanner: Scanner): Uint8Array {
  const { position } = scanner;
  scanner.expect("/incbin/");
  scanner.expect("(");
  const name = scanner.quoted('"');
  if (name === undefined) throw scanner.unexpected('a "file"');
  const { bytes } = scanner.open(new TextDecoder().decode(unescape(name)), position);
  let offset = 0;
  let length = bytes.length;
  if (scanner.accept(",")) {
    offset = Number(integer(scanner));
    scanner.expect(",");
    length = Number(integer(scanner));
  }
  scanner.expect(")");
  return bytes.slice(offset, offset + length);
}

function cells(scanner: Scanner, value: Value): void {
  const start = scanner.position;
  const bits = scanner.accept("/bits/") ? Number(integer(scanner)) : 32;
  if (![8, 16, 32, 64].includes(bits)) throw scanner.error("/bits/ takes 8, 16, 32 or 64", start);
  scanner.expect("<");
  const run: number[] = [];
  while (!scanner.accept(">")) {
    const plain = bits === 32 && scanner.match(PLAIN_CELL);
    if (plain) {
      const cell = Number(plain[0]);
      run.push(cell >>> 24, cell >>> 16, cell >>> 8, cell);
    } else if (labels(scanner).length === 0) {
      const phandle = link(scanner, "phandle");
      if (!phandle) run.push(...element(scanner, bits));
      else if (bits === 32) value.push(new Uint8Array(run.splice(0)), phandle);
      else throw scanner.error("a reference needs a 32-bit cell", phandle.position);
    }
  }
  value.push(new Uint8Array(run));
}

function element(scanner: Scanner, bits: number): number[] {
  const { position } = scanner;
  if (scanner.sees(";")) throw scanner.unexpected('">"');
  const cell = integer(scanner);
  const rest = BigInt.asIntN(64, cell) >> BigInt(bits);
  if (rest !== 0n && rest !== -1n) throw scanner.error(`this does not fit ${bits} bits`, position);
  return Array.from(
    { length: bits / 8 },
    (_, i) => Number(cell >> BigInt(bits - 8 - 8 * i) & 255n),
  );
}

function string(scanner: Scanner): Uint8Array {
  const { position } = scanner;
  const text = scanner.quoted('"')!;
  if (/\\x(?![\da-fA-F])/.test(text.replaceAll("\\\\", " "))) {
    throw scanner.error("\\x needs a hexadecimal digit after it", position);
  }
  return unescape(`${text}\0`);
}
