import { rule } from "../../../../engine/diagnostics/findings.ts";
import { counted, hex } from "../../../../engine/support/format.ts";

interface Range {
  readonly address: number;
  readonly size: number;
}

const span = ({ address, size }: Range): string => `${hex(address)}..${hex(address + size - 1)}`;
const inCode = (where: string | null): string => where === null ? "" : `, in ${where}`;

export const rules = {
  notPowered: rule<{ core: string; device: string; id: number }>({
    id: "k3-rproc/not-powered",
    rule: "A core's device, and its cluster's, are on before the core is let go.",
    message: ({ core, device }) => `${core} was let go, but ${device} is off, so it does not start`,
    fix: ({ id }) => `send SET_DEVICE_STATE with state 2 for device ${id} before loading the core`,
  }),
  noClock: rule<{ core: string; device: number; clock: number }>({
    id: "k3-rproc/no-clock",
    rule: "A core that is out of reset has its clock.",
    message: ({ core }) => `${core} is out of reset, but its clock is off, so it stands still`,
    fix: ({ device, clock }) => `set clock ${clock} of device ${device} to auto or on`,
  }),
  poweredFirst: rule<{ core: string; first: string }>({
    id: "k3-rproc/second-core-first",
    rule: "In split mode, the second core of a cluster is on only while the first is.",
    message: ({ core, first }) => `${core} is on while ${first} is off, which the chip forbids`,
    fix: "power the first core on before the second, and off after it",
  }),
  memoryOff: rule<{ core: string; memory: string; id: number }>({
    id: "k3-rproc/memory-off",
    rule: "A core's own memories are loaded only while its device is on.",
    message: ({ core, memory }) =>
      `the ${memory.toUpperCase()} of ${core} was written while the core is off; the data is lost`,
    fix: ({ id }) => `halt the core or assert its local reset, set device ${id} on, then load it`,
  }),
  tcmDisabled: rule<{ core: string; memory: string; address: number }>({
    id: "k3-rproc/tcm-disabled",
    rule: "An R5F uses only the TCMs that its configuration enables.",
    message: ({ core, memory, address }) =>
      `${core} reaches for ${hex(address)}, but its ${memory.toUpperCase()} is disabled`,
    fix: ({ memory }) =>
      `set ti,${memory}-enable = <1>, which is bit ${
        memory === "atcm" ? 13 : 12
      } in PROC_SET_CONFIG`,
    subject: ({ memory }) => memory,
  }),
  mailboxUnmapped: rule<{ core: string; mailbox: string; address: number }>({
    id: "rat/mailbox-unmapped",
    rule: "An M4F reaches its mailbox only through a region of its RAT.",
    message: ({ core, mailbox, address }) =>
      `${core} cannot read its messages: no region of its RAT maps ${mailbox}, at ${hex(address)}`,
    fix: "enable a region for it; an address that no region maps goes to the bus as it is",
  }),
  unmapped: rule<{ core: string; verb: string; address: number; window: Range | null }>({
    id: "rat/unmapped",
    rule: "A core uses only addresses that RAT maps, or at which the chip has something.",
    message: ({ core, verb, address, window }) =>
      `the ${verb} of ${core} at ${hex(address)} is a bus error: no region of its RAT maps that, ` +
      (window ? `and only ${span(window)} leaves the core` : "and nothing is there"),
    fix: ({ window }) =>
      `enable a region${window ? " in that range" : ""} for what is meant, and use the region's ` +
      "address; `rproc rat` lists the regions",
  }),
  unaligned: rule<{ core: string; index: number; size: number }>({
    id: "rat/unaligned-region",
    rule: "Both addresses of a RAT region are multiples of its size.",
    message: ({ core, index, size }) =>
      `region ${index} of the RAT of ${core} has ${hex(size)} bytes, but is not aligned to that`,
    fix: "round both addresses down to the size: RAT ignores the lower bits",
  }),
  tableMisplaced: rule<{ core: string; address: number; region: Range }>({
    id: "k3-rproc/table-outside-region",
    rule: "A core's resource table lies in the memory that the tree reserves for its firmware.",
    message: ({ core, address, region }) =>
      `the resource table of ${core} is at ${hex(address)}, outside its region ${span(region)}`,
    fix: ({ region }) =>
      `link .resource_table at ${hex(region.address)}, where Linux looks when it attaches`,
  }),
  ringsDisagree: rule<{ core: string; ring: number; address: number; pool: Range }>({
    id: "k3-rproc/rings-disagree",
    rule: "The rings are where the host puts them: in the first entry of memory-region.",
    message: ({ core, ring, address, pool }) =>
      `${core} expects ring ${ring} at ${hex(address)}, but the host takes the rings from the ` +
      `start of ${span(pool)}`,
    fix: "give the rings the address 0xffffffff, and read the host's choice back from the table",
    subject: ({ ring }) => ring,
  }),
  wrongFifo: rule<
    { core: string; mailbox: string; fifo: number; right: number; where: string | null }
  >({
    id: "k3-rproc/wrong-fifo",
    rule: "A core kicks the FIFO that its sub-mailbox has in ti,mbox-rx.",
    message: ({ core, mailbox, fifo, right, where }) =>
      `${core} kicked FIFO ${fifo} of ${mailbox}${inCode(where)}, but the host listens to ` +
      `FIFO ${right}`,
    fix: ({ right }) => `send to FIFO ${right}: rx and tx in the tree are as the host sees them`,
    subject: ({ fifo }) => fifo,
  }),
  listensElsewhere: rule<{ core: string; fifo: number; right: number; count: number }>({
    id: "k3-rproc/listens-to-wrong-fifo",
    rule: "A core listens to the FIFO that its sub-mailbox has in ti,mbox-tx.",
    message: ({ core, fifo, right, count }) =>
      `${core} listens to FIFO ${fifo}, but FIFO ${right} holds ${
        counted(count, "message")
      } for it`,
    fix: ({ right }) => `enable and read FIFO ${right}`,
    subject: () => "",
  }),
  wrongUser: rule<{ core: string; mailbox: string; fifo: number; user: number; right: number }>({
    id: "k3-rproc/wrong-mailbox-user",
    rule: "A core enables its mailbox's interrupt as the user that is wired to it.",
    message: ({ core, mailbox, fifo, user }) =>
      `FIFO ${fifo} of ${mailbox} interrupts user ${user}, whose line does not go to ${core}`,
    fix: ({ core, right }) => `${core} is user ${right} of this mailbox`,
  }),
};
