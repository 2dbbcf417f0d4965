import type { VNode } from "preact";

const TOKEN = /('(?:[^']|'')*'|"[^"]*"|--.*|\/\*.*?\*\/|[?:$]\d+|\b[A-Z][A-Z\d_]*\b)/;
const KEYWORDS = new Set(
  `ALL AND AS BEGIN BY CASE CHECK COMMIT CONSTRAINT CREATE CROSS DECLARE DEFAULT DELETE DESC ELSE END FETCH
   FIRST FOR FOREIGN FROM IF IN INDEX INDEXED INSERT INTO IS JOIN KEY LIKE LIMIT LOCKED SKIP NOT NULL ON ONLY OR ORDER
   PRIMARY REFERENCES ROLLBACK ROWS SELECT SET TABLE THEN TRIGGER UNION UNIQUE UPDATE VALUES WHEN WHERE`.split(
    /\s+/,
  ),
);

const BREAK =
  /'[^']*'|"[^"]*"|(?<=END,) | (?=\(SELECT|(?:CASE|FROM|WHERE|AND|ORDER BY|VALUES|SET|UNION|SELECT) )|[()]/g;

/** Starts a line at each clause of a statement that came as one line. Only blanks change. */
export function inLines(sql: string): string {
  if (sql.includes("\n")) return sql;
  let depth = 0;
  return sql.replace(BREAK, (token, at: number) => {
    depth = Math.max(0, depth + Number(token === "(") - Number(token === ")"));
    if (token !== " ") return token;
    const isClause = /^ (FROM|WHERE|ORDER|VALUES|SET|UNION|SELECT) /.test(sql.slice(at, at + 8));
    return `\n${"    ".repeat(depth)}${isClause ? "" : "  "}`;
  });
}

function styleOf(token: string): string | undefined {
  if (KEYWORDS.has(token)) return "tok-keyword";
  if (/^(--|\/\*|OPENTURBO_)/.test(token)) return "tok-comment";
  if (/^[?:$]/.test(token)) return "tok-number";
  return token.startsWith("'") ? "tok-string" : undefined;
}

function coloured(line: string): (VNode | string)[] {
  return line.split(TOKEN).map((token, index) => {
    const style = index % 2 === 1 && styleOf(token);
    return style ? (
      <span key={index} class={style}>
        {token}
      </span>
    ) : (
      token
    );
  });
}

/** A line that is too long goes on further in than it began. */
export function Sql({ text }: { text: string }): VNode {
  return (
    <div class="sql mono">
      {text.split("\n").map((line, index) => (
        <div key={index} style={{ marginLeft: `${line.length - line.trimStart().length}ch` }}>
          {coloured(line.trimStart())}
        </div>
      ))}
    </div>
  );
}
