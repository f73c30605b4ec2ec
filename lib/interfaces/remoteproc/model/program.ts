import type { Bus } from "../../../engine/bus/bus.ts";
import { cString } from "../../../engine/registers/wire.ts";
import type { Steps } from "../../../engine/time/task.ts";
import { SAMPLE_CODE } from "../image.ts";
import type { ResourceEntry } from "../resources.ts";
import type { RpmsgMessage } from "../rpmsg.ts";

/** Handles a message on a remote core. What it returns is sent back. */
export type RpmsgHandler = (message: RpmsgMessage) => Uint8Array | string | void;

/** What a program that plays a remote core can do. */
export interface CoreContext {
  /** The address space as the core sees it, through its IOMMU if it has one. */
  readonly bus: Bus;
  /** The core's resource table, as the host has filled it in. */
  readonly resources: readonly ResourceEntry[];
  /** Adds a line to the firmware's trace buffer. */
  log(line: string): void;
  /** Opens an endpoint. One with a name is announced to the host. */
  serve(name: string | null, address: number, handler: RpmsgHandler): void;
  /** Closes an endpoint, and takes its announcement back. */
  withdraw(address: number): void;
  /** Queues a message for the host. */
  send(source: number, destination: number, data: Uint8Array | string): void;
  /** Ends the program, as an exception on the core would. */
  crash(reason: string): void;
}

/**
 * Plays a remote core's firmware; it is called each time that the core starts. A generator runs as
 * a task until the core is reset or crashes.
 */
export type CoreProgram = (core: CoreContext) => void | Steps<void>;

export const ECHO = { name: "rpmsg-echo", address: 30 };

export const echoHandler: RpmsgHandler = ({ data }) => data;

/** What a core runs unless it is told otherwise. */
export const echo: CoreProgram = (core) => {
  core.serve(ECHO.name, ECHO.address, echoHandler);
  core.log(`${ECHO.name} is at ${ECHO.address}`);
};

/** The echo for the image at `address`. In a real image's trace buffer it says whose words they are. */
export function echoFor(bus: Bus, address: number): CoreProgram {
  if (cString(bus.peek(address, SAMPLE_CODE.length)) === SAMPLE_CODE) return echo;
  return (core) => {
    core.serve(ECHO.name, ECHO.address, echoHandler);
    core.log(`socsh: the image did not run; a stand-in serves ${ECHO.name} at ${ECHO.address}`);
  };
}
