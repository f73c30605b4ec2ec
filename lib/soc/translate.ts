import type { DeviceTree } from "../formats/devicetree/node.ts";
import { translators } from "../platform/registry.ts";
import type { Translation } from "../platform/translation.ts";
import { families } from "./families.ts";

/** A tree in the present bindings, if it uses older ones. Its family must be loaded. */
export function translationOf(tree: DeviceTree): Translation | undefined {
  const family = families.find(({ olderBindings }) => olderBindings?.areIn(tree));
  return family && translators.get(family.name)!(tree);
}
