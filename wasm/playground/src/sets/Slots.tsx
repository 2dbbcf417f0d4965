import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Entry, Scene, Slot } from "../engine/types.ts";
import { changed, sought } from "../state/store.ts";
import { classes } from "../ui/words.ts";

/** The columns that IMAGE keeps for itself, in front of the items. */
function ownColumns({ set, picture }: Scene): [title: string, detail: string][] {
  if (set.kind !== "detail") {
    return [
      ["Synonyms", "hashing"],
      ...set.paths.map(({ detail }): [string, string] => [detail, "chain head"]),
    ];
  }
  const search = picture.path === null ? undefined : set.paths[picture.path]?.search;
  return search
    ? [
        ["Backward", "link"],
        ["Forward", "link"],
      ]
    : [];
}

function OwnCells({ entry, scene }: { entry: Entry; scene: Scene }): VNode | null {
  if (scene.set.kind === "detail") {
    if (scene.picture.path === null) return null;
    return (
      <>
        <td class="own number backward">{entry.backward}</td>
        <td class="own number forward">{entry.forward}</td>
      </>
    );
  }
  const others = entry.synonyms > 1 ? `, count ${entry.synonyms}` : "";
  return (
    <>
      <td class={classes("own", entry.synonyms === 0 && "secondary")}>
        {entry.synonyms > 0 ? `primary${others}` : `secondary of #${entry.home}`}
      </td>
      {entry.heads.map(({ count, first, last }, index) => (
        <td key={index} class="own" title={`count ${count}, first ${first}, last ${last}`}>
          {count}
          {count > 0 && (
            <span class="faint">
              : <span class="forward">#{first}</span>…<span class="backward">#{last}</span>
            </span>
          )}
        </td>
      ))}
    </>
  );
}

function emptiness({ record, nextFreed }: Slot, { set, picture }: Scene): string {
  if (nextFreed === 0) return "freed; last on the delete chain";
  if (nextFreed !== null) return `freed; the delete chain goes on to #${nextFreed}`;
  return set.kind === "detail" && record > picture.highWater ? "never used" : "empty";
}

export function Slots({ scene }: { scene: Scene }): VNode {
  const { set, picture } = scene;
  const { position, chain, slots } = picture;
  const box = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const frame = box.current;
    const rows = ["tr.sought", "tr.current", "tr.changed", "tr.in-chain"].map((row) =>
      frame?.querySelector<HTMLElement>(row),
    );
    const row = rows.find(Boolean);
    frame?.scrollTo({ top: row ? row.offsetTop - frame.clientHeight / 2 : 0 });
  }, [picture]);

  const own = ownColumns(scene);
  const inChain = new Set(chain?.entries.map(({ record }) => record));
  const isHidden = (index: number) => position !== null && !position.readable.includes(index);
  const roleOf = (name: string) => {
    if (set.kind !== "detail") return name === set.key ? " key" : "";
    if (set.paths.some(({ search }) => search === name)) return " search";
    return set.paths.some(({ sort }) => sort === name) ? " sort" : "";
  };
  return (
    <section ref={box} class="slots" tabIndex={0} aria-label={`The records of ${set.name}`}>
      <table>
        <thead>
          <tr>
            <th class="number">#</th>
            {own.map(([title, detail], index) => (
              <th key={index} class={classes("own", detail === "link" && "number")}>
                {title} <small>{detail}</small>
              </th>
            ))}
            {set.items.map(({ name, format, isText }, index) => (
              <th
                key={name}
                class={classes(!isText && "number", isHidden(index) && "barred")}
                data-item={name}
              >
                {name} <small>{isHidden(index) ? "hidden" : format + roleOf(name)}</small>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {slots.map((slot) => (
            <tr
              key={slot.record}
              data-record={slot.record}
              aria-current={slot.record === position?.record}
              class={classes(
                slot.record === position?.record && "current",
                slot.record === sought.value && "sought",
                inChain.has(slot.record) && "in-chain",
                changed.value.has(slot.record) && "changed",
              )}
            >
              <th scope="row" class="number">
                {slot.record}
              </th>
              {slot.entry && <OwnCells entry={slot.entry} scene={scene} />}
              {slot.entry?.values.map((value, index) => (
                <td
                  key={index}
                  class={classes(
                    !set.items[index]?.isText && "number",
                    isHidden(index) && "barred",
                  )}
                >
                  {value}
                </td>
              )) ?? (
                <td
                  class={classes("vacant", slot.nextFreed !== null && "freed")}
                  colSpan={own.length + set.items.length}
                >
                  {emptiness(slot, scene)}
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
