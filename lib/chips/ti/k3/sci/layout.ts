// The messages that K3 adds to TI-SCI. From Linux's ti_sci.h, and TI's tisci_protocol.h,
// tisci_core.h and tisci_procboot.h.
import { fields } from "../../../../engine/registers/fields.ts";
import { wire } from "../../../../engine/registers/wire.ts";
import { message } from "../../keystone/sci/layout/messages.ts";

export const COMPATIBLE = ["ti,k2g-sci", "ti,am654-sci"];
/** A secure host's messages begin with this many bytes, which are unused. */
export const SECURE_HEADER_SIZE = 4;
/** The bit of a core's device resets that holds the core, and leaves its memories usable. */
export const LOCAL_RESET = 1;

/** An R5F's. An M4F has only the first two. */
export const config = fields({
  debug: { bit: 0 },
  nonInvasiveDebug: { bit: 1 },
  lockStep: { bit: 8 },
  thumbExceptions: { bit: 9 },
  nonMaskableFiq: { bit: 10 },
  atcmAtZero: { bit: 11 },
  btcm: { bit: 12 },
  atcm: { bit: 13 },
  keepMemory: { bit: 14 },
  singleCore: { bit: 15 },
});
export const control = fields({ halt: { bit: 0 } });
export const status = fields({
  wfi: { bit: 1 },
  clockGated: { bit: 2 },
  lockStepPermitted: { bit: 8 },
});
export const capabilities = fields({ generic: { bit: 0 } });

const { u8, x32 } = wire;
const processor = { processor: u8 };

export const messages = {
  queryFwCaps: message(0x0022, {}, { capabilities: x32, more: x32 }),
  procRequest: message(0xc000, processor, {}),
  procRelease: message(0xc001, processor, {}),
  procHandover: message(0xc005, { ...processor, to: u8 }, {}),
  procSetConfig: message(
    0xc100,
    { ...processor, vector: x32, vectorHigh: x32, set: x32, clear: x32 },
    {},
  ),
  procSetControl: message(0xc101, { ...processor, set: x32, clear: x32 }, {}),
  procGetStatus: message(
    0xc400,
    processor,
    { ...processor, vector: x32, vectorHigh: x32, config: x32, control: x32, status: x32 },
  ),
  procWaitStatus: message(
    0xc401,
    {
      ...processor,
      timing: wire.padding(4),
      allSet: x32,
      anySet: x32,
      allClear: x32,
      anyClear: x32,
    },
    {},
  ),
};

/** The requests that hosts commonly send, and the model refuses. */
export const unserved: ReadonlyMap<number, string> = new Map([
  [0x000b, "BOARD_CONFIG"],
  [0x000c, "BOARD_CONFIG_RM"],
  [0x000d, "BOARD_CONFIG_SECURITY"],
  [0x000e, "BOARD_CONFIG_PM"],
  [0x0020, "QUERY_MSMC"],
  [0x0021, "GET_TRACE_CONFIG"],
  [0x0203, "DEVICE_DROP_POWERUP_REF"],
  [0x0300, "PREPARE_SLEEP"],
  [0x0301, "ENTER_SLEEP"],
  [0x0306, "LPM_WAKE_REASON"],
  [0x0307, "SET_IO_ISOLATION"],
  [0x0309, "LPM_SET_DEVICE_CONSTRAINT"],
  [0x030a, "LPM_SET_LATENCY_CONSTRAINT"],
  [0x1000, "RM_IRQ_SET"],
  [0x1001, "RM_IRQ_RELEASE"],
  [0x1110, "RM_RING_CFG"],
  [0x1120, "RM_RING_MON_CFG"],
  [0x1205, "RM_UDMAP_TX_CH_CFG"],
  [0x1215, "RM_UDMAP_RX_CH_CFG"],
  [0x1230, "RM_UDMAP_FLOW_CFG"],
  [0x1231, "RM_UDMAP_FLOW_SIZE_THRESH_CFG"],
  [0x1234, "RM_UDMAP_FLOW_DELEGATE"],
  [0x1240, "RM_UDMAP_GCFG_CFG"],
  [0x1280, "RM_PSIL_PAIR"],
  [0x1281, "RM_PSIL_UNPAIR"],
  [0x1282, "RM_PSIL_READ"],
  [0x1283, "RM_PSIL_WRITE"],
  [0x1300, "RM_PROXY_CFG"],
  [0x1500, "RM_GET_RESOURCE_RANGE"],
  [0x9000, "SET_FWL_REGION"],
  [0x9001, "GET_FWL_REGION"],
  [0x9002, "CHANGE_FWL_OWNER"],
  [0x900c, "OPEN_DEBUG_FWLS"],
  [0x9021, "GET_SOC_UID"],
  [0x9022, "READ_OTP_MMR"],
  [0x9030, "SEC_HANDOVER"],
  [0xc120, "PROC_AUTH_BOOT"],
]);
