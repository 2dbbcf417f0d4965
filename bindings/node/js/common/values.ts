/**
 * An item's value. Text is a string, a whole number that can pass 15 digits is a bigint, any other
 * number is a number, and a compound item is an array. Any item also takes bytes of its length.
 */
export type Value = number | bigint | string | Uint8Array | readonly Value[];

/** Values by the names of their items. */
export type Values = { [item: string]: Value };
