export { bpmp, mrq } from "./bpmp/decode.ts";
export { ivc } from "./ivc/decode.ts";
