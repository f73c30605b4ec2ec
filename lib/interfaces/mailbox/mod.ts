// Mailboxes: the interface that all of them share
export type {
  MailboxChannel,
  MailboxInfo,
  MailboxOpenOptions,
  MailboxOperations,
  MailboxSendOptions,
} from "./channel.ts";
export { MailboxController, mailboxOf } from "./controller.ts";
export { findMailbox, mailboxes, openMailbox } from "./directory.ts";
export type { MailboxListing } from "./directory.ts";
export type { MailboxEvents, MailboxLink, MailboxPeer, TxDone } from "./link.ts";
export type { MailboxFormat, MailboxKind, MailboxMessages } from "./message.ts";
