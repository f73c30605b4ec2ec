// From TI's MCU+ SDK: tisci_hosts.h, tisci_sec_proxy.h, sciclient_fmwSecureProxyMap.c, the M4F's
// cslr_intr_*.h, and for the R5F's mailbox ipc_notify_v0_cfg.c.
import { devices } from "./am62_devices.ts";
import { hostsOf, inputsInARow, type K3Facts, mailboxInput } from "./facts.ts";

export const am62: K3Facts = {
  name: "AM62",
  abi: { major: 3, minor: 5 },
  devices,
  proxyInfo: 0x4825_0000,
  hosts: hostsOf([
    ["main_0_r5_0", 35, 0x01, 10, "secure"],
    ["main_0_r5_1", 36, 0x01, 10],
    ["main_0_r5_2", 37, 0x01, 1, "secure"],
    ["main_0_r5_3", 38, 0x01, 1],
    ["a53_0", 10, "host", 10, "secure"],
    ["a53_1", 11, "host", 5],
    ["a53_2", 12, "host", 5],
    ["a53_3", 13, "host", 5],
    ["m4_0", 30, 0x18, 5],
    ["gpu", 31, null, 1],
    ["icssg_0", 50, null, 1],
  ]),
  processors: [
    {
      id: 0x01,
      kind: "r5f",
      device: 121,
      clock: 0,
      modes: ["single-core"],
      inputs: [mailboxInput(254, 0, 1)],
    },
    {
      id: 0x18,
      kind: "m4f",
      device: 9,
      clock: 1,
      modes: [],
      inputs: [
        ...inputsInARow(4, 0x0480_0000, 4),
        ...inputsInARow(24, 0x04a0_0000, 1),
        mailboxInput(50, 0, 2),
      ],
    },
  ],
};
