import type { VNode } from "preact";
import type { Scene } from "../engine/types.ts";
import { look, perform } from "../state/actions.ts";
import { count, KIND_NAMES } from "../ui/words.ts";

/** The whole set in one strip: how far it is used, where the chain's entries lie, and this page. */
function Strip({
  scene: { picture },
  goTo,
}: {
  scene: Scene;
  goTo: (record: number) => void;
}): VNode {
  const { capacity, highWater, slots, chain } = picture;
  const share = (records: number) => `${(100 * records) / capacity}%`;
  const first = slots[0]?.record ?? 1;
  return (
    <div class="strip">
      <span class="used" style={{ width: share(highWater) }} />
      <span class="page" style={{ left: share(first - 1), width: share(slots.length) }} />
      {chain?.entries.map(({ record }) => (
        <span key={record} class="tick" style={{ left: share(record - 1) }} />
      ))}
      <input
        type="range"
        aria-label="Page of records"
        min={1}
        max={capacity}
        step={picture.pageSize}
        value={first}
        onChange={({ currentTarget }) => goTo(currentTarget.valueAsNumber)}
      />
    </div>
  );
}

export function Pager({ scene }: { scene: Scene }): VNode {
  const { set, picture } = scene;
  const { capacity, highWater, pageSize, slots } = picture;
  const [first, last] = [slots[0]?.record ?? 1, slots.at(-1)?.record ?? 1];
  const goTo = (record: number) => {
    if (record > 0) perform(() => look(set.name, Math.min(record, capacity)));
  };
  const mark = set.kind === "detail" ? `, high-water mark ${count(highWater)}` : "";
  return (
    <div class="row pager">
      <h3>
        Records{" "}
        <span>
          {KIND_NAMES[set.kind]}, capacity {count(capacity)}
          {mark}
        </span>
      </h3>
      {capacity > pageSize && (
        <div class="row grow">
          <Strip scene={scene} goTo={goTo} />
          <button
            type="button"
            aria-label="Previous page"
            disabled={first === 1}
            onClick={() => goTo(first - 1)}
          >
            ‹
          </button>
          <input
            class="mono"
            inputMode="numeric"
            aria-label="Go to record"
            placeholder={`${first}–${last}`}
            onChange={({ currentTarget }) => {
              goTo(Number.parseInt(currentTarget.value, 10));
              currentTarget.value = "";
            }}
          />
          <button
            type="button"
            aria-label="Next page"
            disabled={last === capacity}
            onClick={() => goTo(last + 1)}
          >
            ›
          </button>
        </div>
      )}
    </div>
  );
}
