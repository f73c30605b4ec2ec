// A stand-in: NVIDIA publishes the clocks' ids, but not how they are connected. These rules give each
// clock a plausible place by its name. Only the rates and ratios marked "stated" are in the headers.
import { type BpmpChip, listed } from "../layout/chips.ts";
import { memoryRates } from "./frequency_tables.ts";

/** How a clock's rate follows from its parent's, and which rates it can be set to. */
export type Tuning =
  | { readonly kind: "fixed" }
  | { readonly kind: "divider" }
  | { readonly kind: "range"; readonly min: number; readonly max: number; readonly step: number }
  | { readonly kind: "table"; readonly rates: readonly number[] };

export interface ClockPlan {
  readonly id: number;
  readonly name: string;
  /** The first is its parent at boot. A root has none. */
  readonly parents: number[];
  readonly tuning: Tuning;
  /** At boot it runs at `rate`, or else at its parent's rate over `divisor`. */
  readonly rate?: number;
  readonly divisor?: number;
  /** The firmware itself runs on it. */
  readonly critical: boolean;
  /** The CPU may not change it. */
  readonly locked: boolean;
}

interface Place {
  /** Names that the chip lacks are skipped. `$1` is the first group of the pattern. */
  readonly parents: readonly string[];
  readonly tuning?: Tuning;
  readonly rate?: number;
  readonly divisor?: number;
  /** Whether it can choose among its parents. Otherwise it has the first that exists. */
  readonly mux?: boolean;
}

const MHZ = 1_000_000;
const range = (min: number, max: number, step: number): Tuning => ({
  kind: "range",
  min,
  max,
  step,
});
const at = (rate: number, ...parents: string[]): Place => ({ parents, rate });
const over = (divisor: number, ...parents: string[]): Place => ({ parents, divisor });
const input = (rate: number): Place => ({ parents: [], rate, tuning: range(1, 2000 * MHZ, 1) });
const pll = (rate: number): Place => ({
  ...at(rate, "osc"),
  tuning: range(20 * MHZ, 3200 * MHZ, 100),
});
const divider = (divisor: number, ...parents: string[]): Place => (
  { parents, divisor, tuning: { kind: "divider" }, mux: true }
);

const AUDIO = ["plla_out0", "pll_a_out0", "pllp_out0", "clk_m"];
const SYNC_INPUTS = [1, 2, 3, 4, 5, 6].map((n) => `i2s${n}_sync_input`);

/** The first pattern that matches decides. */
const RULES: readonly (readonly [RegExp, Place])[] = [
  [/^osc$/, at(38_400_000)],
  [/^clk_32k$/, at(32_768)],
  [/^clk_m$/, over(2, "osc")],
  [/^pll_ref$/, over(1, "osc")],
  [/_sync_input$/, input(12_288_000)],
  [/_(input|in|pad|pad_clkout)$/, input(125 * MHZ)],

  // Stated.
  [/^pllp$/, at(408 * MHZ, "osc")],
  [/^plle$/, at(100 * MHZ, "osc")],
  [/^(pllu|utmip_?pll)$/, at(960 * MHZ, "osc")],
  [/^(pll_u_48m|utmipll_clkout48)$/, over(20, "pllu", "utmipll", "utmip_pll")],
  [/^(pll_u_480m|utmipll_clkout480)$/, over(2, "pllu", "utmipll", "utmip_pll")],
  [/^pllrefe_ref$/, over(16, "pllu")],
  [/^pllc4_out1$/, over(3, "pllc4_vco", "pllc4")],
  [/^pllc4_out2$/, over(5, "pllc4_vco", "pllc4")],
  [/^pllc4_vco_div2$/, over(2, "pllc4_vco", "pllc4")],
  [/^pllp_div8$/, over(8, "pllp_out0")],
  [/^pllp_div17$/, over(17, "pllp_out0")],
  [/^pllrefe_out1_div5$/, over(5, "pllrefe_out1")],
  [/^sor_safe$/, over(1, "pllp_div17", "pllp_div8", "pllp_out0")],
  [/^(sppll\d)_div10$/, over(10, "$1_vco")],
  [/^(sppll\d)_div25$/, over(25, "$1_vco")],
  [/^(sppll\d)_div27pn$/, over(27, "$1_vco")],

  [/^pllp_out0$/, over(1, "pllp")],
  [/^plla1?$/, pll(368_640_000)],
  [/^pll_?a_out\d$/, divider(7.5, "plla")],
  [/^pllc4_(muxed|out_mux)$/, {
    ...over(1, "pllc4_out2", "pllc4_out1", "pllc4_vco_div2"),
    mux: true,
  }],
  [/^pllc4(_vco)?$/, pll(1000 * MHZ)],
  [
    /^(pll[a-z\d]+|[a-z]*pll\d?_vco|pllrefe_vco(out)?|vpll\d|disp(hub)?pll|uphy_pll\d)$/,
    pll(600 * MHZ),
  ],
  [/^(pll[a-z\d]+|sppll\d|dsipll)_/, divider(1, "$1", "$1_vco", "$1_vcoout")],
  [/^nafll_/, { ...at(614_400_000, "osc"), tuning: range(115_200_000, 2_304_000_000, 12_800_000) }],
  [/^sync_/, { ...over(1, ...SYNC_INPUTS), mux: true }],
  [/^(i2s\d|dmic\d|dspk\d)$/, divider(4, ...AUDIO, "sync_$1")],
  [/^(aud_mclk|ahub|iqc\d|spdif_out)$/, divider(4, ...AUDIO)],
  [
    /^(sdmmc\d|qspi\d?)/,
    divider(2, "pllp_out0", "pllc4_muxed", "pllc4_out2", "pllc4_vco_div2", "clk_m"),
  ],
  [
    /^(nvdisplay|sor\d|dsi|disp)/,
    divider(2, "pllp_out0", "plld", "plld2", "plld3", "vpll0", "clk_m"),
  ],
  [/^(gpc\d?clk|gpc2clk|gpu|gpusys)$/, divider(1, "nafll_gpu", "nafll_gpusys", "pllp_out0")],
  [
    /^(isp|vi|vic|se|tsecb?|nv(?:dec|enc|jpg)\d?|ofa)$/,
    divider(1, "nafll_$1", "pllc", "pllp_out0", "clk_m"),
  ],
  [/^bpmp_/, over(1, "nafll_bpmp")],
  [/^(.+?)_?(m|host)$/, over(1, "$1", "clk_m")],
  [/^(k?fuse|cec|tsc|pcie.*|afi|dpaux\d?|mipi_cal)$|_(pwrseq|hps|trk)$/, over(1, "clk_m")],
  [/./, divider(4, "pllp_out0", "pllc", "clk_m", "clk_32k")],
];

const plans = new Map<BpmpChip, ReadonlyMap<number, ClockPlan>>();

/** A chip's clocks, by their ids. */
export function planClocks(chip: BpmpChip): ReadonlyMap<number, ClockPlan> {
  if (!plans.has(chip)) plans.set(chip, new Map(plan(chip).map((it) => [it.id, it])));
  return plans.get(chip)!;
}

function plan(chip: BpmpChip): ClockPlan[] {
  const rates = memoryRates(chip);
  const emc: Place = { ...at(rates.at(-1)!, "osc"), tuning: { kind: "table", rates } };
  return listed(chip.clocks).map(({ id, name }) => {
    const [pattern, place] = name === "emc" ? [/./, emc] : RULES.find(([test]) => test.test(name))!;
    const group = pattern.exec(name)![1];
    const parents = place.parents
      .map((parent) => chip.clocks[parent.replace("$1", group)])
      .filter((parent) => parent !== undefined && parent !== id);
    const critical = /^(bpmp_|emc$|pllp_out0$|clk_m$|clk_32k$)/.test(name);
    return {
      id,
      name,
      parents: place.mux ? parents : parents.slice(0, 1),
      tuning: place.tuning ?? { kind: "fixed" },
      rate: place.rate,
      divisor: place.divisor,
      critical,
      locked: chip.name === "tegra234" && name.includes("bpmp"),
    };
  });
}
