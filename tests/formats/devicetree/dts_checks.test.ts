import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { itWith, parse, refusal } from "./support.ts";

const REFUSED = {
  "/ { n { }; p; };": "a.dts:2:12: properties must come before subnodes",
  "/ { a: n { }; }; &a { m { }; p = <1>; };": "properties must come before subnodes",
  "/ { n { }; /delete-property/ p; };": "properties must come before subnodes",
  "/ { /delete-node/ n; p; };": "properties must come before subnodes",
  "/ { a#b { }; };": "the name of the node a#b cannot have a #",
  "/ { a?b { }; };": "the name of the node a?b cannot have a ?",
  "/ { a@1@2 { }; };": "the name of the node a@1@2 has more than one @",
  "/ { p@1; };": "the name of the property p@1 cannot have an @",
  '/ { n@1 { name = "m"; }; };': 'the property name must be "n", or absent',
  "/ { l: p; l: n { }; };": "the label l is on p of / too",
  "/ { n { phandle = <1>; linux,phandle = <2>; }; };": "phandle and linux,phandle differ",
  "/ { /omit-if-no-ref/ p; };": "/omit-if-no-ref/ is for nodes",
  "/ { a { phandle = <&l>; }; l: b { }; };": "phandle may refer only to its own node",
  "/ { p = <1u>; };": "the suffix of 1u must be in capitals",
  '/ { p = "\\x"; };': "\\x needs a hexadecimal digit",
  "l: / { };": 'the root takes a label only as "l: &{/} {"',
  "&{/} { };": 'the first node must be written "/ {"',
  "/ { n { }; /delete-node/ n; };": "n cannot be deleted in the block that first defines it",
  "/ { }; /memreserve/ 0 1;": "/memreserve/ must come before the first node",
};
const ACCEPTED = [
  "/ { n { }; }; / { p; };",
  "/ { a#b { }; }; / { /delete-node/ a#b; };",
  '/ { #p?; n@1,2 { name = "n"; }; };',
  '/ { p = <1UL>, "\\\\x"; l: n { phandle = <&l>; }; }; m: &{/} { };',
];

describe("a DTS that parses", () => {
  for (const [source, message] of Object.entries(REFUSED)) {
    it(`is refused if it is ${source}`, () => expect(refusal(source)).toContain(message));
  }

  it("may break a rule in what it deletes, or in appearance only", () => {
    expect(ACCEPTED.map((source) => parse(source).nodes().length)).toEqual([2, 1, 2, 2]);
  });

  itWith("dtc")("is judged as dtc judges it", () => {
    const compiles = (source) =>
      spawnSync("dtc", ["-q", "-O", "dtb"], { input: `/dts-v1/; ${source}` }).status === 0;
    expect([...Object.keys(REFUSED), ...ACCEPTED].filter(compiles)).toEqual(ACCEPTED);
  });
});
