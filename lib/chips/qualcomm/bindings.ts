import { registerBindings } from "../../platform/registry.ts";
import { checkGsbi } from "./gsbi/check.ts";
import { GsbiDriver } from "./gsbi/driver.ts";
import { COMPATIBLE as GSBI, crciMasks } from "./gsbi/layout.ts";
import { Gsbi, Tcsr } from "./gsbi/model.ts";
import { isEngine, QUPS, UART } from "./gsbi/tree.ts";
import { GsbiUart, Qup } from "./serial/model.ts";

registerBindings([
  {
    kind: "gsbi",
    compatible: [GSBI],
    label: (node) => node.has("cell-index") ? `gsbi${node.cell("cell-index")}` : undefined,
    model: Gsbi,
    driver: GsbiDriver,
    check: checkGsbi,
  },
  { kind: "tcsr", compatible: Object.keys(crciMasks), model: Tcsr },
  { kind: "uartdm", compatible: [UART], accepts: isEngine, model: GsbiUart },
  { kind: "qup", compatible: QUPS, accepts: isEngine, model: Qup },
]);
