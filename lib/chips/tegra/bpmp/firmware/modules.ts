import { KIB } from "../../../../engine/support/units.ts";
import { Listeners } from "../../../../engine/support/listeners.ts";
import { moduleLoad, moduleMail, moduleUnload } from "../layout/abi.ts";
import { checkReply, type MrqReply } from "../layout/frame.ts";
import { Refusal } from "./dispatcher.ts";
import { known, Service, type ServiceContext } from "./service.ts";

/** Stand-ins: where in the BPMP's memory modules go, and how much room there is. */
const AREA = 0x5000_0000;
const ROOM = 1024 * KIB;
const ALIGNMENT = 4 * KIB;

/** A module that the CPU has loaded. */
export interface LoadedModule {
  readonly handle: number;
  /** The bytes that were loaded. They are never run. */
  readonly image: Uint8Array;
}

/** Plays a module. Returning nothing leaves the mail to another handler. */
export type MailHandler = (mail: Uint8Array, module: LoadedModule) => Partial<MrqReply> | void;

/** MODULE_LOAD, MODULE_UNLOAD and MODULE_MAIL. */
export class ModuleService extends Service {
  readonly #state = this.keep({ images: new Map<number, Uint8Array>() });
  readonly #handlers = new Listeners<Parameters<MailHandler>, ReturnType<MailHandler>>();

  /** @internal */
  constructor(context: ServiceContext) {
    super(context, "modules");
    this.serve(moduleLoad, ({ address, size }) => {
      if (size === 0) throw new Refusal("EINVAL", "the image is empty");
      const handle = this.#place(size);
      this.#state.images.set(handle, this.readBuffer(address, size));
      return { handle };
    });
    this.serve(moduleUnload, ({ handle }) => {
      if (!this.#state.images.delete(handle)) {
        throw new Refusal("EINVAL", `there is no module ${handle}`);
      }
    });
    this.serve(moduleMail, ({ handle, data }) => {
      const image = known("module", this.#state.images, handle);
      const reply = this.#handlers.ask(data, { handle, image });
      if (reply) return checkReply(reply);
      throw new Refusal("ENOHANDLER", "no script plays the module");
    });
  }

  /** The modules that are loaded. */
  list(): LoadedModule[] {
    return [...this.#state.images].map(([handle, image]) => ({ handle, image: image.slice() }));
  }

  /** Supplies modules' behaviour. Returns a function that takes it away. */
  onMail(handler: MailHandler): () => void {
    return this.#handlers.add(handler);
  }

  /** @internal */
  override restart(): void {
    this.#state.images.clear();
  }

  #place(size: number): number {
    let address = AREA;
    for (const [start, { length }] of [...this.#state.images].sort(([a], [b]) => a - b)) {
      if (address + size <= start) break;
      address = start + Math.ceil(length / ALIGNMENT) * ALIGNMENT;
    }
    if (address + size > AREA + ROOM) {
      throw new Refusal("ENOMEM", "the firmware has no room for the image");
    }
    return address;
  }
}
