// Colours and completion for the editors. The engine alone says what is right.
import {
  autocompletion,
  type CompletionContext,
  type CompletionResult,
} from "@codemirror/autocomplete";
import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { complete } from "../console/completion.ts";
import { scene } from "../state/store.ts";

const SCHEMA_WORD =
  /^(BEGIN|DATA ?BASE|END\.|MANUAL|AUTOMATIC|DETAIL|INDEXED|(PASSWORDS|ITEMS|SETS|NAME|ENTRY|CAPACITY):)(?![\w-])/i;

const schema = StreamLanguage.define({
  startState: () => ({ isInComment: false }),
  token(stream, state) {
    if (state.isInComment || stream.match("<<")) {
      state.isInComment = !stream.match(/^.*?>>/);
      if (state.isInComment) stream.skipToEnd();
      return "comment";
    }
    if (stream.sol() && stream.match(/^\$.*/)) return "comment";
    if (stream.match(SCHEMA_WORD)) return "keyword";
    if (stream.match(/^\d*[IJKREPZXU]\d+\b/i)) return "string";
    if (stream.match(/^\d+/)) return "number";
    if (!stream.match(/^[\w-]+/)) stream.next();
    return null;
  },
});

const script = StreamLanguage.define({
  token(stream) {
    if (stream.match(/^#(?!\d).*/)) return "comment";
    if (stream.match(/^(DB[A-Z]+|repeat|end|schema|create|bases|requires|=>)(?![\w.-])/i))
      return "keyword";
    if (stream.match(/^("([^"\\]|\\.)*"?|x'\w*'?)/)) return "string";
    if (stream.match(/^[+-]?\d+/)) return "number";
    if (!stream.match(/^[\w-]+/)) stream.next();
    return null;
  },
});

function completeCall({ state, pos, explicit }: CompletionContext): CompletionResult | null {
  const line = state.doc.lineAt(pos);
  if (!scene.value) return null;
  const { from, options } = complete(line.text.slice(0, pos - line.from), scene.value.outline);
  const word = state.sliceDoc(line.from + from, pos).toUpperCase();
  // Enter must start a new line after a whole word, and not take a completion.
  if (!explicit && (!word || options.some(({ label }) => label === word))) return null;
  return { from: line.from + from, options, filter: false };
}

const colours = syntaxHighlighting(classHighlighter);

export const SCHEMA: Extension = [schema, colours];
export const SCRIPT: Extension = [
  script,
  colours,
  EditorView.lineWrapping,
  autocompletion({ override: [completeCall], icons: false }),
];
