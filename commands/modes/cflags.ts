import { nativeCflags } from "../../lib/bridge/native/api.ts";
import { mode } from "./mode.ts";

export default mode({
  name: "cflags",
  summary: "print the compiler flags for a C driver",
  run({ output }) {
    const flags = nativeCflags();
    const [include, ...others] = flags;
    // The shell would split such a path, and one quoted word can hold only one flag.
    const hasSpace = /\s/.test(include);
    output.result({ flags }, () => hasSpace ? include : flags.join(" "));
    if (hasSpace) {
      output.note('note: the path holds a space, so write "$(socsh cflags)" with the quotes');
      output.note(`  and add: ${others.map((flag) => `"${flag}"`).join(" ")}`);
    }
    return 0;
  },
});
