import { cpuNdivLimits, cpuVhint, voltageHints } from "../layout/abi.ts";
import { Refusal } from "./dispatcher.ts";
import { CPU_DIVIDERS, cpuLimits, NDIV_MIN } from "./frequency_tables.ts";
import { Service, type ServiceContext } from "./service.ts";

/** Stand-ins: the span of voltage indices, over which NDIV rises evenly. */
const VFLOOR = 20;
const VCEIL = 60;

/** CPU_VHINT and CPU_NDIV_LIMITS: the frequencies at which a cluster can run. */
export class CpuService extends Service {
  constructor(context: ServiceContext) {
    super(context, "cpu");
    const { clusters, ndivMax } = cpuLimits(context.chip);
    const limits = { ...CPU_DIVIDERS, ndivMin: NDIV_MIN, ndivMax };
    const limitsOf = (cluster: number): typeof limits => {
      if (cluster >= clusters) throw new Refusal("EINVAL", `there is no cluster ${cluster}`);
      return limits;
    };
    this.serve(cpuNdivLimits, ({ cluster }) => limitsOf(cluster));
    this.serve(cpuVhint, ({ address, cluster }) => {
      const ndiv = Array.from({ length: 80 }, (_, index) => {
        const share = (Math.min(index, VCEIL) - VFLOOR) / (VCEIL - VFLOOR);
        return share < 0 ? 0 : Math.round(NDIV_MIN + share * (ndivMax - NDIV_MIN));
      });
      const span = { vfloor: VFLOOR, vceil: VCEIL, vindexMult: 1, vindexDiv: 1 };
      this.writeBuffer(address, voltageHints.encode({ ...limitsOf(cluster), ndiv, ...span }));
    });
  }
}
