import { mode } from "../mode.ts";

export default mode({
  name: "init",
  summary: "write a scenario, a test and the files that an editor needs; overwrites nothing",
  operands: "[folder]",
  async run({ operands: [folder = "."], output }) {
    const { describeProject, startProject } = await import("./project.ts");
    output.result(await startProject(folder), describeProject);
    return 0;
  },
});
