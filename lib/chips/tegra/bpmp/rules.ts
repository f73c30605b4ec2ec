import { rule } from "../../../engine/diagnostics/findings.ts";
import { formatTime, hex } from "../../../engine/support/format.ts";

interface OnRequest {
  /** Such as `MRQ_CLK SET_RATE`. */
  readonly request: string;
}

export const rules = {
  noAckFlag: rule<OnRequest & { channel: number | string }>({
    id: "bpmp/no-ack-flag",
    rule: "Every request to the BPMP sets the acknowledge flag.",
    message: ({ request, channel }) =>
      `${request} on channel ${channel} has no acknowledge flag: ` +
      "the BPMP carries the request out, but no reply will come",
    fix: "set MSG_ACK (bit 0 of the flags word, at +0x4 of the frame)",
  }),
  replyNotTaken: rule<{ channel: number | string; address: number }>({
    id: "bpmp/reply-not-taken",
    rule:
      "The CPU consumes each reply before the BPMP can answer the next request on that channel.",
    message: ({ channel }) =>
      `the request on channel ${channel} waits, because the previous reply was never consumed`,
    fix: ({ address }) =>
      `after reading a reply, advance rxCount at ${hex(address)} and ring the BPMP's doorbell`,
  }),
  requestNotAnswered: rule<OnRequest & { channel: number }>({
    id: "bpmp/request-not-answered",
    rule: "The CPU takes and answers the BPMP's own requests.",
    message: ({ request, channel }) =>
      `the BPMP sent ${request} on channel ${channel}, and the CPU has not answered`,
    fix: ({ channel }) =>
      `on each doorbell interrupt, check channel ${channel} too: consume the request, ` +
      "post a reply, and ring the BPMP's doorbell",
  }),
  noSuchChannel: rule<{ channel: number; address: number }>({
    id: "bpmp/no-such-channel",
    rule: "The CPU sends its requests on channels 0 to 12.",
    message: ({ channel, address }) =>
      channel === 13
        ? "the CPU posted a frame on channel 13, where the BPMP awaits no reply; it is dropped"
        : `${hex(address)} would be channel ${channel}, which the BPMP does not look at`,
    fix: "use a channel from 0 to 12; each takes 0x100 bytes",
    subject: ({ channel }) => channel,
  }),
  suspended: rule<{ channel: number | string }>({
    id: "bpmp/suspended",
    rule: "No request is sent between suspend and resume.",
    message: ({ channel }) => `a request waits on channel ${channel}, but the BPMP is suspended`,
    fix: "resume the BPMP, and reset the channels before sending",
  }),
  refused: rule<OnRequest & { error: string; reason: string; time: number }>({
    id: "bpmp/request-refused",
    rule: "A client checks the error code in each reply.",
    message: ({ request, error, reason, time }) =>
      `${request} was refused at ${formatTime(time)} with ${error}: ${reason}`,
    fix:
      "correct the request, and check the first word of every reply, which is negative on an error",
    subject: ({ request }) => request,
  }),
  badPointer: rule<OnRequest & { address: number; size: number }>({
    id: "bpmp/bad-pointer",
    rule: "A buffer named in a request lies in RAM that the BPMP can reach.",
    message: ({ request, address, size }) =>
      `${request} names ${size} bytes at ${hex(address)}, which are not all RAM`,
    fix: "pass the bus address of a DMA buffer below 4 GiB, not a virtual address",
  }),
  badCrcHeader: rule<OnRequest & { problem: string }>({
    id: "bpmp/bad-crc-header",
    rule: "A CRC header declares the payload's length, and the CRC of the header and the payload.",
    message: ({ request, problem }) => `${request} is refused with BPMP_EBADMSG: ${problem}`,
    fix: "compute the CRC with the polynomial 0xac9a, starting at 0x4657, " +
      "with the CRC field itself as zero",
    subject: ({ request }) => request,
  }),
  notModelled: rule<OnRequest>({
    id: "bpmp/not-modelled",
    rule: "Only modelled MRQs are answered as by the real firmware.",
    message: ({ request }) =>
      `${request} is in the ABI, but socsh does not model it; it is answered with BPMP_ENOHANDLER`,
    fix: "supply its behaviour from a script, with BpmpFirmware's intercept()",
  }),
};
