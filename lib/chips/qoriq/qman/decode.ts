import { decodeFrame, frameDescriptor, type QmanFrame } from "./layout/frame.ts";
import { decoder } from "../../../platform/decoder.ts";
import { rules } from "./dump_rules.ts";

const MAX_FRAMES = 4096;

/**
 * QMan frame descriptors, one after the other. They are big-endian on PowerPC and on Arm alike, so
 * a dump of words cannot be read without knowing which of the two printed it.
 */
export const fd = decoder({
  decode({ dump, report, note }): { frames: Required<QmanFrame>[] } {
    const { size } = frameDescriptor;
    const { bytes } = dump.whole("a frame descriptor", size);
    const count = Math.min(Math.floor(bytes.length / size), MAX_FRAMES);
    if (count * size < bytes.length) {
      note(`the last ${bytes.length - count * size} bytes are left out`);
    }
    const frames = Array.from({ length: count }, (_, i) => decodeFrame(bytes.subarray(i * size)));
    frames.forEach(({ format }, index) => {
      if (typeof format === "number") report(rules.reservedFormat, { index, format });
    });
    return { frames };
  },
});
