import { Hsp, type HspInfo } from "../../../lib/chips/tegra/hsp/model.ts";
import { hex, SocError } from "../../library.ts";
import { command, many, one } from "../../shell/command.ts";
import { columns, type Style } from "../../shell/style.ts";
import { upTo, word32 } from "../../shell/types.ts";
import { hspOption, portOf, portOptions } from "./hsp_port.ts";

const index = one(upTo(15, "DIMENSIONING counts them in 4 bits"));
const words = (values: readonly number[]): string => values.map((value) => hex(value, 8)).join(" ");

function summary(hsp: HspInfo, style: Style): string[] {
  const { name, dimensions, mailboxes, sharedSemaphores, arbitratedSemaphores } = hsp;
  const claim = (
    { bit, holder, waiting }: HspInfo["arbitratedSemaphores"][0]["claims"][0],
  ): string =>
    `bit ${bit}: ${holder}${waiting.length > 0 ? ` (awaited by ${waiting.join(", ")})` : ""}`;
  const row = (
    kind: string,
    { index, address }: { index: number; address: number },
    text: string,
  ) => [`  ${kind} ${index}`, hex(address, 8), text];
  return [
    `${
      style.strong(name)
    }: ${dimensions.doorbells} doorbells, ${dimensions.sharedInterrupts} shared interrupts`,
    ...columns([
      ...mailboxes.map((box) =>
        row("mailbox", box, box.full ? `${style.warn("full")} ${words(box.words)}` : "empty")
      ),
      ...sharedSemaphores.map((it) => row("shared semaphore", it, hex(it.bits, 8))),
      ...arbitratedSemaphores.map((it) =>
        row("arbitrated semaphore", it, it.claims.map(claim).join("; ") || "free")
      ),
    ]),
  ];
}

const semaphoreCommands = [
  ["set", "Set bits of a shared semaphore.", "setSemaphore", "semaphore", "hsp set 0 0b101"],
  [
    "clear",
    "Clear bits of a shared semaphore.",
    "clearSemaphore",
    "semaphore",
    "hsp clear 0 0b100",
  ],
  [
    "get",
    "Ask for bits of an arbitrated semaphore.",
    "request",
    "granted",
    "hsp get 0 1 --as spe; hsp get 0 3",
  ],
  [
    "put",
    "Give bits of an arbitrated semaphore back.",
    "release",
    "granted",
    "hsp get 0 1; hsp put 0 1",
  ],
] as const;

export const commands = [
  command({
    words: "hsp show",
    summary: "Show the shared mailboxes and the semaphores.",
    options: { hsp: hspOption },
    example: "hsp show",
    run({ soc }, { hsp }) {
      const all = soc.models(Hsp);
      return (hsp === undefined && all.length > 0 ? all : [soc.model(Hsp, hsp)]).map((it) =>
        it.inspect()
      );
    },
    show: (all, style) => all.flatMap((hsp) => summary(hsp, style)),
  }),
  command({
    words: "hsp send",
    summary: "Write a message to a shared mailbox, even if the mailbox is full.",
    details: "A message is one word of 31 bits, or on Tegra234 four words.",
    args: { mailbox: index, word: one(word32), more: many(word32) },
    options: portOptions,
    example: "hsp send 1 0x41",
    run({ soc }, { mailbox, word, more, hsp, as }) {
      portOf(soc, soc.model(Hsp, hsp), as).post(mailbox, more.length > 0 ? [word, ...more] : word);
      return { mailbox, words: [word, ...more] };
    },
    show: (sent) => `wrote ${words(sent.words)} to shared mailbox ${sent.mailbox}`,
  }),
  command({
    words: "hsp recv",
    summary: "Take the message from a shared mailbox.",
    args: { mailbox: index },
    options: portOptions,
    example: "hsp send 1 0x41 --as spe; hsp recv 1",
    run({ soc }, { mailbox, hsp, as }) {
      const message = portOf(soc, soc.model(Hsp, hsp), as).take(mailbox);
      if (message !== undefined) return { mailbox, words: [message].flat() };
      throw new SocError(`shared mailbox ${mailbox} is empty`, {
        hint: "`hsp show` lists them all",
      });
    },
    show: (message) => words(message.words),
  }),
  ...semaphoreCommands.map(([verb, summary, change, look, example]) =>
    command({
      words: `hsp ${verb}`,
      summary,
      args: { semaphore: index, bits: one(word32) },
      options: portOptions,
      example,
      run({ soc }, { semaphore, bits, hsp, as }) {
        const port = portOf(soc, soc.model(Hsp, hsp), as);
        port[change](semaphore, bits);
        return { semaphore, bits: port[look](semaphore) };
      },
      show: ({ bits }) => `${look === "granted" ? "holds" : "now"} ${hex(bits, 8)}`,
    })
  ),
];
