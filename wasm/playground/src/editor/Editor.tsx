import { acceptCompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension, type Text } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import type { Fault } from "../engine/types.ts";

interface Props {
  label: string;
  language: Extension;
  text: string;
  faults: Fault[];
  /** A line to light up, or 0. */
  markedLine?: number;
  /** The fault to put the cursor on. */
  visited?: { fault: Fault } | null;
  isReadOnly?: boolean;
  onEdit: (text: string) => void;
  onRun: () => void;
}

const mark = new Compartment();

const lineAt = (text: Text, number: number) => text.line(Math.max(1, Math.min(number, text.lines)));

function diagnostic(
  text: Text,
  { line, column, width, severity, message, help }: Fault,
): Diagnostic {
  // The engine counts characters, and the editor UTF-16 units.
  const { from, text: source } = lineAt(text, line);
  const characters = [...source.slice(0, 2 * (column + width))];
  const after = (count: number) => from + characters.slice(0, count).join("").length;
  const words = help ? `${message}: ${help}` : message;
  return { from: after(column - 1), to: after(column - 1 + width), severity, message: words };
}

export function Editor(props: Props): VNode {
  const { label, language, text, faults, markedLine = 0, visited, isReadOnly = false } = props;
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView | null>(null);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    if (!parent.current) return;
    const run = () => {
      latest.current.onRun();
      return true;
    };
    const keys = [
      { key: "Mod-Enter", run },
      { key: "Tab", run: acceptCompletion },
    ];
    const extensions = [
      language,
      lintGutter(),
      lineNumbers(),
      history(),
      mark.of([]),
      keymap.of([...keys, ...defaultKeymap, ...historyKeymap]),
      EditorState.readOnly.of(isReadOnly),
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of(({ docChanged, transactions, state }) => {
        const isOurs = transactions.some((change) => change.isUserEvent("replace"));
        if (docChanged && !isOurs) latest.current.onEdit(state.doc.toString());
      }),
    ];
    const view = new EditorView({ parent: parent.current, doc: latest.current.text, extensions });
    editor.current = view;
    return () => view.destroy();
  }, [label, language, isReadOnly]);

  useLayoutEffect(() => {
    const view = editor.current;
    if (!view || view.state.doc.toString() === text) return;
    view.dispatch({
      changes: { from: 0, to: view.state.doc.length, insert: text },
      userEvent: "replace",
    });
  }, [text]);

  useEffect(() => {
    const view = editor.current;
    view?.dispatch(
      setDiagnostics(
        view.state,
        faults.map((fault) => diagnostic(view.state.doc, fault)),
      ),
    );
  }, [faults]);

  useEffect(() => {
    const view = editor.current;
    if (!view) return;
    const { from } = lineAt(view.state.doc, markedLine);
    const lit = EditorView.decorations.of(
      Decoration.set(Decoration.line({ class: "ran" }).range(from)),
    );
    const effects = markedLine
      ? [mark.reconfigure(lit), EditorView.scrollIntoView(from)]
      : mark.reconfigure([]);
    view.dispatch({ effects });
  }, [markedLine]);

  useEffect(() => {
    const view = editor.current;
    if (!view || !visited) return;
    const { from, to } = diagnostic(view.state.doc, visited.fault);
    view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    view.focus();
  }, [visited]);

  return <div ref={parent} class="editor" />;
}
