import { uphy } from "../layout/abi.ts";
import { Refusal } from "./dispatcher.ts";
import { Service, type ServiceContext } from "./service.ts";

/** The PCIe controllers that the ABI allows, and those of them that can be endpoints. */
const CONTROLLERS = {
  tegra186: { last: -1, endpoints: [] as number[] },
  tegra194: { last: 4, endpoints: [0, 4, 5] },
  tegra234: { last: 10, endpoints: [5, 6, 7, 10] },
};

/** Stand-in: a lane shows no errors within this many steps of the eye's centre. */
const EYE = 16;
/** Stand-in: the width of a margin offset, which is in ones' complement. */
const OFFSET_MASK = 0x7f;

/** MRQ_UPHY. */
export class UphyService extends Service {
  readonly #state = this.keep({
    enabled: new Set<number>(),
    plls: new Set<number>(),
    errors: new Map<number, number>(),
  });

  constructor(context: ServiceContext) {
    super(context, "uphy");
    const state = this.#state;
    const { last, endpoints } = CONTROLLERS[context.chip.name];
    const endpoint = (controller: number): number => {
      if (!endpoints.includes(controller)) {
        throw new Refusal("EINVAL", `controller ${controller} cannot be an endpoint`);
      }
      return controller;
    };
    this.serve(uphy.pcieControllerState, ({ controller, enable }) => {
      if (controller > last) throw new Refusal("EINVAL", `there is no controller ${controller}`);
      state.enabled[enable ? "add" : "delete"](controller);
    });
    this.serve(uphy.pcieEpControllerPllInit, ({ controller }) => {
      state.plls.add(endpoint(controller));
    });
    this.serve(uphy.pcieEpControllerPllOff, ({ controller }) => {
      state.plls.delete(endpoint(controller));
    });
    this.serve(uphy.pcieLaneMarginControl, ({ lane, enable, clear, x, y, blocks }) => {
      if (x !== 0 && y !== 0) {
        throw new Refusal("EINVAL", "a margin is taken in x or in y, not in both");
      }
      const offset = (x | y) & OFFSET_MASK;
      const outside = Math.max(0, Math.min(offset, OFFSET_MASK - offset) - EYE);
      const before = clear ? 0 : state.errors.get(lane) ?? 0;
      state.errors.set(lane, Math.min(before + (enable ? outside * blocks : 0), 0xffff_ffff));
    });
    this.serve(uphy.pcieLaneMarginStatus, ({ lane }) => ({ errors: state.errors.get(lane) ?? 0 }));
  }

  /** The PCIe controllers that are on, and the endpoints whose PLL is. */
  inspect(): { controllers: number[]; plls: number[] } {
    const sorted = (set: Set<number>): number[] => [...set].sort((a, b) => a - b);
    return { controllers: sorted(this.#state.enabled), plls: sorted(this.#state.plls) };
  }
}
