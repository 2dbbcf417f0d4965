import type { VNode } from "preact";
import { Prompt } from "../console/Prompt.tsx";
import { Transcript } from "../console/Transcript.tsx";
import type { Lock, Scene, User } from "../engine/types.ts";
import { submit } from "../state/actions.ts";
import { transcript, userLabel } from "../state/store.ts";
import { CallText, UserBadge, userNames } from "../ui/parts.tsx";

function State({ user }: { user: User | undefined }): VNode {
  if (!user) return <span class="faint grow">has not opened the database</span>;
  return (
    <>
      <span class="faint grow">
        {user.base}, mode {user.accessMode}, class {user.class}
      </span>
      {user.transaction && (
        <span class="pill">{user.isWriting ? "uncommitted changes" : "in a transaction"}</span>
      )}
      {user.waitingIn && <span class="pill waiting">waiting</span>}
    </>
  );
}

function UserPane({ name, scene }: { name: string; scene: Scene }): VNode {
  const user = scene.users.find((open) => open.name === name);
  const lines = transcript.value.filter((line) => "outcome" in line && line.outcome.user === name);
  const quickCalls = user
    ? ["DBLOCK 1", "DBUNLOCK", "DBCLOSE 1"]
    : [`DBOPEN ${scene.outline.name} ; 1`];
  return (
    <section class="user" aria-label={`User ${userLabel(name)}`}>
      <h3 class="row">
        <UserBadge name={name} />
        <State user={user} />
      </h3>
      <Transcript lines={lines} label={`The calls of user ${userLabel(name)}`} />
      <div class="row quick">
        {quickCalls.map((line) => (
          <button
            key={line}
            type="button"
            class="mono"
            disabled={!!user?.waitingIn}
            onClick={() => submit(name, line)}
          >
            {line}
          </button>
        ))}
      </div>
      <div class="row bar">
        <Prompt user={name} placeholder={`A call by user ${userLabel(name)}`} />
      </div>
    </section>
  );
}

function LockLine({ lock }: { lock: Lock }): VNode {
  return (
    <li>
      <UserBadge name={lock.user} />
      <code class="grow">{lock.level === "database" ? lock.base : lock.text}</code>
      <span class="faint">
        {lock.waitsFor ? `waits for ${userLabel(lock.waitsFor)}` : lock.level}
      </span>
    </li>
  );
}

/** The users side by side, over the locks that they hold and wait for. */
export function UsersView({ scene }: { scene: Scene }): VNode {
  const locks = scene.locks.toSorted((one, other) => one.place - other.place);
  const held = locks.filter(({ waitsFor }) => !waitsFor);
  const queue = locks.filter(({ waitsFor }) => waitsFor);
  const writers = scene.users.filter(
    ({ name, waitingIn }) => waitingIn && !queue.some(({ user }) => user === name),
  );
  return (
    <div class="users">
      <div class="panes">
        {userNames().map((name) => (
          <UserPane key={name} name={name} scene={scene} />
        ))}
      </div>
      <div class="lock-lists">
        <section aria-label="Lock table">
          <h3>Lock table</h3>
          <ol class="held">
            {held.map((lock) => (
              <LockLine key={`${lock.base} ${lock.place}`} lock={lock} />
            ))}
          </ol>
          {held.length === 0 && <p class="faint">Nobody holds a lock.</p>}
        </section>
        <section aria-label="Queue">
          <h3>
            Queue <span>first come, first served</span>
          </h3>
          <ol class="queue">
            {queue.map((lock) => (
              <LockLine key={`${lock.base} ${lock.place}`} lock={lock} />
            ))}
            {writers.map(({ name, waitingIn }) => (
              <li key={name}>
                <UserBadge name={name} />
                <CallText source={waitingIn ?? ""} />
                <span class="faint">waits for a transaction to end</span>
              </li>
            ))}
          </ol>
          {queue.length + writers.length === 0 && <p class="faint">Nobody is waiting.</p>}
        </section>
      </div>
    </div>
  );
}
