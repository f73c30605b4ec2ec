// Each chip's masters and targets. Their names, ids and offsets are from Linux's omap_l3_noc.h, and
// the address ranges from the chips' trees.
import { type Field, fields } from "../../../../engine/registers/fields.ts";
import { MIB } from "../../../../engine/support/units.ts";

/** A target's name and the offset of its registers. `null` is an input that Linux does not know. */
type Input = readonly [name: string, offset: number] | null;

/** A part of the interconnect, whose targets' errors meet in one flag multiplexer. */
export interface Domain {
  /** Which entry of `reg` it is in. */
  readonly window: number;
  readonly flagmux: number;
  /** By their bit in REGERR. */
  readonly inputs: readonly Input[];
}

/** What differs between the chips. */
export interface Variant {
  readonly domains: readonly Domain[];
  readonly masters: Readonly<Record<number, string>>;
  /** Where MSTADDR has the master's id. */
  readonly masterField: Field;
  /** The target behind each range of addresses. */
  readonly routes: readonly (readonly [target: string, start: number, size: number])[];
  /** The target that logs an access to any other address. */
  readonly fallback: string;
  /** The master that a node is, by the target that it lies in or else by its `compatible`. */
  readonly origins: Readonly<Record<string, string>>;
}

// deno-fmt-ignore
const OMAP_CLK1: readonly Input[] = [
  ["DMM1", 0x100], ["DMM2", 0x200], ["ABE", 0x300], ["L4CFG", 0x400], ["CLK2PWRDISC", 0x600],
  ["HOSTCLK1", 0x0], ["L4WAKEUP", 0x900],
];

// deno-fmt-ignore
const OMAP_CLK2: readonly Input[] = [
  ["CORTEXM3", 0x500], ["DSS", 0x300], ["GPMC", 0x100], ["ISS", 0x400], ["IVAHD", 0x700],
  ["AES1", 0xd00], ["L4PER0", 0x900], ["OCMRAM", 0x200], ["GPMCsERROR", 0x100], ["SGX", 0x600],
  ["SL2", 0x800], ["C2C", 0x1600], ["PWRDISCCLK1", 0x1100], ["SHA1", 0xf00], ["AES2", 0xe00],
  ["L4PER3", 0xc00], ["L4PER1", 0xa00], ["L4PER2", 0xb00], ["HOSTCLK2", 0x0], ["CAL", 0x1800],
  ["LLI", 0x1700],
];

// deno-fmt-ignore
const OMAP_MASTERS = {
  0x00: "MPU", 0x04: "CS_ADP", 0x08: "DSP", 0x0c: "IVAHD", 0x10: "ISS", 0x11: "DucatiM3",
  0x12: "FaceDetect", 0x14: "SDMA_Rd", 0x15: "SDMA_Wr", 0x18: "SGX", 0x1c: "DSS", 0x20: "C2C",
  0x24: "HSI", 0x28: "MMC1", 0x29: "MMC2", 0x2a: "MMC6", 0x2c: "UNIPRO1", 0x30: "USBHOSTHS",
  0x31: "USBOTGHS", 0x32: "USBHOSTFS",
};

// deno-fmt-ignore
const DRA7_CLK1: readonly Input[] = [
  ["AES1", 0x2a00], ["DMM_P1", 0x200], ["DSP2_SDMA", 0x600], ["EVE2", 0xb00], ["DMM_P2", 0x1300],
  ["AES2", 0x2c00], ["DSP1_SDMA", 0x300], ["EVE1", 0xa00], ["EVE3", 0xc00], ["EVE4", 0xd00],
  ["DSS", 0x2900], ["GPMC", 0x100], ["PCIE1", 0x3700], ["IVA_CONFIG", 0x1600],
  ["IVA_SL2IF", 0x1800], ["L4_CFG", 0x500], ["L4_WKUP", 0x1d00], ["PCIE2", 0x3800],
  ["SHA2_1", 0x3300], ["GPU", 0x1200], ["IPU1", 0x1000], ["IPU2", 0x1100], ["TPCC_EDMA", 0x2000],
  ["TPTC1_EDMA", 0x2e00], ["TPTC2_EDMA", 0x2b00], ["VCP1", 0x700], ["L4_PER2_P3", 0x2500],
  ["L4_PER3_P3", 0xe00], ["MMU1", 0x2200], ["PRUSS1", 0x1400], ["PRUSS2", 0x1500], ["VCP1", 0x800],
];

// deno-fmt-ignore
const DRA7_CLK2: readonly Input[] = [
  ["HOST CLK1", 0x0], ["HOST CLK2", 0x800000], null, ["SHA2_2", 0x3400], ["BB2D", 0x900], null,
  ["L4_PER1_P3", 0x2100], ["L4_PER1_P1", 0x1c00], ["L4_PER1_P2", 0x1f00], ["L4_PER2_P1", 0x2300],
  ["L4_PER2_P2", 0x2400], ["L4_PER3_P1", 0x2600], ["L4_PER3_P2", 0x2700], ["MCASP1", 0x2f00],
  ["MCASP2", 0x3000], ["MCASP3", 0x3100], ["MMU2", 0x2800], ["OCMC_RAM1", 0xf00],
  ["OCMC_RAM2", 0x1700], ["OCMC_RAM3", 0x1900], ["OCMC_ROM", 0x1e00], ["QSPI", 0x3900],
];

// deno-fmt-ignore
const DRA7_MASTERS = {
  0x00: "MPU", 0x04: "CS_DAP", 0x05: "IEEE1500_2_OCP", 0x08: "DSP1_MDMA", 0x09: "DSP1_CFG",
  0x0a: "DSP1_DMA", 0x0b: "DSP2_MDMA", 0x0c: "DSP2_CFG", 0x0d: "DSP2_DMA", 0x0e: "IVA",
  0x10: "EVE1_P1", 0x11: "EVE2_P1", 0x12: "EVE3_P1", 0x13: "EVE4_P1", 0x14: "PRUSS1 PRU1",
  0x15: "PRUSS1 PRU2", 0x16: "PRUSS2 PRU1", 0x17: "PRUSS2 PRU2", 0x18: "IPU1", 0x19: "IPU2",
  0x1a: "SDMA", 0x1b: "CDMA", 0x1c: "TC1_EDMA", 0x1d: "TC2_EDMA", 0x20: "DSS", 0x21: "MMU1",
  0x22: "PCIE1", 0x23: "MMU2", 0x24: "VIP1", 0x25: "VIP2", 0x26: "VIP3", 0x27: "VPE",
  0x28: "GPU_P1", 0x29: "BB2D", 0x2b: "GMAC_SW", 0x2c: "USB3", 0x2d: "USB2_SS",
  0x2e: "USB2_ULPI_SS1", 0x2f: "USB2_ULPI_SS2", 0x30: "CSI2_1", 0x31: "CSI2_2", 0x33: "SATA",
  0x34: "EVE1_P2", 0x35: "EVE2_P2", 0x36: "EVE3_P2", 0x37: "EVE4_P2",
};

const { narrow, wide } = fields({ narrow: { bits: [7, 2] }, wide: { bits: [10, 5] } });

function omap(masterField: Field, third: readonly Input[], wakeUp: Variant["routes"]): Variant {
  return {
    domains: [
      { window: 0, flagmux: 0x500, inputs: OMAP_CLK1 },
      { window: 1, flagmux: 0x1000, inputs: OMAP_CLK2 },
      { window: 2, flagmux: 0x200, inputs: third },
    ],
    masters: OMAP_MASTERS,
    masterField,
    routes: [
      ...wakeUp,
      ["ABE", 0x4010_0000, MIB],
      ["L4PER3", 0x4800_0000, 4 * MIB],
      ["ABE", 0x4900_0000, MIB],
      ["L4CFG", 0x4a00_0000, 4 * MIB],
      ["CORTEXM3", 0x5500_0000, MIB],
    ],
    fallback: "DMM2",
    origins: {
      CORTEXM3: "DucatiM3",
      "ti,omap4-dsp": "DSP",
      "ti,omap5-dsp": "DSP",
      "ti,omap-sdma": "SDMA_Rd",
    },
  };
}

export const variants: Readonly<Record<string, Variant>> = {
  "ti,omap4-l3-noc": omap(narrow, [["DEBUGSS", 0x100]], []),
  "ti,omap5-l3-noc": omap(
    wide,
    [["L3INSTR", 0x100], ["DEBUGSS", 0x300], ["HOSTCLK3", 0x0]],
    [["L4WAKEUP", 0x4ae0_0000, MIB]],
  ),
  "ti,dra7-l3-noc": {
    domains: [
      { window: 0, flagmux: 0x80_3500, inputs: DRA7_CLK1 },
      { window: 0, flagmux: 0x80_3600, inputs: DRA7_CLK2 },
      {
        window: 1,
        flagmux: 0x200,
        inputs: [["L3_INSTR", 0x100], ["DEBUGSS_CT_TBR", 0x300], ["HOST CLK3", 0x0]],
      },
    ],
    masters: DRA7_MASTERS,
    masterField: narrow,
    routes: [
      ["DSP1_SDMA", 0x4080_0000, 8 * MIB],
      ["DSP2_SDMA", 0x4100_0000, 8 * MIB],
      ["L4_PER1_P3", 0x4800_0000, 4 * MIB],
      ["L4_PER2_P3", 0x4840_0000, 4 * MIB],
      ["L4_PER3_P3", 0x4880_0000, 2 * MIB],
      ["L4_CFG", 0x4a00_0000, 3 * MIB],
      ["L4_WKUP", 0x4ae0_0000, MIB],
      ["IPU2", 0x5500_0000, MIB],
      ["IPU1", 0x5880_0000, MIB],
    ],
    fallback: "DMM_P2",
    origins: {
      DSP1_SDMA: "DSP1_MDMA",
      DSP2_SDMA: "DSP2_MDMA",
      IPU1: "IPU1",
      IPU2: "IPU2",
      "ti,omap-sdma": "SDMA",
    },
  },
};
