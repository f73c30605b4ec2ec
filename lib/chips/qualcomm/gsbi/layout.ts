// From Linux's qcom_gsbi.c and dt-bindings/soc/qcom,gsbi.h.
import { fields } from "../../../engine/registers/fields.ts";
import { registers } from "../../../engine/registers/layout.ts";

export const COMPATIBLE = "qcom,gsbi-v1.0.0";
export const MAX_INDEX = 12;

export const protocols = {
  idle: 0,
  "i2c-uim": 1,
  i2c: 2,
  spi: 3,
  "uart-flow-control": 4,
  uim: 5,
  "i2c-uart": 6,
} as const;

/** What a GSBI's four pins carry. */
export type GsbiProtocol = keyof typeof protocols;

/** What a child of a GSBI speaks. */
export type SerialKind = "uart" | "i2c" | "spi";

/** The protocols that give each kind of child the pins. A SIM card is the UART's too. */
export const carriers: Readonly<Record<SerialKind, readonly GsbiProtocol[]>> = {
  uart: ["uart-flow-control", "i2c-uart", "uim", "i2c-uim"],
  i2c: ["i2c", "i2c-uart", "i2c-uim"],
  spi: ["spi"],
};

export function carries(protocol: number, kind: SerialKind): boolean {
  for (const name of carriers[kind]) if (protocols[name] === protocol) return true;
  return false;
}

/** Whose requests the QUP's CRCI ports carry. */
export const crciSources = { qup: 0, uart: 1 } as const;

export const control = fields({ crci: { bit: 0 }, protocol: { bits: [6, 4] } });
export const gsbi = registers({
  ctrl: { offset: 0x0, fields: control, standIn: "the widths of its fields" },
});

export const ADM_CRCI = 0x70;

const PAIRS = Array.from({ length: MAX_INDEX }, (_, i) => 3 << 2 * i);

/** For each of a TCSR's registers from ADM_CRCI on, the bits of GSBI 1, 2 and so on. */
export const crciMasks: Readonly<Record<string, readonly (readonly number[])[]>> = {
  "qcom,tcsr-apq8064": [[0x1800, 0x6000, 0x30, 0xc0, 0x300, 0x400], [0, 0, 0, 0, 0, 0x20, 0xc0]],
  "qcom,tcsr-ipq8064": [PAIRS, PAIRS],
  "qcom,tcsr-msm8660": [PAIRS, PAIRS, PAIRS, PAIRS],
  "qcom,tcsr-msm8960": [
    [0x3, 0xc, 0x30, 0xc0, 0x300, 0x400],
    [0, 0, 0, 0, 0, 0x20, 0xc0, 0x300, 0x1800, 0x6000],
  ],
};
