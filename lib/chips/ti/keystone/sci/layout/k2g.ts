// K2G's devices and their clocks. The ids and the multiplexers' inputs are from TI's dt-bindings
// headers genpd/k2g.h and clock/k2g.h (2016). Every rate, and what feeds each clock, is a stand-in.
import { clocksOf, SciChip, type Source } from "./chip.ts";
import { messages } from "./messages.ts";

const MHZ = 1_000_000;

/** A clock that comes from outside the chip has whatever rate the host says. */
const input = (rate: number): Source => ({ rate, range: { min: 0, max: 1000 * MHZ, step: 1 } });

const sources = {
  main: { rate: 600 * MHZ },
  arm: { rate: 600 * MHZ, range: { min: 200 * MHZ, max: 1000 * MHZ, step: 100 * MHZ } },
  dss: { rate: 72 * MHZ, range: { min: MHZ, max: 150 * MHZ, step: 1000 } },
  uart: { rate: 384 * MHZ },
  icss: { rate: 200 * MHZ },
  nss: { rate: 1000 * MHZ },
  ddr: { rate: 200 * MHZ },
  slow: { rate: 32_768 },
  none: { rate: 0 },
  osc: input(24 * MHZ),
  sysIn: input(0),
  audio: input(24_576_000),
  ddrIn: input(0),
  mlb: input(0),
  mlbp: input(0),
  xref: input(0),
  timi0: input(0),
  timi1: input(0),
} satisfies Record<string, Source>;

const AUDIO = "audio_osc=audio/1 mlb_io=mlb/1 mlbp_io=mlbp/1 sys_osc=osc/1 xref=xref/1 " +
  "uart_pll=uart/4";
const TIMER_OUTPUTS = [0, 1, 2, 3, 4, 5].map((n) => `timer${n}l=none timer${n}h=none`).join(" ");

/** The ids of a kind's instances, and its clocks. A bare name is a sixth of the main PLL. */
const kinds: Readonly<Record<string, readonly [ids: readonly number[], clocks: string]>> = {
  pmmc: [[0x00], "vbus func_32k=slow/1 func_osc=osc/1 dap"],
  mlb: [[0x01], "sys shb_ocp spb_ocp mlb_io=mlb/1 mlbp_io=mlbp/1"],
  dss: [[0x02], "ocp=main/3 vp=dss/1"],
  mcbsp: [[0x03], `vbus=main/3 clks=2..7 ${AUDIO}`],
  mcasp: [[0x04, 0x05, 0x06], `vbus=main/3 aux=2..7 ${AUDIO}`],
  dcan: [[0x08, 0x09], "vbus=main/3 can=osc/1"],
  emif: [[0x0a], "v=main/2 m=ddr/1 dft_local=ddr/1 pub_ctl=ddr/1 phy_ctl=ddr/1 vbusp"],
  mmchs: [[0x0b, 0x0c], "vbus=main/3 adpi=uart/4 clk32k=slow/1"],
  gpmc: [[0x0d], "fclk=main/3"],
  elm: [[0x0e], "clk=main/3"],
  spi: [[0x10, 0x11, 0x12, 0x13], "vbusp"],
  icss: [
    [0x14, 0x15],
    "vclk=main/3 core=2..3 icss_pll=icss/1 nss_pll=nss/5 uclk=uart/2 iep=icss/1",
  ],
  usb: [[0x16, 0x17], "bus=main/3 phymmr susp=slow/1 ref=osc/1 dft_ulpi dft_utmi core=osc/1"],
  nss: [
    [0x18],
    "vclk=main/3 sa_ul=main/3 sa_ul_x1=main/3 esw=nss/4 cpts_clk1_2=main/2 cpts_clk1_3=main/3 " +
    "cpts_timi0=timi0/1 cpts_timi1=timi1/1 cpts_nss_pll=nss/1 gmii_rft=nss/8 rgmii_5=nss/200 " +
    "rgmii_50=nss/20 rgmii_250=nss/4 rmii_50=nss/20",
  ],
  pcie: [[0x19], "vbus=main/2"],
  gpio: [[0x1b, 0x1c], "vbus"],
  timer64_: [
    [0x1d, 0x1e, 0x1f, 0x20, 0x21, 0x22, 0x23],
    "vbus tinl=2..3 tinl_timi0=timi0/1 tinl_timi1=timi1/1 tinh=5..6 tinh_timi0=timi0/1 " +
    "tinh_timi1=timi1/1 toutl=none touth=none",
  ],
  msgmgr: [[0x25], "vbus"],
  bootcfg: [[0x26], "vbus"],
  arm_bootrom: [[0x27], "vbus"],
  dsp_bootrom: [[0x29], "vbus"],
  debugss: [[0x2b], "cttbr stmd0 slave master tck=none cs_trcexpt dsp_trace stmxpt"],
  uart: [[0x2c, 0x2d, 0x2e], "cba=uart/2"],
  ehrpwm: [[0x2f, 0x30, 0x31, 0x32, 0x33, 0x34], "vbus"],
  eqep: [[0x35, 0x36, 0x37], "vbus"],
  ecap: [[0x38, 0x39], "vbus"],
  i2c: [[0x3a, 0x3b, 0x3c], "vbus"],
  edma: [[0x3f, 0x4f], "tptc=main/3 tpcc=main/3"],
  semaphore: [[0x40], "vbus"],
  intc: [[0x41], "vbus"],
  gic: [[0x42], "vbus"],
  qspi: [[0x43], "qspi=uart/1 data_bus=main/3 cfg_bus=main/3 out=uart/4 in=uart/4"],
  arm_64b_counter: [[0x44], "input=osc/1 vbusp"],
  tetris: [[0x45], "core=arm/1 subsys=main/1"],
  cgem: [[0x46], "core=main/1 trace=main/3"],
  msmc: [[0x47], "vbus=main/1"],
  cbass: [[0x49], "vbus=main/3"],
  board: [
    [0x4c],
    "sys_oscin=osc/1 sys_clk=sysIn/1 audio_oscin=audio/1 ddr=ddrIn/1 mlbclk=mlb/1 " +
    "mlbpclk=mlbp/1 xrefclk=xref/1 timi0=timi0/1 timi1=timi1/1 - sysclkout obsclk=12..20 " +
    "main_pll=main/1 dss_pll=dss/1 arm_pll=arm/1 uart_pll=uart/1 icss_pll=icss/1 ddr_pll=ddr/1 " +
    "pll_ctrl=main/1 nss_pll=nss/1 sysosc=osc/1 mii_clkout=nss/40 timo0=24..35 timo1=24..35 " +
    TIMER_OUTPUTS,
  ],
};

/** Stand-in: what the chip cannot run without. */
const ESSENTIAL = /^(pmmc|emif|msgmgr|bootcfg|gic|arm_64b_counter|tetris|msmc|cbass|board)$/;

export const k2g: SciChip = new SciChip({
  name: "K2G",
  // Stand-in: no real firmware's answer to VERSION was found.
  version: { description: "socsh K2G PMMC", revision: 1, major: 1, minor: 0 },
  sources,
  messages,
  devices: Object.entries(kinds).flatMap(([kind, [ids, list]]) => {
    const clocks = clocksOf(list, ["main", 6]);
    const essential = ESSENTIAL.test(kind);
    return ids.map((id, n) => ({ id, name: kind + n, clocks, essential }));
  }),
});
