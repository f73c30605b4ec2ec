// GSBI5 goes from SPI to its UART, and the script plays the DMA controller that feeds it.
import assert from "node:assert/strict";
import { Gsbi, GsbiUart, type Soc } from "socsh";

export const board = "apq8064";

const CTRL = 0x1a20_0000;
const ADM_CRCI = 0x1a40_0070;
const DMEN = 0x1a24_003c;
const NCF_TX = 0x1a24_0040;
const TF = 0x1a24_0070;
const UART_WITH_FLOW_CONTROL = 4;
const GSBI5_BITS = 0x300;

export default function (soc: Soc): void {
  const gsbi = soc.model(Gsbi, "gsbi5");
  const message = "hello, GSBI5";
  const words = [...new Uint32Array(new TextEncoder().encode(message).buffer)];

  soc.bus.write32(CTRL, UART_WITH_FLOW_CONTROL << 4);
  soc.bus.write32(ADM_CRCI, soc.bus.read32(ADM_CRCI) | GSBI5_BITS);
  soc.bus.write32(DMEN, 1);
  soc.bus.write32(NCF_TX, message.length);
  while (gsbi.inspect().requesting) soc.bus.write32(TF, words.shift()!);

  const { output } = soc.model(GsbiUart, "gsbi5_serial");
  console.log(output);
  assert.equal(output, message);
}
