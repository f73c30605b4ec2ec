import { registerBindings } from "../../../platform/registry.ts";
import { checkAlarm, checkGuts, checkRcpm, checkScfg } from "./check.ts";
import { AlarmDriver, GutsDriver, RcpmDriver, ScfgDriver } from "./driver.ts";
import { ALARM_COMPATIBLES, chassis, RCPM_COMPATIBLES, SCFG_COMPATIBLES } from "./layout.ts";
import { FtmAlarm } from "./model/alarm.ts";
import { Guts } from "./model/guts.ts";
import { Rcpm } from "./model/rcpm.ts";
import { Scfg } from "./model/scfg.ts";

registerBindings([
  {
    kind: "guts",
    compatible: chassis.flatMap(({ compatible }) => compatible),
    model: Guts,
    driver: GutsDriver,
    check: checkGuts,
  },
  { kind: "scfg", compatible: SCFG_COMPATIBLES, model: Scfg, driver: ScfgDriver, check: checkScfg },
  { kind: "rcpm", compatible: RCPM_COMPATIBLES, model: Rcpm, driver: RcpmDriver, check: checkRcpm },
  {
    kind: "alarm",
    compatible: ALARM_COMPATIBLES,
    model: FtmAlarm,
    driver: AlarmDriver,
    check: checkAlarm,
  },
]);
