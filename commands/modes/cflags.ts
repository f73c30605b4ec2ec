import { nativeCflags } from "../../lib/bridge/native/api.ts";
import { mode } from "./mode.ts";

export default mode({
  name: "cflags",
  summary: "print the compiler flags for a C driver",
  run({ output }) {
    const flags = nativeCflags();
    output.result({ flags }, ({ flags }) => flags.join(" "));
    if (flags.some((flag) => /\s/.test(flag))) {
      output.note('note: the path holds a space, so write "$(socsh cflags)" with the quotes');
    }
    return 0;
  },
});
