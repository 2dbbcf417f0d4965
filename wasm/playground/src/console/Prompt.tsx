import type { VNode } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";
import { submit } from "../state/actions.ts";
import { isTexts, kept } from "../state/kept.ts";
import { editScript } from "../state/script.ts";
import { input, scene, scriptText, userLabel } from "../state/store.ts";
import { complete, type Option } from "./completion.ts";

const MOST_REMEMBERED = 100;
const history = kept("sessionStorage", "history", [], isTexts);

/** One line of input, with history on the arrow keys and completion on Tab. */
export function Prompt({ user, placeholder }: { user: string; placeholder: string }): VNode {
  const id = useId();
  const field = useRef<HTMLInputElement>(null);
  const [text, setText] = useState("");
  /** The cursor's place while completions are offered. */
  const [cursor, setCursor] = useState<number | null>(null);
  const [active, setActive] = useState(-1);
  /** How far back in the history the line is from, and what was typed before going there. */
  const recalled = useRef({ back: 0, typed: "" });

  const outline = scene.value?.outline;
  const completion =
    outline && cursor !== null ? complete(text.slice(0, cursor), outline) : undefined;
  const options = completion?.options ?? [];
  useEffect(() => {
    document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: "nearest" });
  }, [id, active]);

  const edit = (next: string, at: number | null) => {
    // At once, since the next key may come before the next render.
    if (field.current && field.current.value !== next) field.current.value = next;
    if (at !== null) field.current?.setSelectionRange(at, at);
    setText(next);
    setCursor(at);
    setActive(-1);
  };
  const accept = ({ apply }: Option) => {
    const start = text.slice(0, completion?.from) + apply;
    edit(start + text.slice(cursor ?? 0).trimStart(), start.length);
  };
  const recall = (by: number) => {
    const place = recalled.current;
    if (place.back === 0) place.typed = text;
    place.back = Math.max(0, Math.min(history.value.length, place.back + by));
    edit(place.back === 0 ? place.typed : (history.value.at(-place.back) ?? ""), null);
  };
  const run = (line: string) => {
    if (!line.trim()) return;
    history.value = [...history.value.filter((old) => old !== line), line].slice(-MOST_REMEMBERED);
    recalled.current.back = 0;
    edit("", null);
    submit(user, line);
  };

  const onKeyDown = (event: KeyboardEvent) => {
    const step = event.key === "ArrowUp" ? -1 : event.key === "ArrowDown" ? 1 : 0;
    const hasWord = completion !== undefined && completion.from !== cursor;
    const chosen = options[active] ?? (event.key === "Tab" && hasWord ? options[0] : undefined);
    if (event.isComposing || event.shiftKey) return;
    if (step && options.length > 0)
      setActive((Math.max(active + step, -1) + options.length) % options.length);
    else if (step) recall(-step);
    else if (chosen && (event.key === "Tab" || event.key === "Enter")) accept(chosen);
    else if (event.key === "Enter") run(field.current?.value ?? "");
    else return void (/^(Escape|Arrow|Home|End)/.test(event.key) && setCursor(null));
    event.preventDefault();
  };

  return (
    <div class="prompt">
      <div class="completions" hidden={options.length === 0 && !completion?.intrinsic?.usage}>
        <div id={id} role="listbox" aria-label="Completions" tabIndex={-1}>
          {options.map((option, index) => (
            <div
              key={option.label}
              id={`${id}-${index}`}
              role="option"
              tabIndex={-1}
              aria-selected={index === active}
              onMouseDown={(event) => {
                event.preventDefault();
                accept(option);
              }}
            >
              <code>{option.label}</code> <span>{option.detail}</span>
            </div>
          ))}
        </div>
        <p class="mono">
          {completion?.intrinsic
            ? `${completion.intrinsic.name} ${completion.intrinsic.usage}`
            : "Tab completes"}
        </p>
      </div>
      <input
        ref={field}
        class="mono"
        type="text"
        role="combobox"
        aria-label={`Call as user ${userLabel(user)}`}
        aria-controls={id}
        aria-expanded={options.length > 0}
        aria-autocomplete="list"
        aria-activedescendant={active >= 0 ? `${id}-${active}` : undefined}
        placeholder={placeholder}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        onInput={({ currentTarget }) => edit(currentTarget.value, currentTarget.selectionEnd)}
        onKeyDown={onKeyDown}
        onBlur={() => setCursor(null)}
        onPaste={(event) => {
          // A text field would join the lines into one.
          const pasted = event.clipboardData?.getData("text").trim() ?? "";
          if (!pasted.includes("\n")) return;
          event.preventDefault();
          onLines(pasted);
        }}
      />
      <button type="button" onClick={() => run(text)}>
        Call
      </button>
    </div>
  );
}

/** Several lines are a script, so they go to the end of the script editor. */
function onLines(lines: string): void {
  editScript(`${scriptText.value.trimEnd()}\n\n${lines}\n`.trimStart());
  input.value = "script";
}
