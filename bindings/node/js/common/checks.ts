// A native module would take any value as if it were text, or wrap a number round.

/** @internal Shows a wrong argument in a message. */
export let describe = (value: unknown): string => {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  return Object(value) === value ? Object.prototype.toString.call(value) : String(value);
};

/** @internal For a platform that can show more of a value. */
export function describeWith(show: (value: unknown) => string): void {
  describe = show;
}

/** @internal */
export function checkText(what: string, value: unknown): string {
  if (typeof value === "string") return value;
  throw new TypeError(`${what} must be a string, not ${describe(value)}`);
}

/** @internal */
export function checkInteger(what: string, value: number, least = -32768, most = 32767): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(
    `${what} must be a whole number from ${least} to ${most}, not ${describe(value)}`,
  );
}

/** @internal */
export function checkWork(work: unknown): void {
  if (typeof work !== "function")
    throw new TypeError(`this takes the function to run, not ${describe(work)}`);
}

/** @internal A misspelt option would otherwise lock the wrong thing, or open the wrong store. */
export function checkOptions<T extends object>(options: T, known: readonly (keyof T)[]): T {
  if (typeof options !== "object" || options === null)
    throw new TypeError(`options are an object, not ${describe(options)}`);
  for (const name of Object.keys(options)) {
    if (!known.includes(name as keyof T))
      throw new TypeError(`there is no option ${name} here; the options are ${known.join(", ")}`);
  }
  return options;
}
