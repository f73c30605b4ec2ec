// Nothing is at this address, so the run has a finding to print.
export default function (soc) {
  try {
    soc.bus.read32(0x7000_0000_0000);
  } catch {
    // The finding is recorded all the same.
  }
}
