// Words from U-Boot, GDB, Linux and programming languages, and what does their job here.

/** A pointer, which may make use of the words that were typed. */
type Pointer = string | ((word: string, args: readonly string[]) => string);

const SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, w: 4, l: 4, q: 8, g: 8 };
/** U-Boot's word has 16 bits, where that of GDB and devmem2 has 32. */
const UBOOT_SIZES: Readonly<Record<string, number>> = { ...SIZES, w: 2 };

/** U-Boot reads every number as hexadecimal. */
const withHexPrefix = (word: string): string => /^[\da-f]+$/i.test(word) ? `0x${word}` : word;

function access(words: readonly (string | undefined)[], size = 4): string {
  return `\`${[...words, size !== 4 && `--size ${size}`].filter(Boolean).join(" ")}\``;
}

function ubootRead(word: string, args: readonly string[]): string {
  const [address = "ADDRESS", count] = args.map(withHexPrefix);
  const read = access(["read", address, count], UBOOT_SIZES[word.split(".")[1]]);
  return `${read} reads the bus, and \`dump\` shows memory without side effects`;
}

function ubootWrite(word: string, args: readonly string[]): string {
  const [address = "ADDRESS", value = "VALUE"] = args.map(withHexPrefix);
  return `${access(["write", address, value], UBOOT_SIZES[word.split(".")[1]])} writes to the bus`;
}

function examine(word: string, [address = "ADDRESS"]: readonly string[]): string {
  const [, count, letters = ""] = /\/(\d*)(\w*)/.exec(word) ?? [];
  const read = access(["read", address, count], SIZES[/[bhwg]/.exec(letters)?.[0] ?? "w"]);
  return `${read} reads the bus, and \`dump\` shows memory without side effects`;
}

function devmem(_word: string, [address, width = "32", value]: readonly string[]): string {
  if (address === undefined) return "`read ADDRESS` and `write ADDRESS VALUE` access the bus";
  const size = SIZES[width] ?? (["8", "16", "64"].includes(width) ? Number(width) / 8 : 4);
  return value === undefined
    ? `${access(["read", address], size)} reads the bus, and \`write\` writes to it`
    : `${access(["write", address, value], size)} writes to the bus, and \`read\` reads it`;
}

function info(_word: string, [topic = ""]: readonly string[]): string {
  if (/^(b|watch)/.test(topic)) return "`break list` lists the breakpoints";
  if (/^(mem|mtree|proc|files)/.test(topic)) return "`map` shows the address map";
  if (/^(irq|pic|interrupts)/.test(topic)) return "`irq` shows the interrupt lines";
  if (topic === "qtree") return "`devices` lists the devices";
  return "`regs DEVICE` shows a device's registers, and `cpu show` and `rproc regs` a core's";
}

function sleep(_word: string, [time = "10ms"]: readonly string[]): string {
  return `\`run ${/^[\d.]+$/.test(time) ? `${time}s` : time}\` lets virtual time pass`;
}

const HABITS: readonly (readonly [RegExp, Pointer])[] = [
  [/^md(\.[bwlq])?$/, ubootRead],
  [/^(mw|mm|nm)(\.[bwlq])?$/, ubootWrite],
  [/^xp?(\/\w*)?$/, examine],
  [/^devmem2?$/, devmem],
  [/^(info|i)$/, info],
  [/^sleep$/, sleep],
  [/^(peek|md[bhwd]|read[bwlq]|read(8|16|32|64))$/, "`read ADDRESS` reads the bus"],
  [/^(poke|mw[bhwd]|write[bwlq]|write(8|16|32|64))$/, "`write ADDRESS VALUE` writes to the bus"],
  [/^(hexdump|xxd|od|hd)$/, "`dump ADDRESS LENGTH` shows memory"],
  [/^(continue|cont|c|go|r)$/, "`run` lets the machine go on"],
  [/^(wait|delay|[mu]sleep|[mun]delay)$/, "`run 10ms` lets virtual time pass"],
  [/^(next|stepi|[sn]i?)$/, "`step` runs the next event"],
  [/^(registers?|reg)$/, "`regs DEVICE` shows a device's registers"],
  [/^(\?.*|h|man|apropos)$/, "`help` lists the commands, and `help WORD` searches them"],
  [/^(assert(\(.*)?|test|check)$/, "`expect $_.value == 0` checks the last result"],
  [
    /^(for|foreach|if|while|until|loop|function)(\(.*)?$/,
    "`js` and scenarios (`source FILE.ts`) have loops and conditions; `repeat N COMMAND` repeats",
  ],
  [
    /^(print|printf|p)(\/\w+)?$/,
    "`echo $NAME` prints a variable, and `js` evaluates an expression",
  ],
  [/^(set|setenv|var|const|export|\w+=.*)$/, "`let NAME = VALUE` makes a variable"],
  [/^soc\./, (word) => `JavaScript needs \`js\` before it, as in \`js ${word}\``],
  [/^\$/, (word) => `\`echo ${word}\` prints a variable`],
  [/^(ls|list|show|lsdev|dm)$/, "`devices` lists the devices, and `help` the groups of commands"],
  [/^(b|tbreak|breakpoint)$/, "`break` and `watch` set breakpoints"],
  [/^(delete|d)$/, "`break delete` deletes a breakpoint"],
  [
    /^(bt|backtrace|where|status)$/,
    "`why` says what is stuck, and `rproc backtrace` where a core is",
  ],
  [/^(dmesg|log)$/, "`trace` shows what has happened, and `findings` the misuse"],
  [/^(reboot|restart)$/, "`reset` boots the machine afresh"],
  [/^i2c(detect|get|set|dump)$/, "`i2c scan`, `i2c read` and `i2c write` work the bus"],
  [/^(clear|cls)$/, "Ctrl-L clears the screen"],
  [/^(q|:q|bye|logout)$/, "`exit` or Ctrl-D leaves"],
];

/** What does here what some words do in another tool. */
export function pointerFor([word, ...args]: readonly string[]): string | undefined {
  if (args[0] === "=") return `\`let ${word} = ...\` makes a variable`;
  const [, pointer] = HABITS.find(([pattern]) => pattern.test(word)) ?? [];
  return typeof pointer === "function" ? pointer(word, args) : pointer;
}
