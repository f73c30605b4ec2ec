import type { Binding } from "../../../platform/binding.ts";
import { registerBindings, registerChecks } from "../../../platform/registry.ts";
import { checkGpioBank } from "../quicc/check.ts";
import { QmcDriver } from "../quicc/driver/qmc.ts";
import { UartDriver } from "../quicc/driver/uart.ts";
import { addressOf, controllerNameOf, lacksAddress } from "../quicc/layout/engine.ts";
import * as checks from "./check.ts";
import { QeDriver, QeTsaDriver } from "./driver/engine.ts";
import { QeGpioDriver } from "./driver/gpio.ts";
import { QeInterruptDriver } from "./driver/interrupts.ts";
import { controllers, PORT_COMPATIBLE } from "./layout.ts";
import { QuiccEngine } from "./model/engine.ts";
import { QeInterruptController } from "./model/interrupts.ts";
import { QePort } from "./model/port.ts";
import { QeSerialInterface, Ucc } from "./model/serial.ts";

const bindings: readonly Binding[] = [
  {
    kind: "qe",
    compatible: ["fsl,qe"],
    model: QuiccEngine,
    driver: QeDriver,
    check: checks.checkEngine,
  },
  {
    kind: "qeic",
    compatible: ["fsl,qe-ic"],
    model: QeInterruptController,
    driver: QeInterruptDriver,
    check: checks.checkInterruptController,
  },
  {
    kind: "uart",
    compatible: ["ucc_uart", "fsl,qe-uart", "fsl,t1040-ucc-uart"],
    model: Ucc,
    driver: UartDriver,
    label: (node) => controllerNameOf(node, controllers, 0x1_0000),
    check: checks.checkUart,
  },
  {
    kind: "qmc",
    compatible: ["fsl,qe-ucc-qmc"],
    model: Ucc,
    driver: QmcDriver,
    check: checks.checkQmc,
  },
  {
    kind: "tsa",
    compatible: ["fsl,qe-tsa"],
    model: QeSerialInterface,
    driver: QeTsaDriver,
    check: checks.checkTsa,
  },
  {
    kind: "gpio",
    compatible: [PORT_COMPATIBLE],
    model: QePort,
    driver: QeGpioDriver,
    check: checkGpioBank,
    // Linux's tree for the KMETER1 has a bank below a node that translates no addresses.
    accepts: (node) => addressOf(node) !== undefined,
  },
];

registerBindings(bindings.map((binding) => ({
  ...binding,
  accepts: (node) => !lacksAddress(node) && (binding.accepts?.(node) ?? true),
})));

// Nodes that are checked, but not modelled.
registerChecks([
  { compatible: ["fsl,ucc-hdlc"], check: checks.checkHdlc },
  { compatible: ["fsl,qe-firmware"], check: checks.checkImage },
]);
