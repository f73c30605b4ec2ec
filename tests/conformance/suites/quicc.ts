// Ethernet, UARTs and USB on the three QUICCs. fs_enet is built for one CPM, so there are three builds.
import assert from "node:assert/strict";
import { Cpm2Pic, EthernetController, ethernetFrame } from "../../../lib/chips/qoriq/mod.ts";
import { GpioPort, SerialController, UsbController } from "../../../lib/chips/qoriq/mod.ts";
import type { Board, Check, Kernel } from "../check.ts";
import type { Suite } from "../suite.ts";

const MILLISECOND = 1_000_000;
const EDGE_FALLING = 2;
const LEVEL_LOW = 8;
/** What services/net.c gives every interface. */
const STATION = "02:11:22:33:44:55";
const GROUP = "01:00:5e:00:00:fb";

/** The boot loader fills the generators' frequency in. */
const cpmBoard = (name: string, generators: string): Board => ({
  file: `powerpc/boot/dts/${name}.dts`,
  addition: `&{${generators}} { clock-frequency = <66355200>; };`,
});
const mpc885ads = cpmBoard("mpc885ads", "/soc@ff000000/cpm@9c0/brg@9f0");
const mgcoge = cpmBoard("mgcoge", "/soc@f0000000/cpm@119c0/brg@119f0");
const ep8248e = cpmBoard("ep8248e", "/soc@f0000000/cpm@119c0/brg@119f0");
const mpc832x: Board = { file: "powerpc/boot/dts/mpc832x_rdb.dts" };
const mpc836x: Board = {
  file: "powerpc/boot/dts/mpc836x_rdk.dts",
  addition: '&{/soc@e0000000/qe@100000/usb@6c0} { mode = "peripheral"; };',
};

const counting = (length: number, first = 0): Uint8Array =>
  Uint8Array.from({ length }, (_, index) => first + index);

function setUpCpm(kernel: Kernel): void {
  const core = kernel.soc.interrupts.find(({ name }) => name === "core")!;
  kernel.do("board_set_up", `${core.device}.core`);
  for (const name of ["cpm-command", "cpm-brg", "mdio-pin", "mdc-pin"]) {
    kernel.call("put_in_host_order", `fsl,${name}`);
  }
}

/** The models that have nodes, each with its node's path. */
function withPaths<T extends { name: string }>({ soc }: Kernel, models: T[]): [T, string][] {
  assert.ok(models.length > 0, "the board has no such device");
  return models.map((model) => [model, soc.devicesCalled(model.name)[0].path]);
}

/** IRQ2 is source 20, and pin 4 of port C is source 59. */
function pins(kernel: Kernel): void {
  const { soc } = kernel;
  const pic = soc.model(Cpm2Pic);
  const port = soc.model(GpioPort, "gpio-controller@f0010d40");
  const countAfter = (change: () => void): number => {
    change();
    soc.advance(MILLISECOND);
    return kernel.call("interrupts_taken");
  };
  kernel.do("listen_to", 20, LEVEL_LOW);
  assert.equal(countAfter(() => pic.drive(2, 0)), 1);
  assert.equal(countAfter(() => kernel.call("listen_again")), 2);
  pic.drive(2, 1);
  assert.equal(countAfter(() => kernel.call("listen_again")), 2);

  port.drive(4, 1);
  kernel.do("listen_to", 59, EDGE_FALLING);
  assert.equal(countAfter(() => port.drive(4, 0)), 3);
  assert.equal(countAfter(() => kernel.call("listen_again")), 3);
  assert.equal(countAfter(() => port.drive(4, 1)), 3);
}

/** More than the driver's buffers hold, both ways at once. */
function talk(kernel: Kernel): void {
  const { soc, call } = kernel;
  kernel.probe("cpm_uart");
  for (const [uart, path] of withPaths(kernel, soc.models(SerialController))) {
    kernel.do("tty_open", path, 115_200);
    assert.deepEqual([uart.inspect().tx.baud, uart.inspect().format], [115_200, "8N1"]);
    call("tty_write", path, counting(300), 300);
    uart.inject(counting(200, 7));
    soc.advance(40 * MILLISECOND);
    const heard = new Uint8Array(256);
    assert.deepEqual(heard.subarray(0, call("tty_read", path, heard, 256)), counting(200, 7));
    assert.deepEqual(uart.takeOutput(), counting(300));
    call("tty_close", path);
  }
}

/** Lets frames arrive, and returns those that the driver has passed up. */
function deliver(kernel: Kernel, mac: EthernetController, path: string, frames: Uint8Array[]) {
  for (const frame of frames) mac.inject(frame);
  while (mac.arriving > 0) kernel.soc.advance(MILLISECOND);
  kernel.soc.advance(MILLISECOND);
  const received = [];
  const room = new Uint8Array(2048);
  for (let size; (size = kernel.call("net_receive", path, room)) > 0;) {
    received.push(room.slice(0, size));
  }
  return received;
}

/** Enough frames to go round each ring, the shortest and the longest among them. */
function moveFrames(kernel: Kernel, mac: EthernetController, path: string): void {
  const sizes = Array.from({ length: 70 }, (_, index) => [46, 1500, 300, 777][index % 4]);
  const frames = sizes.map((size, index) => ethernetFrame(counting(size, index), { to: STATION }));
  const before = kernel.call("net_sent", path);
  for (const frame of frames) kernel.do("net_send", path, frame, frame.length);
  kernel.soc.advance(60 * MILLISECOND);
  assert.deepEqual(mac.takeOutput(), frames);
  assert.ok(kernel.call("net_sent", path) - before >= frames.length);
  for (let start = 0; start < frames.length; start += 14) {
    const burst = frames.slice(start, start + 14);
    assert.deepEqual(deliver(kernel, mac, path, burst), burst);
  }
}

function filter(kernel: Kernel, mac: EthernetController, path: string): void {
  const frames = ["ff:ff:ff:ff:ff:ff", GROUP, "01:00:5e:00:00:01", "02:11:22:33:44:56"]
    .map((to) => ethernetFrame(counting(46), { to }));
  assert.deepEqual(deliver(kernel, mac, path, frames), frames.slice(0, 1));
  kernel.call("net_join", path, frames[1]);
  assert.deepEqual(deliver(kernel, mac, path, frames), frames.slice(0, 2));
  kernel.call("net_set_promiscuous", path);
  assert.deepEqual(deliver(kernel, mac, path, frames), frames);
  mac.inject(frames[0], { fault: "crc" });
  assert.deepEqual([deliver(kernel, mac, path, []), kernel.call("net_refused", path)], [[], 1]);
  if (mac.hardware.startsWith("ucc")) kernel.claimLine(/ucc_geth_rx: \d+: ERROR/);
}

function network(kernel: Kernel): void {
  const { soc, call } = kernel;
  for (const [mac, path] of withPaths(kernel, soc.models(EthernetController))) {
    const speed = (): number => {
      soc.advance(10 * MILLISECOND);
      return call("net_poll_link", path);
    };
    kernel.do("net_open", path);
    assert.equal(speed(), mac.phy.link.speed);
    moveFrames(kernel, mac, path);
    if (mac.phy.address !== null) {
      mac.phy.unplug();
      assert.equal(speed(), 0);
      mac.phy.plug({ speed: 10, fullDuplex: false });
      assert.equal(speed(), 10);
      moveFrames(kernel, mac, path);
    }
    filter(kernel, mac, path);
    kernel.do("net_close", path);
    assert.equal(mac.inspect().receiver, "off");
    // The driver stops an SCC twice, and the second time waits for a mask that it has cleared.
    if (mac.hardware.startsWith("scc")) kernel.claimLine(/SCC timeout on graceful transmit stop/);
  }
}

function enumerate(kernel: Kernel): void {
  kernel.probe("fsl_qe_udc");
  const usb = kernel.soc.model(UsbController);
  const { host } = usb;
  usb.resetBus();
  const device = host.control({ type: 0x80, request: 6, value: 0x100, length: 64 });
  assert.deepEqual([...device], [18, 1, 0x10, 1, 0, 0, 0, 64, 0x6b, 0x1d, 4, 1, 0, 0, 0, 0, 0, 0]);
  host.control({ type: 0, request: 5, value: 9 });
  assert.equal(usb.inspect().address, 9);
  host.control({ type: 0, request: 9, value: 1 });
  assert.deepEqual([...host.control({ type: 0x80, request: 0, length: 2 })], [1, 0]);
  host.control({ type: 0x40, request: 0x42, data: counting(150) });
  assert.deepEqual(host.control({ type: 0xc0, request: 0x42, length: 150 }), counting(150));
  for (let round = 0; round < 8; round++) {
    host.write(1, counting(200, round));
    assert.deepEqual(host.read(2, 256), counting(200, round));
  }
  assert.throws(() => host.control({ type: 0xc0, request: 0x43, length: 1 }), /STALL/);
}

const NETWORK = "frames both ways, filters, a pulled cable";
const GADGET = "enumeration, control and bulk transfers, a stall";

const check = (driver: string, shows: string, boards: Board[], run: Check["run"]): Check => (
  { driver, shows, boards, run }
);

const onCpm = (driver: string, shows: string, boards: Board[], run: (kernel: Kernel) => void) =>
  check(driver, shows, boards, (kernel) => {
    setUpCpm(kernel);
    run(kernel);
  });

const services = (...names: string[]): string[] =>
  names.flatMap((name) => [`services/${name}.h`, `services/${name}.c`]);
const fsEnet = (...names: string[]): string[] =>
  ["fs_enet-main", "mac-scc", ...names]
    .map((name) => `drivers/net/ethernet/freescale/fs_enet/${name}.c`);

const CPM_SOURCES = ["drivers/soc/fsl/qe/qe_common.c", "drivers/tty/serial/cpm_uart.c"];
const UDC = "drivers/usb/gadget/udc/fsl_qe_udc.c";
const GADGET_FILES = ["services/gadget.h", "clients/gadget.c"];
const realHeaders = [
  ..."cpm cpm1 cpm2 8xx_immap immap_cpm2".split(" ").map((name) => `asm/${name}.h`),
  "linux/mdio-bitbang.h",
  "uapi/linux/mii.h",
  "uapi/linux/usb/ch9.h",
];

const cpm2: Suite = {
  sources: [
    "arch/powerpc/sysdev/cpm2.c",
    "arch/powerpc/sysdev/cpm2_pic.c",
    "drivers/net/mdio/mdio-bitbang.c",
    ...fsEnet("mac-fcc", "mii-bitbang"),
    ...CPM_SOURCES,
    UDC,
  ],
  own: [...services("powerpc", "serial", "net", "phy"), ...GADGET_FILES, "clients/cpm2.c"],
  realHeaders,
  options: ["CPM", "CPM2", "FS_ENET_HAS_SCC", "FS_ENET_HAS_FCC"],
  checks: [
    onCpm(
      "cpm2_pic.c",
      "with cpm2.c: an IRQ pin as a level, a pin of port C as an edge",
      [mgcoge],
      pins,
    ),
    onCpm("cpm_uart.c, CPM2", "SMC and SCC, both ways at once", [mgcoge, ep8248e], talk),
    onCpm("fs_enet, CPM2", `FCC, SCC, MDIO on pins: ${NETWORK}`, [mgcoge], (kernel) => {
      kernel.probe("fsl-bb-mdio", "fs_enet");
      network(kernel);
    }),
    onCpm("fsl_qe_udc.c, CPM2", GADGET, [mgcoge], enumerate),
  ],
};

const cpm1: Suite = {
  sources: [
    ...["cpm1", "cpm1-ic", "pic"].map((name) => `arch/powerpc/platforms/8xx/${name}.c`),
    ...fsEnet("mac-fec", "mii-fec"),
    ...CPM_SOURCES,
  ],
  own: [...services("powerpc", "serial", "net", "phy"), "clients/cpm1.h", "clients/cpm1.c"],
  realHeaders,
  options: ["CPM", "CPM1", "PPC_8xx", "NOT_COHERENT_CACHE", "FS_ENET_HAS_SCC", "FS_ENET_HAS_FEC"],
  checks: [
    onCpm("cpm_uart.c, CPM1", "with cpm1.c, cpm1-ic.c and pic.c: both ways at once", [
      mpc885ads,
    ], talk),
    onCpm("fs_enet, CPM1", `FEC, SCC, the FEC's MDIO: ${NETWORK}`, [mpc885ads], (kernel) => {
      kernel.probe("fsl-fec-mdio", "fs_enet");
      network(kernel);
    }),
  ],
};

const qe: Suite = {
  sources: [
    ..."qe qe_common qe_ic ucc ucc_fast".split(" ").map((name) => `drivers/soc/fsl/qe/${name}.c`),
    "drivers/net/ethernet/freescale/ucc_geth.c",
    "drivers/net/ethernet/freescale/fsl_pq_mdio.c",
    UDC,
  ],
  own: [...services("powerpc", "net", "phy"), ...GADGET_FILES, "clients/ucc_geth.c"],
  realHeaders,
  options: ["QUICC_ENGINE", "UCC_GETH"],
  checks: [
    check("ucc_geth.c", `with fsl_pq_mdio.c: ${NETWORK}`, [mpc832x, mpc836x], (kernel) => {
      kernel.probe("qe-ic", "fsl-pq_mdio");
      // fsl_pq_mdio.c turns this one round itself.
      kernel.call("put_in_host_order", "cell-index");
      kernel.probe("ucc_geth");
      network(kernel);
    }),
    check("fsl_qe_udc.c, QE", GADGET, [mpc836x], (kernel) => {
      kernel.probe("qe-ic");
      enumerate(kernel);
    }),
  ],
};

export default [cpm1, cpm2, qe];
