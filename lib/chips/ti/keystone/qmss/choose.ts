// How people name the parts of a subsystem, the same for models and for drivers.
import { SocError } from "../../../../engine/support/errors.ts";
import { unknownName } from "../../../../engine/support/suggest.ts";

export function pickPdsp<T extends { readonly id: number }>(
  all: readonly T[],
  id: number | undefined,
  owner: string,
): T {
  const pdsp = all.find((pdsp) => id === undefined || pdsp.id === id);
  if (pdsp) return pdsp;
  throw new SocError(`${owner} has no PDSP${id === undefined ? "" : ` ${id}`}`, {
    hint: all.length > 0 ? `its tree lists ${all.map(({ id }) => id).join(", ")}` : undefined,
  });
}

export function pickDma<T extends { readonly instance: string; readonly inTree: boolean }>(
  all: readonly T[],
  name: string | undefined,
): T {
  const dma = name === undefined
    ? all.find(({ inTree }) => inTree) ?? all[0]
    : all.find(({ instance }) => instance === name);
  if (dma) return dma;
  if (name === undefined) throw new SocError("the board has no packet DMA that can be used");
  throw unknownName("packet DMA", String(name), all.map(({ instance }) => instance));
}
