import { rule } from "../../../../engine/diagnostics/findings.ts";
import { type Refusal, refused } from "../../keystone/sci/rules.ts";

export const rules = {
  notServed: rule<Refusal>({
    id: "sci/not-served",
    rule: "A request is for devices, clocks, resets or processors.",
    message: refused,
    fix:
      "K3's DMA, interrupt routers, firewalls and sleep are not modelled; disable what needs them",
  }),
  notOwner: rule<Refusal>({
    id: "sci/processor-not-owned",
    rule:
      "A host controls a processor from its PROC_REQUEST until it releases it or hands it over.",
    message: refused,
    fix: "send PROC_REQUEST first, once any other host has released the processor",
  }),
  badConfig: rule<Refusal>({
    id: "sci/bad-processor-config",
    rule: "A request names a processor that the chip has, and a mode that its cluster has.",
    message: refused,
    fix: "`sci processors` lists the ids; PROC_GET_STATUS says whether lock-step is permitted",
  }),
};
