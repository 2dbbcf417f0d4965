import { Fragment, type VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Chain, Entry, Position, Scene } from "../engine/types.ts";
import { look, perform } from "../state/actions.ts";
import { classes, count } from "../ui/words.ts";

const visit = (set: string, record: number) => () => perform(() => look(set, record));

function Links({ isLinked = true }: { isLinked?: boolean }): VNode {
  return (
    <svg class="links" viewBox="0 0 24 24" aria-hidden="true">
      <path
        class="forward"
        d={isLinked ? "M2 8h19m-4-3.5 4 3.5-4 3.5" : "M2 12h19m-4-3.5 4 3.5-4 3.5"}
      />
      {isLinked && <path class="backward" d="M22 17H3m4-3.5L3 17l4 3.5" />}
    </svg>
  );
}

/** What a record is to the open: where it stands, or where a chained read would take it. */
function tagOf(
  record: number,
  position: Position | null,
): [style: string, text: string] | undefined {
  if (record === position?.record) return ["current", "current"];
  if (position?.walk === "selection") return undefined;
  if (record === position?.forward)
    return ["forward", record === position.backward ? "modes 5, 6" : "mode 5 reads"];
  if (record === position?.backward) return ["backward", "mode 6 reads"];
  return undefined;
}

/** The two values that best tell a chain's entries apart. */
function captionOf({ set, picture }: Scene, chain: Chain, { values }: Entry): string[] {
  const path = chain.kind === "path" ? set.paths[picture.path ?? 0] : undefined;
  const lead = set.key ?? path?.sort;
  const names = set.items.map(({ name }) => name);
  const order = new Set([
    ...(lead ? [lead] : []),
    ...names.filter((name) => name !== path?.search),
  ]);
  return [...order].slice(0, 2).map((name) => values[names.indexOf(name)] ?? "");
}

function Node({ scene, chain, entry }: { scene: Scene; chain: Chain; entry: Entry }): VNode {
  const tag = tagOf(entry.record, scene.picture.position);
  const isPrimary = chain.kind === "synonyms" && entry.synonyms > 0;
  const [first, second] = captionOf(scene, chain, entry);
  return (
    <button
      type="button"
      class={classes("node", tag?.[0])}
      data-record={entry.record}
      tabIndex={tag ? 0 : -1}
      onClick={visit(scene.set.name, entry.record)}
    >
      {tag && <span class="tag">{tag[1]}</span>}
      <span class="pointers">
        <span class="backward">{chain.kind !== "selection" && entry.backward}</span>
        <b>#{entry.record}</b>
        <span class="forward">{chain.kind !== "selection" && entry.forward}</span>
      </span>
      <span class="caption">{first}</span>
      <span class="caption faint">
        {chain.kind === "synonyms" ? (isPrimary ? "primary" : "secondary") : second}
      </span>
    </button>
  );
}

function titleOf(
  { set, picture }: Scene,
  { kind, head, entries }: Chain,
): [title: string, remark: string] {
  const size = count(head.count, "entry", "entries");
  if (kind === "selection") return ["Entries found", `${size} met the condition`];
  if (kind === "synonyms")
    return ["Synonym chain", `${size} with primary address ${entries[0]?.record}`];
  const path = set.paths[picture.path ?? 0];
  const key = entries[0]?.values[set.items.findIndex(({ name }) => name === path?.search)];
  const order = path?.sort ? `sorted by ${path.sort}` : "in order of arrival";
  const more = picture.position?.walk === "chains" ? "; one of several that DBFIND found" : "";
  return ["Current chain", `${path?.search} = ${key}, ${order}${more}`];
}

export function ChainRibbon({ scene }: { scene: Scene }): VNode | null {
  const { set, picture } = scene;
  const { chain, position } = picture;
  const ribbon = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const box = ribbon.current;
    const node =
      box?.querySelector<HTMLElement>(".node.current") ??
      box?.querySelector<HTMLElement>(".node.forward");
    box?.scrollTo({ left: node ? node.offsetLeft - (box.clientWidth - node.offsetWidth) / 2 : 0 });
  }, [picture]);

  if (position?.walk === "keys")
    return <p class="faint">Chained reads now follow the index, in key order.</p>;
  if (!chain) return null;
  const { kind, head, entries } = chain;
  const [title, remark] = titleOf(scene, chain);
  const start = kind === "synonyms" ? 1 : 0;
  const master = set.paths[picture.path ?? 0]?.master ?? "";
  const gap = <span class="gap">···</span>;
  return (
    <div class="chain">
      <h3>
        {title} <span>{remark}</span>
      </h3>
      <div ref={ribbon} class="ribbon">
        {kind === "path" && (
          <>
            <div class="node head">
              <span class="tag">chain head</span>
              <b class="caption">in {master}</b>
              <span class="caption">count {head.count}</span>
              <span class="caption">
                first <span class="forward">{head.first}</span> last{" "}
                <span class="backward">{head.last}</span>
              </span>
            </div>
            <Links isLinked={false} />
          </>
        )}
        {entries.map((entry, index) => (
          <Fragment key={entry.record}>
            {index > 0 && <Links isLinked={index > start && kind !== "selection"} />}
            {index === start && entry.record !== head.first && gap}
            <Node scene={scene} chain={chain} entry={entry} />
          </Fragment>
        ))}
        {entries.length > start && entries.at(-1)?.record !== head.last && gap}
      </div>
    </div>
  );
}

export function DeleteChain({ scene: { set, picture } }: { scene: Scene }): VNode | null {
  const { deleteChain, highWater, entries } = picture;
  if (deleteChain.length === 0) return null;
  const others =
    set.kind === "detail" ? highWater - (entries[picture.set - 1] ?? 0) - deleteChain.length : 0;
  return (
    <div class="row delete-chain">
      <h3>
        Delete chain <span>last freed first</span>
      </h3>
      {deleteChain.map((record, index) => (
        <Fragment key={record}>
          {index > 0 && <Links isLinked={false} />}
          <button type="button" data-record={record} onClick={visit(set.name, record)}>
            #{record}
          </button>
        </Fragment>
      ))}
      {others > 0 && <span class="faint">and {count(others)} more</span>}
    </div>
  );
}
