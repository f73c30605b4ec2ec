import type { Binding } from "../../../platform/binding.ts";
import { registerBindings } from "../../../platform/registry.ts";
import { checkCpm, checkGenerators, checkI2c } from "../cpm/check.ts";
import { CpmI2cDriver } from "../cpm/driver/i2c.ts";
import { CpmI2c } from "../cpm/model/i2c.ts";
import { Smc } from "../cpm/model/serial.ts";
import { UartDriver } from "../quicc/driver/uart.ts";
import { addressOf, controllerNameOf, hasEngine } from "../quicc/layout/engine.ts";
import { BaudRateGenerators } from "../quicc/model/generators.ts";
import { checkPic, checkPort, checkUart } from "./check.ts";
import { Cpm2Driver } from "./driver/cpm.ts";
import { Cpm2GpioDriver } from "./driver/gpio.ts";
import { Cpm2PicDriver } from "./driver/interrupts.ts";
import * as layout from "./layout.ts";
import { Cpm2, Cpm2Scc } from "./model/cpm.ts";
import { Cpm2Pic } from "./model/pic.ts";
import { Cpm2Port } from "./model/port.ts";

const label: Binding["label"] = (node) =>
  controllerNameOf(node, layout.controllers, layout.ALIGNMENT);
const uart = { kind: "uart", driver: UartDriver, label, check: checkUart };

registerBindings([
  { kind: "cpm", compatible: ["fsl,cpm2"], model: Cpm2, driver: Cpm2Driver, check: checkCpm },
  {
    kind: "cpic",
    compatible: layout.PIC_COMPATIBLES,
    model: Cpm2Pic,
    driver: Cpm2PicDriver,
    accepts: hasEngine,
    check: checkPic,
  },
  { kind: "brg", compatible: ["fsl,cpm2-brg"], model: BaudRateGenerators, check: checkGenerators },
  { ...uart, compatible: ["fsl,cpm2-smc-uart"], model: Smc },
  { ...uart, compatible: ["fsl,cpm2-scc-uart"], model: Cpm2Scc },
  {
    kind: "i2c",
    compatible: ["fsl,cpm2-i2c"],
    model: CpmI2c,
    driver: CpmI2cDriver,
    check: checkI2c,
  },
  {
    kind: "gpio",
    compatible: [layout.PORT_COMPATIBLE],
    model: Cpm2Port,
    driver: Cpm2GpioDriver,
    label(node) {
      const letter = layout.portLetterAt(addressOf(node));
      return letter && `port${letter}`;
    },
    check: checkPort,
  },
]);
