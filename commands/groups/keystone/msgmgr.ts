import { MessageManager } from "../../../lib/chips/ti/keystone/msgmgr/model.ts";
import { MsgmgrPort } from "../../../lib/chips/ti/keystone/msgmgr/port.ts";
import { type Bus, type Soc, SocError } from "../../library.ts";
import { command, many, one } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { upTo, word32 } from "../../shell/types.ts";
import { asOption } from "../board/bus.ts";
import { bytesOf, bytesOption, showMessage } from "../interfaces/message.ts";

const queue = one(upTo(63, "the message manager has 64 queues"));
const DETAILS = "It works the registers and takes no time, so it needs no driver. " +
  "With `--as peer` it plays another processor, which reaches every queue.";

function portOf(soc: Soc, as: Bus = soc.bus): MsgmgrPort {
  return new MsgmgrPort(as, soc.model(MessageManager).addresses);
}

export const commands = [
  command({
    words: "msgmgr show",
    summary: "Show the host's queues, and any other that holds a message.",
    example: "msgmgr send 1 0xcafe; msgmgr show",
    run: ({ soc }) => soc.model(MessageManager).inspect(),
    show: (queues, style) =>
      table(
        style,
        ["QUEUE", "PROXY", "WAY", "IRQ", "PENDING", "OLDEST"],
        queues.map(({ queue, proxy, direction, interrupt, messages }) => [
          style.name(`${queue}`),
          `${proxy ?? "-"}`,
          direction ?? "-",
          `${interrupt ?? "-"}`,
          `${messages.length}`,
          messages.length > 0 ? showMessage(messages[0]) : "",
        ]),
        [0, 1, 4],
      ),
  }),
  command({
    words: "msgmgr peek",
    summary: "Show a queue's messages, oldest first, without taking them.",
    args: { queue },
    example: "msgmgr send 1 0xcafe; msgmgr peek 1",
    run: ({ soc }, { queue }) => ({ queue, messages: soc.model(MessageManager).messages(queue) }),
    show: ({ queue, messages }) =>
      messages.length > 0 ? messages.map(showMessage) : `queue ${queue} is empty`,
  }),
  command({
    words: "msgmgr send",
    summary: "Write a message to a queue, padded with zeros to 64 bytes.",
    details: DETAILS,
    args: { queue, value: many(word32) },
    options: { bytes: bytesOption, as: asOption },
    example: "msgmgr send 0 0x00020002 2; run",
    run({ soc }, { queue, value, bytes, as }) {
      portOf(soc, as).send(queue, bytesOf(value, bytes));
      return { queue, pending: soc.model(MessageManager).count(queue) };
    },
    show: ({ queue, pending }) => `sent to queue ${queue}, which holds ${pending}`,
  }),
  command({
    words: "msgmgr recv",
    summary: "Take the oldest message from a queue.",
    details: DETAILS,
    args: { queue },
    options: { as: asOption },
    example: "msgmgr send 57 0xcafe --as peer; msgmgr recv 57",
    run({ soc }, { queue, as }) {
      const message = portOf(soc, as).take(queue);
      if (message) return { queue, message };
      throw new SocError(`queue ${queue} is empty`, {
        hint: "`run` gives the far side time; a driver that has the queue open takes its messages",
      });
    },
    show: ({ message }) => showMessage(message),
  }),
];
