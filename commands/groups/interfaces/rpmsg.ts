import { RemoteProcessor } from "../../../lib/interfaces/remoteproc/driver/processor.ts";
import { RemoteCore } from "../../../lib/interfaces/remoteproc/model/core.ts";
import {
  describeRpmsgPayload,
  type RpmsgMessage,
} from "../../../lib/interfaces/remoteproc/rpmsg.ts";
import { type Soc, SocError } from "../../library.ts";
import { command, flag, one, option } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { nameOrId, text, word32 } from "../../shell/types.ts";
import { driverOf, processor } from "./select_core.ts";

function servicesOf(soc: Soc): { processor: string; name: string; address: number }[] {
  return soc.models(RemoteCore).filter(({ name }) => soc.devicesCalled(name)[0].driver)
    .flatMap(({ name: processor }) =>
      soc.driver(RemoteProcessor, processor).rpmsg.services.map((it) => ({ processor, ...it }))
    );
}

function payload(data: string, isHex: boolean): Uint8Array | string {
  if (!isHex) return data;
  const digits = data.replace(/\s/g, "");
  if (/^([\da-f]{2})*$/i.test(digits)) {
    return Uint8Array.from(digits.match(/../g) ?? [], (pair) => parseInt(pair, 16));
  }
  throw new SocError(`"${data}" is not bytes`, { hint: "give two hexadecimal digits for each" });
}

const args = {
  to: one(nameOrId(({ soc }) => servicesOf(soc).map(({ name }) => name))),
  data: one(text),
};
const options = {
  endpoint: option("ADDRESS", word32, "the host's endpoint"),
  rproc: option("NAME", processor, "the processor; by default the only one that is booted"),
};
const sending = { hex: flag("DATA is bytes in hexadecimal, not text"), ...options };

const withText = (message: RpmsgMessage): RpmsgMessage & { text: string } => (
  { ...message, text: new TextDecoder().decode(message.data) }
);
const show = ({ source, data }: RpmsgMessage): string =>
  `from ${source}: ${describeRpmsgPayload(data)}`;

export const commands = [
  command({
    words: "rpmsg list",
    names: args.to.type.complete,
    summary: "List the services that remote processors have announced.",
    example: "rproc boot; rpmsg list",
    run: ({ soc }) => servicesOf(soc),
    show: (services, style) =>
      services.length === 0 ? "no service is announced" : table(
        style,
        ["PROCESSOR", "SERVICE", "ADDRESS"],
        services.map(({ processor, name, address }) => [processor, style.name(name), `${address}`]),
        [2],
      ),
  }),
  command({
    words: "rpmsg call",
    summary: "Send a message to a service or an address, and wait for the answer.",
    args,
    options: sending,
    example: "rproc boot; rpmsg call rpmsg-echo hello",
    run: ({ soc }, { to, data, hex, endpoint, rproc }) =>
      withText(driverOf(soc, rproc).rpmsg.call(to, payload(data, hex), { endpoint })),
    show,
  }),
  command({
    words: "rpmsg send",
    summary: "Put a message in the ring, and kick the core.",
    details: "The command takes no virtual time if a buffer is free. " +
      "The host's endpoint is 1024 by default.",
    args,
    options: sending,
    example: "rproc boot; rpmsg send 30 c0ffee --hex; ring show ipu1",
    run({ soc }, { to, data, hex, endpoint, rproc }) {
      const driver = driverOf(soc, rproc);
      driver.rpmsg.send(to, payload(data, hex), { endpoint });
      return { processor: driver.name, to };
    },
    show: ({ processor, to }) => `sent to ${to} on ${processor}`,
  }),
  command({
    words: "rpmsg recv",
    summary: "Take the oldest message at an endpoint of the host, or wait for one.",
    options,
    example: "rproc boot; rpmsg send rpmsg-echo hello; rpmsg recv",
    run: ({ soc }, { endpoint, rproc }) =>
      withText(driverOf(soc, rproc).rpmsg.receive({ endpoint })),
    show,
  }),
];
