import type { Binding } from "../../../platform/binding.ts";
import { registerBindings } from "../../../platform/registry.ts";
import { QmcDriver } from "../quicc/driver/qmc.ts";
import { UartDriver } from "../quicc/driver/uart.ts";
import { controllerNameOf } from "../quicc/layout/engine.ts";
import { BaudRateGenerators } from "../quicc/model/generators.ts";
import * as checks from "./check.ts";
import { CpmDriver, CpmTsaDriver } from "./driver/cpm.ts";
import { CpmGpioDriver } from "./driver/gpio.ts";
import { CpmI2cDriver } from "./driver/i2c.ts";
import { CpmPicDriver, SiuPicDriver } from "./driver/interrupts.ts";
import { ALIGNMENT, controllers, portCompatible, ports } from "./layout.ts";
import { Cpm } from "./model/cpm.ts";
import { CpmI2c } from "./model/i2c.ts";
import { CpmPic } from "./model/pic.ts";
import { CpmPort } from "./model/port.ts";
import { CpmSerialInterface, Scc, Smc } from "./model/serial.ts";
import { SiuPic } from "./model/siu.ts";

const { checkPic, checkUart } = checks;
const label: Binding["label"] = (node) => controllerNameOf(node, controllers, ALIGNMENT);

registerBindings([
  { kind: "cpm", compatible: ["fsl,cpm1"], model: Cpm, driver: CpmDriver, check: checks.checkCpm },
  {
    kind: "siu",
    compatible: ["fsl,pq1-pic"],
    model: SiuPic,
    driver: SiuPicDriver,
    check: checkPic,
  },
  {
    kind: "cpic",
    compatible: ["fsl,cpm1-pic"],
    model: CpmPic,
    driver: CpmPicDriver,
    check: checkPic,
  },
  {
    kind: "brg",
    compatible: ["fsl,cpm1-brg"],
    model: BaudRateGenerators,
    check: checks.checkGenerators,
  },
  {
    kind: "uart",
    compatible: ["fsl,cpm1-smc-uart"],
    model: Smc,
    driver: UartDriver,
    label,
    check: checkUart,
  },
  {
    kind: "uart",
    compatible: ["fsl,cpm1-scc-uart"],
    model: Scc,
    driver: UartDriver,
    label,
    check: checkUart,
  },
  {
    kind: "qmc",
    compatible: ["fsl,cpm1-scc-qmc"],
    model: Scc,
    driver: QmcDriver,
    check: checks.checkQmc,
  },
  {
    kind: "tsa",
    compatible: ["fsl,cpm1-tsa"],
    model: CpmSerialInterface,
    driver: CpmTsaDriver,
    check: checks.checkTsa,
  },
  {
    kind: "i2c",
    compatible: ["fsl,cpm1-i2c"],
    model: CpmI2c,
    driver: CpmI2cDriver,
    check: checks.checkI2c,
  },
  {
    kind: "gpio",
    compatible: Object.keys(ports).map(portCompatible),
    model: CpmPort,
    driver: CpmGpioDriver,
    label: (node) =>
      `port${Object.keys(ports).find((it) => node.compatible.includes(portCompatible(it)))}`,
    check: checks.checkPort,
  },
]);
