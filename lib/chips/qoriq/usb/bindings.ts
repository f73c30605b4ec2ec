import { registerBindings, registerChecks } from "../../../platform/registry.ts";
import { checkUsb as checkQeUsb } from "../qe/check.ts";
import { checkUsb } from "../quicc/check.ts";
import { hasEngine } from "../quicc/layout/engine.ts";
import { UsbDriver } from "./driver/usb.ts";
import { UsbController } from "./model/controller.ts";

const ON_CPM = ["fsl,cpm1-usb", "fsl,cpm2-usb", "fsl,mpc8272-cpm-usb"];
const ON_QE = ["fsl,qe-usb", "fsl,mpc8323-qe-usb", "fsl,mpc8360-qe-usb"];

registerBindings([{
  kind: "usb",
  compatible: [...ON_CPM, ...ON_QE],
  model: UsbController,
  driver: UsbDriver,
  accepts: hasEngine,
}]);

// A node is checked even where its tree has no processor for its model to be a part of.
registerChecks([{ compatible: ON_CPM, check: checkUsb }, { compatible: ON_QE, check: checkQeUsb }]);
