import { effect, type Signal, signal } from "@preact/signals";

/**
 * A signal that outlives the page, in this tab or in the browser. Storage may be full, switched
 * off or hold anything, so the page never depends on it.
 */
export function kept<T>(
  where: "sessionStorage" | "localStorage",
  name: string,
  initial: T,
  isValid: (value: unknown) => value is T,
): Signal<T> {
  const key = `openturbo.${name}`;
  const value = signal(initial);
  try {
    const stored: unknown = JSON.parse(window[where].getItem(key) ?? "");
    if (isValid(stored)) value.value = stored;
  } catch {}
  effect(() => {
    const text = JSON.stringify(value.value);
    try {
      window[where].setItem(key, text);
    } catch {}
  });
  return value;
}

export const isText = (value: unknown): value is string => typeof value === "string";

export const isTexts = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every(isText);
