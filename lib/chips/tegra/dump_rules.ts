import { rule } from "../../engine/diagnostics/findings.ts";

/** What only a dump can show. */
export const rules = {
  frameWaiting: rule<{ channel: string; receiver: string; count: number }>({
    id: "dump/frame-waiting",
    rule: "The receiver soon consumes each frame that was posted.",
    message: ({ channel, receiver, count }) =>
      `on ${channel}, ${receiver} has not taken ${count === 1 ? "a frame" : `${count} frames`}`,
    fix: ({ receiver }) =>
      `if a second dump shows the same, ${receiver} was not rung, has the sender disabled on its ` +
      "doorbell, or is not running: dump the doorbell's ENABLE, RAW and PENDING",
  }),
  replyMissing: rule<{ channel: string; request: string }>({
    id: "dump/reply-missing",
    rule: "Each request that asks for a reply gets one.",
    message: ({ channel, request }) =>
      `on ${channel}, ${request} was taken, but no reply has been posted`,
    fix: "if a second dump shows the same, the receiver hangs while handling that request: " +
      "see its log",
  }),
  noAckFlag: rule<{ request: string }>({
    id: "dump/no-ack-flag",
    rule: "An MRQ frame that is a request sets the acknowledge flag.",
    message: ({ request }) => `${request} has no acknowledge flag, so no reply will come`,
    fix: "set MSG_ACK (bit 0 of the flags word, at +0x4 of the frame)",
  }),
  dimensions: rule<{ device: string; found: string; modelled: string }>({
    id: "dump/other-dimensions",
    rule: "An HSP's doorbells and semaphores are where its DIMENSIONING puts them.",
    message: ({ device, found, modelled }) =>
      `${device} has DIMENSIONING ${found} on the board and ${modelled} in the model`,
    fix: "compute addresses from the board's DIMENSIONING; " +
      "the register names shown here assume the model's value",
  }),
};
