import { rule } from "../../engine/diagnostics/findings.ts";
import { counted, hex } from "../../engine/support/format.ts";

export const rules = {
  nothingToRun: rule<{ core: string; address: number }>({
    id: "rproc/nothing-to-run",
    rule: "A core leaves reset only once its firmware is at its boot address.",
    message: ({ core, address }) =>
      `${core} left reset and found only zeros at ${hex(address)}, where it starts; it locks up`,
    fix: "load the segments and set the boot address before releasing the reset",
  }),
  bootAddressLate: rule<{ core: string; address: number }>({
    id: "rproc/boot-address-late",
    rule: "The boot address is set while the core is in reset.",
    message: ({ core, address }) =>
      `${core} is out of reset already, so the boot address ${hex(address)} has no effect`,
    fix: "assert the reset, write the address, then release the reset",
  }),
  crashed: rule<{ core: string; reason: string }>({
    id: "rproc/crashed",
    rule: "A core that has crashed is reset and loaded again.",
    message: ({ core, reason }) => `${core} has crashed (${reason}) and answers nothing`,
    fix: "`rproc log` has its last words; `rproc recover` starts it again",
    subject: () => "",
  }),
  frozen: rule<{ core: string }>({
    id: "rproc/stalled",
    rule: "A core that was stalled on purpose is resumed or reset.",
    message: ({ core }) => `${core} was stalled on purpose, and answers nothing`,
    fix: "`fault clear` lets it go on; `rproc recover` starts it again",
  }),
  wrongMachine: rule<{ core: string; built: string; wanted: string }>({
    id: "rproc/wrong-machine",
    rule: "Firmware is built for the core that runs it. Linux does not check.",
    message: ({ core, built, wanted }) =>
      `the image is for ${built}, but ${core} is ${wanted}; a real core would not run it`,
    fix: "check which file is meant for which core",
  }),
  notInTable: rule<{ what: string; physical: number; size: number }>({
    id: "rproc/not-in-resource-table",
    rule: "Behind an IOMMU, the resource table maps the rings, their buffers and the mailbox.",
    message: ({ what, physical }) =>
      `no entry of the resource table maps ${what} at physical ${hex(physical)}; socsh's driver ` +
      "maps it at that address, but under Linux the core would fault",
    fix: ({ physical, size }) =>
      `add a devmem entry that covers ${hex(physical)}..${hex(physical + size - 1)}`,
  }),
  unknownKick: rule<{ core: string; message: number }>({
    id: "rproc/unknown-kick",
    rule: "A kick carries the number of a ring: 0 to the host, 1 to the core.",
    message: ({ core, message }) => `${core} ignores the mailbox message ${hex(message)}`,
    fix: "send the ring's position in the resource table, not its address or the data",
  }),
  hostNotReady: rule<{ core: string; status: number; address: number }>({
    id: "vring/host-not-ready",
    rule: "The host sets the device's status to 7 once the rings are set up.",
    message: ({ core, status }) =>
      `${core} waits for its virtio status to be 7, but it is ${status}`,
    fix: ({ address }) =>
      `set it in the loaded resource table, at device address ${hex(address)}, then kick ring 0`,
  }),
  missingKick: rule<{ core: string; ring: number; count: number }>({
    id: "vring/missing-kick",
    rule: "A kick follows each change to a ring's available index.",
    message: ({ core, ring, count }) =>
      `ring ${ring} offers ${counted(count, "buffer")}, but ${core} was not kicked`,
    fix: ({ ring }) => `kick ring ${ring} through the mailbox, after writing the index`,
    subject: ({ ring }) => ring,
  }),
  usedWithoutKick: rule<{ core: string; count: number }>({
    id: "vring/used-without-kick",
    rule: "A kick follows each change to a ring's used index.",
    message: ({ core, count }) =>
      `${core} has put ${counted(count, "message")} in ring 0, but has not kicked the host since`,
    fix: "write the used index first, then a barrier, then the mailbox",
    subject: () => "",
  }),
  indexJumped: rule<{ ring: number; half: string; index: number; seen: number; size: number }>({
    id: "vring/index-jumped",
    rule: "An index counts buffers, and wraps at 65536 rather than at the ring's size.",
    message: ({ ring, half, index, seen, size }) =>
      `the ${half} index of ring ${ring} went from ${seen} to ${index}, ` +
      `which is more than its ${size} entries; the ring stands still`,
    fix: "clear the ring before use, and add 1 to the index for each buffer",
    subject: ({ ring }) => ring,
  }),
  usedIndexWritten: rule<{ ring: number; index: number; expected: number }>({
    id: "vring/used-index-written",
    rule: "Only the device writes the used half of a ring, which the host clears at first.",
    message: ({ ring, index, expected }) =>
      `the used index of ring ${ring} is ${index}, but the core left it at ${expected}`,
    fix: "clear the whole ring before setting the status, and keep the host's place in a variable",
    subject: ({ ring }) => ring,
  }),
  badDescriptor: rule<{ ring: number; head: number; problem: string }>({
    id: "vring/bad-descriptor",
    rule:
      "A ring carries descriptors that it has, each once, each for one buffer of its direction.",
    message: ({ ring, head, problem }) => `descriptor ${head} of ring ${ring} ${problem}`,
    fix: "fill in the descriptor before offering it: ring 0 takes empty buffers with flags 2, " +
      "ring 1 messages with flags 0",
    subject: ({ ring, problem }) => `${ring} ${problem.slice(0, 8)}`,
  }),
  malformed: rule<{ receiver: string; problem: string }>({
    id: "rpmsg/malformed",
    rule: "A buffer holds a header of 16 bytes, and as many more as that says.",
    message: ({ receiver, problem }) => `${receiver} drops a message: ${problem}`,
    fix: "the length in the ring counts the header; the length in the header does not",
  }),
  noRecipient: rule<{ receiver: string; destination: number; known: string }>({
    id: "rpmsg/no-recipient",
    rule: "A message goes to an address at which its receiver has an endpoint.",
    message: ({ receiver, destination }) =>
      `${receiver} has no endpoint ${destination}, and drops the message`,
    fix: ({ known }) => `it listens at ${known || "no address"}`,
  }),
  noBuffer: rule<{ core: string; count: number }>({
    id: "rpmsg/no-receive-buffer",
    rule: "The host keeps ring 0 stocked with empty buffers.",
    message: ({ core, count }) => `${core} has ${count} to send, and no buffer in ring 0`,
    fix: "offer each buffer again after reading it, and kick ring 0",
    subject: () => "",
  }),
};
