import { SocError } from "../../../../engine/support/errors.ts";
import { K3Core } from "./model.ts";

K3Core.makeExecutor = ({ name }) => {
  throw new SocError(`${name} cannot execute`);
};
