import { inspect } from "node:util";
import { describeWith, OpenTurboError, type Status } from "./common/index.js";

describeWith((value) =>
  inspect(value, { depth: 0, maxStringLength: 40, maxArrayLength: 4, breakLength: Infinity }),
);

/** Throws the everyday level's error for an intrinsic's condition, unless that is 0. */
export function check<Result extends { status: Status }>(result: Result): Result {
  const { fault } = result.status;
  if (fault) throw new OpenTurboError(fault);
  return result;
}
