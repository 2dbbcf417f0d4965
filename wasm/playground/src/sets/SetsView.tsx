import type { VNode } from "preact";
import type { Scene } from "../engine/types.ts";
import { look, perform } from "../state/actions.ts";
import { actor, userLabel } from "../state/store.ts";
import { KindIcon, UserSwitch } from "../ui/parts.tsx";
import { classes, count, KIND_NAMES } from "../ui/words.ts";
import { ChainRibbon, DeleteChain } from "./Chains.tsx";
import { Pager } from "./Pager.tsx";
import { Slots } from "./Slots.tsx";

/** What the open remembers of the set. */
function Place({ scene: { set, picture } }: { scene: Scene }): VNode {
  const { position, path } = picture;
  if (!position)
    return <p class="faint grow">User {userLabel(actor.value)} does not have the database open.</p>;
  const isWhole = position.list.length > 1 && position.list.length === set.items.length;
  const list = isWhole
    ? "every item"
    : position.list.map((index) => set.items[index]?.name).join(",");
  const facts = [
    ["current", "Current record", position.record || "none"],
    ["backward", "Backward", position.backward],
    ["forward", "Forward", position.forward],
    ...(path === null ? [] : [["path", "Path", set.paths[path]?.search]]),
    ["list", "List", list || "empty"],
  ];
  return (
    <dl class="place grow">
      {facts.map(([name, label, value]) => (
        <div key={name} class={String(name)}>
          <dt>{label}</dt>
          <dd title={String(value)}>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** The live picture: one set's records and chains, as one user sees them. */
export function SetsView({ scene }: { scene: Scene }): VNode {
  const { outline, set, picture } = scene;
  return (
    <div class="sets">
      <fieldset class="set-choice" aria-label="Set">
        {outline.sets.map(({ name, kind }, index) => {
          const isHidden = picture.position?.visible[index] === false;
          return (
            <button
              key={name}
              type="button"
              class={classes(isHidden && "barred")}
              title={KIND_NAMES[kind] + (isHidden ? ", hidden from this user class" : "")}
              aria-pressed={name === set.name}
              onClick={() => perform(() => look(name))}
            >
              <KindIcon kind={kind} />
              <span class="name">{name}</span>
              <span class="faint">{count(picture.entries[index] ?? 0)}</span>
            </button>
          );
        })}
      </fieldset>
      <div class="row viewer">
        <UserSwitch label="See as user" />
        <Place scene={scene} />
      </div>
      <ChainRibbon scene={scene} />
      <DeleteChain scene={scene} />
      <Pager scene={scene} />
      <Slots scene={scene} />
    </div>
  );
}
