import { rule } from "../../engine/diagnostics/findings.ts";
import { counted, hex } from "../../engine/support/format.ts";

export const rules = {
  nothingToRun: rule<{ core: string; address: number }>({
    id: "rproc/nothing-to-run",
    rule: "A core leaves reset only once its firmware is at its boot address.",
    message: ({ core, address }) =>
      `${core} left reset and found only zeros at ${hex(address)}, its boot address; ` +
      "the core locks up",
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
    fix: "`rproc log` shows the core's last trace output; `rproc recover` restarts the core",
    subject: () => "",
  }),
  frozen: rule<{ core: string }>({
    id: "rproc/stalled",
    rule: "A core that an injected fault has stalled is resumed or reset.",
    message: ({ core }) => `${core} is stalled by an injected fault, and answers nothing`,
    fix: "`fault clear` lets the core continue; `rproc recover` restarts it",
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
    rule: "For a core behind an IOMMU, the resource table maps the vrings, " +
      "their buffers and the mailbox.",
    message: ({ what, physical }) =>
      `no entry of the resource table maps ${what} at physical ${hex(physical)}; socsh's driver ` +
      "maps it at that address, but under Linux the core would fault",
    fix: ({ physical, size }) =>
      `add a devmem entry that covers ${hex(physical)}..${hex(physical + size - 1)}`,
  }),
  unknownKick: rule<{ core: string; message: number }>({
    id: "rproc/unknown-kick",
    rule: "A kick carries the number of a vring: ring 0 leads to the host, and ring 1 to the core.",
    message: ({ core, message }) => `${core} ignores the mailbox message ${hex(message)}`,
    fix: "send the ring's position in the resource table, not its address or the data",
  }),
  hostNotReady: rule<{ core: string; status: number; address: number }>({
    id: "vring/host-not-ready",
    rule:
      "The host sets the virtio status to 7, which includes DRIVER_OK, once the vrings are set up.",
    message: ({ core, status }) =>
      `${core} waits for its virtio status to be 7, but the status is ${status}`,
    fix: ({ address }) =>
      "write 7 to the vdev's status in the loaded resource table, " +
      `at device address ${hex(address)}, then kick ring 0`,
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
    fix:
      "write the used index, then execute a memory barrier, then kick the host through the mailbox",
    subject: () => "",
  }),
  indexJumped: rule<{ ring: number; half: string; index: number; seen: number; size: number }>({
    id: "vring/index-jumped",
    rule: "An index counts buffers, and wraps at 65536 rather than at the ring's size.",
    message: ({ half, ring, seen, index, size }) =>
      `the ${half} index of ring ${ring} went from ${seen} to ${index}, ` +
      `a step of more than the ring's ${size} entries; the ring is no longer processed`,
    fix: "clear the ring before use, and add 1 to the index for each buffer",
    subject: ({ ring }) => ring,
  }),
  usedIndexWritten: rule<{ ring: number; index: number; expected: number }>({
    id: "vring/used-index-written",
    rule:
      "The host zeroes a vring's used ring at set-up; after that, only the remote core writes it.",
    message: ({ ring, index, expected }) =>
      `the used index of ring ${ring} is ${index}, but the core left it at ${expected}`,
    fix: "zero the whole vring before setting the status, " +
      "and keep the host's last used index in a variable of the driver",
    subject: ({ ring }) => ring,
  }),
  badDescriptor: rule<{ ring: number; head: number; problem: string }>({
    id: "vring/bad-descriptor",
    rule: "Each descriptor offered in a vring exists, is offered once, " +
      "and describes one buffer of the ring's direction.",
    message: ({ ring, head, problem }) => `descriptor ${head} of ring ${ring} ${problem}`,
    fix: "fill in the descriptor before offering it: ring 0 takes empty buffers with flags 2 " +
      "(VRING_DESC_F_WRITE), and ring 1 takes messages with flags 0",
    subject: ({ ring, problem }) => `${ring} ${problem.slice(0, 8)}`,
  }),
  malformed: rule<{ receiver: string; problem: string }>({
    id: "rpmsg/malformed",
    rule: "An rpmsg buffer holds a header of 16 bytes, " +
      "and then as many bytes as the header's length says.",
    message: ({ receiver, problem }) => `${receiver} drops a message: ${problem}`,
    fix:
      "include the 16-byte header in the vring's length, but not in the header's own length field",
  }),
  noRecipient: rule<{ receiver: string; destination: number; known: string }>({
    id: "rpmsg/no-recipient",
    rule: "A message goes to an address at which its receiver has an endpoint.",
    message: ({ receiver, destination }) =>
      `${receiver} has no endpoint ${destination}, and drops the message`,
    fix: ({ receiver, known }) =>
      `check the destination address: ${receiver} listens at ${known || "no address"}`,
  }),
  noBuffer: rule<{ core: string; count: number }>({
    id: "rpmsg/no-receive-buffer",
    rule: "The host keeps ring 0 stocked with empty buffers.",
    message: ({ core, count }) =>
      `${core} has ${counted(count, "message")} to send, ` +
      "but the host has offered no buffer in ring 0",
    fix: "offer each buffer again after reading it, and kick ring 0",
    subject: () => "",
  }),
};
