import { plain } from "../../interfaces/console/uart8250/layout.ts";
import { uart8250Binding } from "../../interfaces/console/uart8250/model.ts";
import { registerBindings } from "../../platform/registry.ts";

// The DUART is a plain 16550, so this serves any board that has one.
registerBindings([uart8250Binding({ ns16550: plain, ns16550a: plain })]);
