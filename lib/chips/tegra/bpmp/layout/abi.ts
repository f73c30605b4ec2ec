// Every payload, from bpmp-abi.h as of 2016 and of Linux 6.12. The structs are packed. Members
// called clock, parent, reset, domain and zone are printed by the chip's names.
import { checkRange } from "../../../../engine/support/errors.ts";
import { fields } from "../../../../engine/registers/fields.ts";
import { cString, struct, wire, type WireType } from "../../../../engine/registers/wire.ts";
import { bpmpErrors, mrqCodes, PAYLOAD_SIZE } from "./frame.ts";
import { plain, withCommands } from "./operation.ts";

export { findOperation, operationsOf } from "./operation.ts";

const { u8, u16, u32, u64, s32, s64, x32, array, bytes, named, padding, text } = wire;
const FIRST_WORD = { offset: 0, size: 4 } as const;
const cmd = padding(4);
const none = {};

const u24: WireType<number> = {
  size: 3,
  read: (view, at) => view.getUint16(at, true) | view.getUint8(at + 2) << 16,
  write(view, at, _little, value, name) {
    view.setUint16(at, checkRange(name, value, 0, 0xff_ffff), true);
    view.setUint8(at + 2, value >> 16);
  },
  format: String,
};

export const TAG_SIZE = 32;
export const RATCHET = 3;

const challenge = { request: { challenge: x32 }, response: { reply: x32 } };
export const ping = plain("PING", challenge);
export const threadedPing = plain("THREADED_PING", challenge);
export const queryTag = plain("QUERY_TAG", { request: { address: x32 }, response: none });
export const queryFwTag = plain("QUERY_FW_TAG", {
  request: none,
  response: { tag: text(TAG_SIZE) },
});
export const queryAbi = plain("QUERY_ABI", {
  request: { mrq: named(u32, mrqCodes) },
  response: { status: named(s32, bpmpErrors) },
});
export const abiRatchet = plain("ABI_RATCHET", {
  request: { ratchet: u16 },
  response: { ratchet: u16 },
});

export const clockFlags = fields({
  hasMux: { bit: 0 },
  hasSetRate: { bit: 1 },
  isRoot: { bit: 2 },
  isVariableRoot: { bit: 3 },
  rateParentChangeDenied: { bit: 30 },
  stateChangeDenied: { bit: 31 },
});
export const MAX_PARENTS = 16;

const clock = { clock: u24, cmd: padding(1) };
const clockAndRate = { ...clock, unused: padding(4), rate: s64 };
const parents = array(u32, MAX_PARENTS);

export const clk = withCommands("CLK", { offset: 3, size: 1 }, {
  getRate: { command: 1, request: clock, response: { rate: s64 } },
  setRate: { command: 2, request: clockAndRate, response: { rate: s64 } },
  roundRate: { command: 3, request: clockAndRate, response: { rate: s64 } },
  getParent: { command: 4, request: clock, response: { parent: u32 } },
  setParent: { command: 5, request: { ...clock, parent: u32 }, response: { parent: u32 } },
  isEnabled: { command: 6, request: clock, response: { state: s32 } },
  enable: { command: 7, request: clock, response: none },
  disable: { command: 8, request: clock, response: none },
  properties: { command: 9, request: clock, response: { flags: wire.bits(clockFlags) } },
  possibleParents: {
    command: 10,
    request: clock,
    response: { count: u8, reserved: padding(3), parents },
  },
  numPossibleParents: { command: 11, request: clock, response: { count: u8 } },
  getPossibleParent: { command: 12, request: { ...clock, index: u8 }, response: { parent: u32 } },
  resetRefcounts: { command: 13, request: clock, response: none },
  getAllInfo: {
    command: 14,
    request: clock,
    response: { flags: wire.bits(clockFlags), parent: u32, parents, count: u8, name: text(40) },
  },
  getMaxClkId: { command: 15, request: { cmd }, response: { maxId: u32 } },
  getFmaxAtVmin: { command: 16, request: clock, response: { rate: s64 } },
});

const line = { cmd, reset: u32 };
export const reset = withCommands("RESET", FIRST_WORD, {
  assert: { command: 1, request: line, response: none },
  deassert: { command: 2, request: line, response: none },
  module: { command: 3, request: line, response: none },
  getMaxId: { command: 4, request: { cmd, unused: padding(4) }, response: { maxId: u32 } },
});

export const domainStates = { off: 0, on: 1, running: 2 };
const domain = { cmd, domain: u32 };
const domainState = named(u32, domainStates);
export const pg = withCommands("PG", FIRST_WORD, {
  queryAbi: { command: 0, request: { cmd, unused: padding(4), type: u32 }, response: none },
  setState: { command: 1, request: { ...domain, state: domainState }, response: none },
  getState: { command: 2, request: domain, response: { state: domainState } },
  getName: { command: 3, request: domain, response: { name: text(40) } },
  getMaxId: { command: 4, request: { cmd, unused: padding(4) }, response: { maxId: u32 } },
});

/** The values of PG_UPDATE_STATE's logic and clock words. Its SRAM word has them the other way. */
export const switches = { keep: 0, off: 1, on: 3 };
export const pgReadState = plain("PG_READ_STATE", {
  request: { domain: u32 },
  response: { sram: u32, logic: u32 },
});
export const pgUpdateState = plain("PG_UPDATE_STATE", {
  request: { domain: u32, sram: u32, logic: named(u32, switches), clocks: named(u32, switches) },
  response: none,
});

const zone = { cmd, zone: u32 };
export const thermal = withCommands("THERMAL", FIRST_WORD, {
  queryAbi: { command: 0, request: { cmd, type: u32 }, response: none },
  getTemp: { command: 1, request: zone, response: { temperature: s32 } },
  setTrip: { command: 2, request: { ...zone, low: s32, high: s32, enabled: u32 }, response: none },
  getNumZones: { command: 3, request: { cmd }, response: { count: u32 } },
  getThermtrip: { command: 4, request: zone, response: { temperature: s32 } },
  hostTripReached: { command: 100, request: zone, response: none },
});

export const i2cFlags = fields({
  read: { bit: 0 },
  tenBit: { bit: 4 },
  receiveLength: { bit: 10 },
  noReadAck: { bit: 11 },
  ignoreNak: { bit: 12 },
  reverseDirection: { bit: 13 },
  noStart: { bit: 14 },
  stop: { bit: 15 },
});
/** Goes before each message in a transfer. A write's bytes follow it. */
export const i2cMessage = struct({ address: u16, flags: u16, length: u16 });
export const I2C_REQUEST_ROOM = PAYLOAD_SIZE - 12;
export const I2C_RESPONSE_ROOM = PAYLOAD_SIZE - 4;
export const i2c = withCommands("I2C", FIRST_WORD, {
  xfer: {
    command: 1,
    request: { cmd, bus: u32, size: u32, data: bytes(I2C_REQUEST_ROOM) },
    response: { size: u32, data: bytes(I2C_RESPONSE_ROOM) },
    minimum: (payload) => 12 + payload[8],
  },
});

export const fileModes = fields({ directory: { bit: 9 }, read: { bit: 8 }, write: { bit: 7 } });
const fileOperation = { cmd, nameAddress: x32, nameLength: u32, address: x32, length: u32 };
const transferred = { reserved: padding(8), length: u32 };
export const debugfs = withCommands("DEBUGFS", FIRST_WORD, {
  read: { command: 1, request: fileOperation, response: transferred },
  write: { command: 2, request: fileOperation, response: transferred },
  dumpdir: { command: 3, request: { cmd, address: x32, length: u32 }, response: transferred },
});

export const DEBUG_NAME_ROOM = PAYLOAD_SIZE - 4;
export const DEBUG_READ_ROOM = PAYLOAD_SIZE - 4;
export const DEBUG_WRITE_ROOM = PAYLOAD_SIZE - 12;
const open = {
  request: { cmd, name: text(DEBUG_NAME_ROOM) },
  response: { fd: u32, length: u32 },
  minimum: (payload: Uint8Array): number => 4 + cString(payload.subarray(4)).length,
};
export const debug = withCommands("DEBUG", FIRST_WORD, {
  openRo: { command: 0, ...open },
  openWo: { command: 1, ...open },
  read: {
    command: 2,
    request: { cmd, fd: u32 },
    response: { length: u32, data: bytes(DEBUG_READ_ROOM) },
  },
  write: {
    command: 3,
    request: { cmd, fd: u32, length: u32, data: bytes(DEBUG_WRITE_ROOM) },
    response: none,
    minimum: (payload) => 12 + payload[8],
  },
  close: { command: 4, request: { cmd, fd: u32 }, response: none },
});

export const moduleLoad = plain("MODULE_LOAD", {
  request: { address: x32, size: u32 },
  response: { handle: x32 },
});
export const moduleUnload = plain("MODULE_UNLOAD", { request: { handle: x32 }, response: none });
export const moduleMail = plain("MODULE_MAIL", {
  request: { handle: x32, data: bytes(PAYLOAD_SIZE - 4) },
  response: { data: bytes(PAYLOAD_SIZE) },
});

export const traceModify = plain("TRACE_MODIFY", {
  request: { clear: x32, set: x32 },
  response: { mask: x32 },
});
export const writeTrace = plain("WRITE_TRACE", {
  request: { address: x32, size: u32 },
  response: { eof: u32 },
});
export const traceIter = withCommands("TRACE_ITER", FIRST_WORD, {
  init: { command: 0, request: { cmd }, response: none },
  clean: { command: 1, request: { cmd }, response: none },
});

const dividers = { referenceRate: u32, pdiv: u16, mdiv: u16, ndivMax: u16 };
/** What CPU_VHINT writes to the host's buffer. */
export const voltageHints = struct({
  ...dividers,
  ndiv: array(u16, 80),
  ndivMin: u16,
  vfloor: u16,
  vceil: u16,
  vindexMult: u16,
  vindexDiv: u16,
  reserved: padding(2 * 328),
});
export const cpuVhint = plain("CPU_VHINT", {
  request: { address: x32, cluster: u32 },
  response: none,
});
export const cpuNdivLimits = plain("CPU_NDIV_LIMITS", {
  request: { cluster: u32 },
  response: { ...dividers, ndivMin: u16 },
});

export const emcDvfsLatency = plain("EMC_DVFS_LATENCY", {
  request: none,
  response: { count: u32, pairs: array(struct({ kilohertz: u32, latency: u32 }), 14) },
  minimum: () => 8,
});

export const floorUnits = { kBps: 0, kHz: 1 };
export const bwmgrInt = withCommands("BWMGR_INT", FIRST_WORD, {
  queryAbi: { command: 1, request: { cmd, type: u32 }, response: none },
  calcAndSet: {
    command: 2,
    request: { cmd, client: u32, niso: u32, iso: u32, floor: u32, unit: named(u8, floorUnits) },
    response: { rate: u64 },
    minimum: () => 16,
  },
  capSet: { command: 3, request: { cmd, rate: u64 }, response: none, minimum: () => 8 },
});

const lane = { lane: u16, cmd: padding(2) };
const controller = { ...lane, controller: u8 };
export const uphy = withCommands("UPHY", { offset: 2, size: 2 }, {
  pcieLaneMarginControl: {
    command: 1,
    request: { ...lane, enable: s32, clear: s32, x: u32, y: u32, blocks: u32 },
    response: none,
  },
  pcieLaneMarginStatus: { command: 2, request: lane, response: { errors: u32 } },
  pcieEpControllerPllInit: { command: 3, request: controller, response: none },
  pcieControllerState: { command: 4, request: { ...controller, enable: u8 }, response: none },
  pcieEpControllerPllOff: { command: 5, request: controller, response: none },
});
