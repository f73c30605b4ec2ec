// The USB controller of an MPC8360 in both roles: the script enumerates it as a device, and then
// plays a keyboard that it reads as a host.
import assert from "node:assert/strict";
import type { Soc } from "socsh";
import { UsbController, UsbDriver } from "socsh/qoriq";

export const board = "mpc8360";

const GET_DESCRIPTOR = 6;
const SET_ADDRESS = 5;
/** A keyboard's report that the key A is down. */
const KEY_A = Uint8Array.of(0, 0, 4, 0, 0, 0, 0, 0);

export default function (soc: Soc): void {
  const usb = soc.model(UsbController);
  const driver = soc.driver(UsbDriver);

  driver.enable("device");
  usb.resetBus();
  const device = usb.host.control({
    type: 0x80,
    request: GET_DESCRIPTOR,
    value: 0x100,
    length: 18,
  });
  usb.host.control({ type: 0, request: SET_ADDRESS, value: 7 });
  usb.host.write(1, "hello");
  assert.equal(new TextDecoder().decode(driver.receive(5)), "hello");
  console.log(`a device with packets of ${device[7]} bytes is at address ${usb.inspect().address}`);

  // The keyboard has nothing to say until it is asked for the third time.
  let tokens = 0;
  driver.enable("host");
  usb.plug(({ token, endpoint }) => {
    if (token !== "in" || endpoint !== 1) return { handshake: "stall" };
    return ++tokens < 3 ? { handshake: "nak" } : { handshake: "ack", data: KEY_A, toggle: 0 };
  });
  assert.deepEqual(driver.host.read(1, 8), KEY_A);
  console.log(`the host read a key with its token number ${tokens}`);
}
