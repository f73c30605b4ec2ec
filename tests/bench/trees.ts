import { checkTree, readTree, writeDtb } from "socsh";
import { compare, milliseconds, rates, times } from "./measure.ts";

/** Reads a tree of so many nodes as DTS and as DTB, and checks it. Each node refers to another. */
function readAndCheck(nodes, repeats) {
  const devices = Array.from({ length: nodes }, (_, i) => {
    const address = (0x1000 * (i + 1)).toString(16);
    return `d${i}: device@${address} { compatible = "acme,device"; reg = <0x${address} 0x1000>;
      #clock-cells = <0>; clocks = <&d${(i + 1) % nodes}>; };`;
  });
  const dts = new TextEncoder().encode(
    `/dts-v1/; / { #address-cells = <1>; #size-cells = <1>; ${devices.join("\n")} };`,
  );
  const dtb = writeDtb(readTree(dts));
  return times(repeats, () => {
    readTree(dts);
    checkTree(readTree(dtb));
  });
}

/** The largest real tree has about 900 nodes. A quarter over ten times still counts as linear. */
export async function trees() {
  const both = await rates(readAndCheck(9_000, 1), readAndCheck(900, 10));
  const durations = both.map((all) => all.map((rate) => 1000 / rate));
  return [compare("A tree ten times as large", durations, milliseconds, { atMost: 12.5 })];
}
