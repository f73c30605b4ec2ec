// A boot loader, which starts a core before the host's driver is there. Like U-Boot it copies the
// segments, and neither needs a resource table nor changes one.
import type { Machine } from "../../../../engine/machine.ts";
import { SocError } from "../../../../engine/support/errors.ts";
import { machines, programOf } from "../../../../formats/elf.ts";
import { ElfFile } from "../../../../formats/elf_file.ts";
import { planFor } from "../../../../interfaces/remoteproc/driver/plan.ts";
import type { RemoteCore } from "../../../../interfaces/remoteproc/model/core.ts";
import { SciError } from "../../keystone/sci/driver/link.ts";
import { requestName } from "../../keystone/sci/layout/describe.ts";
import { frame, header, replyFlags, requestFlags } from "../../keystone/sci/layout/messages.ts";
import type { K3Chip } from "../chips/chip.ts";
import { isNonSecureA53 } from "../chips/facts.ts";
import { proxyOf, regionsOf } from "../sproxy/layout.ts";
import { addressesOf, SecureProxyPort } from "../sproxy/port.ts";
import { type Call, checkStandsAlone, CoreSequence } from "./sequence.ts";
import { type CoreSpec, platformOf } from "./tree.ts";

/** How a boot loader starts a core. */
export interface PreloadOptions {
  /** What messages call the image. */
  readonly name?: string;
  /** Runs the image's own instructions, on Unicorn. Otherwise a program plays the core. */
  readonly execute?: boolean;
}

export function preload(
  machine: Machine,
  core: RemoteCore,
  spec: CoreSpec,
  image: Uint8Array,
  { name = "firmware", execute = false }: PreloadOptions,
): void {
  checkStandsAlone(spec, core.name);
  if (core.inspect().state !== "reset") {
    throw new SocError(`${core.name} runs already`, { hint: "stop it first" });
  }
  const elf = new ElfFile(image, name);
  if (elf.machine !== machines.arm) throw elf.error("it is not built for a 32-bit Arm core");
  const table = { address: 0, bytes: new Uint8Array() };
  const firmware = { ...programOf(elf), machine: "arm", table, resources: [] };
  // Without resources, no memory is asked for.
  const { segments } = planFor(firmware, name, platformOf(spec), () => 0);
  const sequence = new CoreSequence(spec, pollingCall(machine, spec.chip));
  core.execute(execute && { image, name });
  sequence.prepare();
  for (const { physical, size, data } of segments) {
    const cleared = new Uint8Array(size);
    cleared.set(data);
    machine.bus.writeBytes(physical, cleared);
  }
  sequence.start(firmware.entry);
  sequence.release();
}

/** It speaks as a host that the tree does not use, so that no driver takes its replies. */
function pollingCall(machine: Machine, { hosts, controller, sci }: K3Chip): Call {
  const host = hosts.filter(isNonSecureA53).findLast(({ id }) =>
    id !== controller.cell("ti,host-id")
  );
  if (!host) throw new SocError("socsh knows no host for a boot loader on this chip");
  const port = new SecureProxyPort(machine.bus, addressesOf(regionsOf(proxyOf(controller)!)!));
  return ({ type, request, reply }, values) => {
    const flags = requestFlags.ackOnProcessed.mask;
    const bytes = frame({ type, host: host.id, flags }, request.encode(values));
    const name = requestName(sci, bytes);
    const answer = machine.block(() => {
      port.send(host.requestThread, bytes);
      return machine.until(() => port.take(host.replyThread), { what: `the reply to ${name}` });
    });
    if (replyFlags.ack.get(header.decode(answer).flags)) {
      return reply.decode(answer.subarray(header.size));
    }
    throw new SciError(`the system controller refused ${name}`, { hint: "`why` has the reason" });
  };
}
