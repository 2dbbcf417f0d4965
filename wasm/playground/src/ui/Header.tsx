import { effect, useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { isText, kept } from "../state/kept.ts";
import { scene } from "../state/store.ts";
import { reset } from "../state/work.ts";
import { Share } from "./Share.tsx";

/** Empty until the user chooses, and the system's choice holds. */
const theme = kept("localStorage", "theme", "", isText);
effect(() => {
  document.documentElement.dataset.theme = theme.value;
});

function switchTheme(): void {
  const isDark = theme.value
    ? theme.value === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  theme.value = isDark ? "light" : "dark";
}

export function Header(): VNode {
  const isSharing = useSignal(false);
  const share = (isOpen: boolean) => () => {
    isSharing.value = isOpen;
  };
  return (
    <header class="top">
      <img src="icon.svg" alt="" width="26" height="26" />
      <h1>
        OpenTURBO <span>playground</span>
      </h1>
      <p>See what every TurboIMAGE intrinsic does. It all runs in your browser.</p>
      <button type="button" disabled={!scene.value} onClick={share(true)}>
        Share
      </button>
      <button
        type="button"
        disabled={!scene.value}
        onClick={reset}
        title="Go back to the sample database"
      >
        Reset
      </button>
      <button type="button" aria-label="Switch between light and dark" onClick={switchTheme}>
        <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
          <circle cx="8" cy="8" r="6.2" fill="none" stroke="currentColor" stroke-width="1.4" />
          <path d="M8 2a6 6 0 0 1 0 12z" fill="currentColor" />
        </svg>
      </button>
      {isSharing.value && <Share onClose={share(false)} />}
    </header>
  );
}
