import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { progress } from "../state/lesson.ts";
import { toFragment } from "../state/link.ts";
import { input, liveSchema, played, schemaText, scriptText } from "../state/store.ts";
import { Switch } from "./parts.tsx";
import { messageOf } from "./words.ts";

const EXPLANATIONS: Record<string, string> = {
  calls: "The link carries the database's schema, and the calls made since it was created.",
  editors: "The link carries the texts in the schema editor and the script editor.",
  lesson: "The link opens this lesson at its start.",
};

async function fragmentOf(choice: string): Promise<string> {
  if (choice === "lesson") return `#lesson=${progress.value?.lesson.id}`;
  if (choice === "calls")
    return toFragment({ schema: liveSchema.value, script: `${played.value.join("\n")}\n` });
  return toFragment({
    schema: progress.value ? liveSchema.value : schemaText.value,
    script: scriptText.value,
  });
}

export function Share({ onClose }: { onClose: () => void }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const field = useRef<HTMLInputElement>(null);
  const [choice, setChoice] = useState(
    progress.value ? "lesson" : input.value === "script" ? "editors" : "calls",
  );
  const [link, setLink] = useState("");
  const [remark, setRemark] = useState("");

  useEffect(() => dialog.current?.showModal(), []);
  useEffect(() => {
    setLink("");
    setRemark("");
    fragmentOf(choice).then(
      (fragment) => setLink(new URL(fragment, location.href).href),
      (error: unknown) => setRemark(`There is too much to share: ${messageOf(error)}.`),
    );
  }, [choice]);

  const copy = async () => {
    field.current?.select();
    try {
      await navigator.clipboard.writeText(link);
      setRemark("Copied.");
    } catch {
      setRemark("The browser would not copy it. The link is selected, for you to copy.");
    }
  };
  const options: [string, string][] = [
    ["calls", "The calls so far"],
    ["editors", "The editors"],
  ];
  if (progress.value) options.unshift(["lesson", "This lesson"]);
  return (
    <dialog ref={dialog} class="card share" aria-labelledby="share-title" onClose={onClose}>
      <h2 id="share-title">Share a link</h2>
      <Switch label="What to share" options={options} value={choice} onChange={setChoice} />
      <p>
        {EXPLANATIONS[choice]}{" "}
        {choice !== "lesson" && "Whoever has it can read them, passwords included."}
      </p>
      <input ref={field} class="mono" readOnly aria-label="Link" value={link} />
      <div class="row">
        <span class="grow" role="status">
          {remark}
        </span>
        <button type="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
        <button type="button" class="primary" disabled={!link} onClick={copy}>
          Copy
        </button>
      </div>
    </dialog>
  );
}
