// What a dump shows where a live machine would know more.
import { rule } from "../../engine/diagnostics/findings.ts";
import { hex } from "../../engine/support/format.ts";

export const rules = {
  frameWaiting: rule<{ channel: string; receiver: string; count: number }>({
    id: "dump/frame-waiting",
    rule: "A frame that was posted is taken soon.",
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
    fix: "if a second dump shows the same, the other side hangs in that request: see its log",
  }),
  noAckFlag: rule<{ request: string }>({
    id: "dump/no-ack-flag",
    rule: "An MRQ frame that is a request sets the acknowledge flag.",
    message: ({ request }) => `${request} has no acknowledge flag, so no reply will come`,
    fix: "set bit 0 of the flags word, at +0x4 of the frame",
  }),
  listedTwice: rule<{ descriptor: number; first: number; second: number }>({
    id: "dump/descriptor-listed-twice",
    rule: "A descriptor is in an accumulator's list once.",
    message: ({ descriptor, first, second }) =>
      `descriptor ${hex(descriptor, 8)} is in entries ${first} and ${second}`,
    fix: "it was pushed while still on a queue; or else the list has another --entry-size",
  }),
  reservedFormat: rule<{ index: number; format: number }>({
    id: "dump/reserved-frame-format",
    rule: "A frame descriptor has one of the five formats.",
    message: ({ index, format }) => `frame descriptor ${index} has the reserved format ${format}`,
    fix: "write it big-endian on any CPU, with the format in bits 31:29 of its third word",
  }),
  resourcesOverlap: rule<{ entry: string; other: string }>({
    id: "dump/resources-overlap",
    rule: "The memories of a resource table have device addresses of their own.",
    message: ({ entry, other }) => `${entry} has device addresses of ${other}`,
    fix: "move or shrink one of them: an IOMMU cannot map both",
  }),
  rpmsgRings: rule<{ entry: string; count: number }>({
    id: "dump/rpmsg-needs-two-rings",
    rule: "An rpmsg device has a ring for each direction.",
    message: ({ entry, count }) => `${entry} is for rpmsg, and has ${count} of its 2 rings`,
    fix: "list the ring to the host, then the ring from it",
  }),
  dimensions: rule<{ device: string; found: string; modelled: string }>({
    id: "dump/other-dimensions",
    rule: "An HSP's doorbells and semaphores are where its DIMENSIONING puts them.",
    message: ({ device, found, modelled }) =>
      `${device} has DIMENSIONING ${found} on the board and ${modelled} in the model`,
    fix: "compute addresses from the register; the names here follow the model's value",
  }),
};
