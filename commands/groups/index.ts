import type { Group } from "../shell/command.ts";
import { bpmpCommands } from "./tegra/bpmp.ts";
import { breakCommands } from "./debug/breaks.ts";
import { faultCommands } from "./debug/faults.ts";
import { rewindCommands } from "./debug/rewind.ts";
import { debugfsCommands } from "./tegra/debugfs.ts";
import { essentialGroups } from "./essential.ts";
import { helpCommands } from "./shell/help.ts";
import { lockCommands } from "./interfaces/lock.ts";
import { i2cCommands } from "./interfaces/i2c.ts";
import { accCommands } from "./keystone/acc.ts";
import { dmaCommands } from "./keystone/dma.ts";
import { msgmgrCommands } from "./keystone/msgmgr.ts";
import { qmssCommands } from "./keystone/qmss.ts";
import { qosCommands } from "./keystone/qos.ts";
import { sciCommands } from "./keystone/sci.ts";
import { loadCommands } from "./board/load.ts";
import { mboxCommands } from "./interfaces/mbox.ts";
import { pmicCommands } from "./mediatek/pmic.ts";
import { iommuCommands } from "./omap/iommu.ts";
import { l3Commands } from "./omap/l3.ts";
import { pmCommands } from "./omap/pm.ts";
import { timerCommands } from "./omap/timer.ts";
import { powerCommands } from "./tegra/power.ts";
import { bmanCommands } from "./qoriq/bman.ts";
import { gpioCommands } from "./qoriq/gpio.ts";
import { gutsCommands } from "./qoriq/guts.ts";
import { pamuCommands } from "./qoriq/pamu.ts";
import { qmanFrameCommands } from "./qoriq/qman_frames.ts";
import { qmanQueueCommands } from "./qoriq/qman_queues.ts";
import { quiccCommands } from "./qoriq/quicc.ts";
import { tdmCommands } from "./qoriq/tdm.ts";
import { uartCommands } from "./qoriq/uart.ts";
import { gsbiCommands } from "./qualcomm/gsbi.ts";
import { rpmsgCommands } from "./interfaces/rpmsg.ts";
import { rprocCommands } from "./interfaces/rproc.ts";
import { scriptCommands } from "./shell/script.ts";
import { thermalCommands } from "./tegra/thermal.ts";

const others: readonly Group[] = [
  {
    title: "Tegra",
    commands: [...powerCommands, ...thermalCommands, ...debugfsCommands, ...bpmpCommands],
  },
  {
    title: "Keystone",
    commands: [
      ...qmssCommands,
      ...accCommands,
      ...qosCommands,
      ...dmaCommands,
      ...msgmgrCommands,
      ...sciCommands,
    ],
  },
  { title: "OMAP", commands: [...timerCommands, ...iommuCommands, ...l3Commands, ...pmCommands] },
  {
    title: "QorIQ",
    commands: [
      ...bmanCommands,
      ...qmanQueueCommands,
      ...qmanFrameCommands,
      ...pamuCommands,
      ...quiccCommands,
      ...uartCommands,
      ...tdmCommands,
      ...gpioCommands,
      ...gutsCommands,
    ],
  },
  { title: "MediaTek and Qualcomm", commands: [...pmicCommands, ...gsbiCommands] },
  {
    title: "On several families",
    commands: [
      ...mboxCommands,
      ...lockCommands,
      ...rprocCommands,
      ...rpmsgCommands,
      ...i2cCommands,
    ],
  },
  {
    title: "Debugging",
    commands: [...breakCommands, ...rewindCommands, ...faultCommands, ...loadCommands],
  },
  { title: "The shell", commands: [...scriptCommands, ...helpCommands] },
];

/** Every command. */
export const groups: readonly Group[] = [
  ...Map.groupBy([...essentialGroups, ...others], ({ title }) => title),
]
  .map(([title, parts]) => ({ title, commands: parts.flatMap(({ commands }) => commands) }));
