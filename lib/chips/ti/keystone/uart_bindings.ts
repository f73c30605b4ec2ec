import { inert } from "../../../interfaces/console/uart8250/layout.ts";
import { uart8250Binding } from "../../../interfaces/console/uart8250/model.ts";
import { registerBindings } from "../../../platform/registry.ts";

// From Linux's serial_reg.h.
registerBindings([
  uart8250Binding({ "ti,da830-uart": { shift: 2, extra: { pwremuMgmt: inert(12) } } }),
]);
