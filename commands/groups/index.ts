import type { LazyGroup } from "../shell/command.ts";
import { k3 } from "./k3/group.ts";
import { keystone } from "./keystone/group.ts";
import { mediatek } from "./mediatek/group.ts";
import { omap } from "./omap/group.ts";
import { qoriq } from "./qoriq/group.ts";
import { qualcomm } from "./qualcomm/group.ts";
import { tegra } from "./tegra/group.ts";

/** Every command, in the order of the reference. */
export const lazyGroups: readonly LazyGroup[] = [
  {
    title: "The machine",
    files: [
      {
        words: ["devices", "map", "irq", "reset"],
        load: () => import("./board/devices.ts"),
      },
      { words: ["regs"], load: () => import("./board/regs.ts") },
      { words: ["boards"], load: () => import("./board/boards.ts") },
      { words: ["coverage"], load: () => import("./board/coverage.ts") },
      { words: ["read", "write", "dump"], load: () => import("./board/bus.ts") },
    ],
  },
  {
    title: "Time and events",
    files: [
      { words: ["run", "step", "time"], load: () => import("./debug/time.ts") },
      { words: ["trace"], load: () => import("./debug/trace.ts") },
      { words: ["why", "findings"], load: () => import("./debug/findings.ts") },
    ],
  },
  {
    title: "Rings",
    files: [
      { words: ["ring"], about: "Rings in shared memory", load: () => import("./board/ring.ts") },
    ],
  },
  tegra,
  keystone,
  omap,
  k3,
  qoriq,
  mediatek,
  qualcomm,
  {
    title: "On several families",
    files: [
      {
        words: ["mbox"],
        about: "Mailbox channels",
        needs: ["hsp", "mailbox", "msgmgr", "altera-mailbox"],
        load: () => import("./interfaces/mbox.ts"),
      },
      {
        words: ["lock"],
        about: "Hardware locks",
        needs: ["hwlock"],
        load: () => import("./interfaces/lock.ts"),
      },
      {
        words: ["rproc"],
        about: "Remote processors",
        needs: ["rproc", "wkup_m3"],
        load: () => import("./interfaces/rproc.ts"),
      },
      {
        words: ["rpmsg"],
        about: "Remote services",
        needs: ["rproc"],
        load: () => import("./interfaces/rpmsg.ts"),
      },
      {
        words: ["console"],
        about: "Serial consoles",
        needs: ["serial", "tcu"],
        load: () => import("./interfaces/console.ts"),
      },
      {
        words: ["cpu"],
        about: "Real binaries",
        needs: ["serial", "tcu"],
        load: () => import("./board/cpu.ts"),
      },
      {
        words: ["i2c"],
        about: "The I2C bus",
        needs: ["bpmp", "i2c"],
        load: () => import("./interfaces/i2c.ts"),
      },
    ],
  },
  {
    title: "Debugging",
    files: [
      { words: ["watch", "break"], load: () => import("./debug/breaks.ts") },
      {
        words: ["break"],
        needs: ["rproc", "wkup_m3"],
        load: () => import("./interfaces/rproc_break.ts"),
      },
      { words: ["undo", "rewind", "history"], load: () => import("./debug/rewind.ts") },
      { words: ["snapshot"], load: () => import("./debug/snapshot.ts") },
      { words: ["fault"], load: () => import("./debug/faults.ts") },
      { words: ["load"], load: () => import("./board/load.ts") },
    ],
  },
  {
    title: "The shell",
    files: [
      { words: ["let", "echo", "repeat"], load: () => import("./shell/combine.ts") },
      { words: ["expect"], load: () => import("./shell/expect.ts") },
      { words: ["source", "try", "js"], load: () => import("./shell/script.ts") },
      { words: ["help", "exit", "quit"], load: () => import("./shell/help.ts") },
    ],
  },
];
