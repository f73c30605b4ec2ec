// A temperature sensor of your own on the CPM's I2C bus, whose alert pin interrupts through port C.
import assert from "node:assert/strict";
import { CpmI2c, CpmI2cDriver, GpioDriver, GpioPort, type Soc } from "socsh";

export const board = "mpc885";

const SENSOR = 0x48;
const ALERT_PIN = 15;

export default function (soc: Soc): void {
  const pins = soc.model(GpioPort, "portc");
  soc.model(CpmI2c).devices.attach(SENSOR, {
    write: () => true,
    read() {
      pins.drive(ALERT_PIN, null);
      return [85];
    },
  });

  let alerted = false;
  const gpio = soc.driver(GpioDriver, "portc");
  gpio.onEdge(ALERT_PIN, () => alerted = true, "falling");
  pins.drive(ALERT_PIN, 0);
  soc.wait(soc.until(() => alerted));

  const [degrees] = soc.driver(CpmI2cDriver).read(SENSOR, 0);
  assert.deepEqual([degrees, gpio.get(ALERT_PIN)], [85, 1]);
  console.log(`the sensor alerted at ${degrees} °C, and let go once it was read`);
}
