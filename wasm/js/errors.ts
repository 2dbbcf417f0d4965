import { OpenTurboError } from "./common.js";

/** @internal Calls the module, which throws its failures as JSON. */
export function guarded<T>(call: () => T): T {
  try {
    return call();
  } catch (thrown) {
    throw typeof thrown === "string" ? new OpenTurboError(JSON.parse(thrown)) : thrown;
  }
}
