import type { Signal } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";

interface Props<Name extends string> {
  label: string;
  current: Signal<Name>;
  tabs: [name: Name, title: ComponentChildren][];
  /** The panel of the current tab. */
  children: ComponentChildren;
}

export function Tabs<Name extends string>({ label, current, tabs, children }: Props<Name>): VNode {
  const onKeyDown = (event: KeyboardEvent) => {
    const at = tabs.findIndex(([name]) => name === current.value);
    const moves: Record<string, number> = {
      ArrowLeft: at - 1,
      ArrowRight: at + 1,
      Home: 0,
      End: -1,
    };
    const move = moves[event.key];
    const tab = move === undefined ? undefined : tabs.at(move % tabs.length);
    if (!tab) return;
    event.preventDefault();
    current.value = tab[0];
    document.getElementById(`tab-${tab[0]}`)?.focus();
  };
  return (
    <>
      <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
        {tabs.map(([name, title]) => (
          <button
            key={name}
            id={`tab-${name}`}
            type="button"
            role="tab"
            aria-selected={name === current.value}
            tabIndex={name === current.value ? 0 : -1}
            onClick={() => {
              current.value = name;
            }}
          >
            {title}
          </button>
        ))}
      </div>
      <div class="panel" role="tabpanel" aria-labelledby={`tab-${current.value}`}>
        {children}
      </div>
    </>
  );
}
