// From TI's MCU+ SDK: tisci_hosts.h, tisci_sec_proxy.h, sciclient_fmwSecureProxyMap.c and the
// cslr_intr_*.h of each core.
import { devices } from "./am64_devices.ts";
import { hostsOf, inputsInARow, type K3Facts, type K3Processor, mailboxInput } from "./facts.ts";

/** Clusters 0 and 1 have a user for each R5F. The others are shared by the cores of one pair. */
function r5f(id: number, pair: 0 | 1, core: 0 | 1): K3Processor {
  return {
    id,
    kind: "r5f",
    device: 121 + 2 * pair + core,
    clock: 0,
    modes: ["single-core"],
    inputs: [
      mailboxInput(96, 0, 2 * pair + core),
      mailboxInput(97, 1, 2 * pair + core),
      mailboxInput(98, 2 + 2 * pair, core),
      mailboxInput(99, 3 + 2 * pair, core),
      mailboxInput(100, 6 + pair, core),
      ...inputsInARow(152, 0x0240_0000, 12),
      ...inputsInARow(210, 0x0280_0000, 7),
      ...inputsInARow(217, 0x04a0_0000, 2),
    ],
  };
}

export const am64: K3Facts = {
  name: "AM64",
  abi: { major: 4, minor: 0 },
  devices,
  proxyInfo: 0x4825_0000,
  hosts: hostsOf([
    ["main_0_r5_0", 35, 0x01, 10, "secure"],
    ["main_0_r5_1", 36, 0x01, 10],
    ["main_0_r5_2", 37, 0x02, 1, "secure"],
    ["main_0_r5_3", 38, 0x02, 1],
    ["a53_0", 10, "host", 10, "secure"],
    ["a53_1", 11, "host", 10],
    ["a53_2", 12, "host", 5],
    ["a53_3", 13, "host", 5],
    ["m4_0", 30, 0x18, 5],
    ["main_1_r5_0", 40, 0x06, 5, "secure"],
    ["main_1_r5_1", 41, 0x06, 5],
    ["main_1_r5_2", 42, 0x07, 1, "secure"],
    ["main_1_r5_3", 43, 0x07, 1],
    ["a53_4", 14, "host", 5],
    ["icssg_0", 50, null, 1],
    ["icssg_1", 51, null, 1],
  ]),
  processors: [
    r5f(0x01, 0, 0),
    r5f(0x02, 0, 1),
    r5f(0x06, 1, 0),
    r5f(0x07, 1, 1),
    {
      id: 0x18,
      kind: "m4f",
      device: 9,
      clock: 1,
      modes: [],
      inputs: [
        ...inputsInARow(4, 0x0480_0000, 4),
        ...inputsInARow(24, 0x04a0_0000, 2),
        mailboxInput(56, 6, 3),
        mailboxInput(57, 7, 3),
      ],
    },
  ],
};
