// Where the diagram's boxes and lines go: masters on the left, details on the right.
import type { Outline, PathOutline, SetOutline } from "../engine/types.ts";

export const BOX = { width: 150, head: 42, row: 17, gap: 34 };
const BETWEEN = 64;

export interface Box {
  set: SetOutline;
  x: number;
  y: number;
  height: number;
  /** The items at which paths end, each with the sort item of its path. */
  rows: { text: string; isSort: boolean; path?: PathOutline }[];
}

export interface Layout {
  width: number;
  height: number;
  boxes: Box[];
  lines: { path: PathOutline; curve: string }[];
}

function rowsOf(set: SetOutline): Box["rows"] {
  if (set.key) return [{ text: set.key, isSort: false }];
  return set.paths.flatMap((path) => [
    { text: path.search, isSort: false, path },
    ...(path.sort ? [{ text: `sort: ${path.sort}`, isSort: true }] : []),
  ]);
}

function stack(sets: SetOutline[], x: number): Box[] {
  let y = 0;
  return sets.map((set) => {
    const rows = rowsOf(set);
    const box = {
      set,
      x,
      y,
      rows,
      height: BOX.head + rows.length * BOX.row + (rows.length > 0 ? 8 : 0),
    };
    y += box.height + BOX.gap;
    return box;
  });
}

export const rowMiddle = (index: number): number => BOX.head + 4 + (index + 0.5) * BOX.row;

export function layOut({ sets }: Outline): Layout {
  const masters = stack(
    sets.filter(({ kind }) => kind !== "detail"),
    0,
  );
  const details = stack(
    sets.filter(({ kind }) => kind === "detail"),
    BOX.width + BETWEEN,
  );
  const heightOf = (boxes: Box[]) => (boxes.at(-1)?.y ?? 0) + (boxes.at(-1)?.height ?? 0);
  const height = Math.max(heightOf(masters), heightOf(details));
  for (const column of [masters, details]) {
    const slack = (height - heightOf(column)) / (column.length + 1);
    for (const [index, box] of column.entries()) box.y += slack * (index + 1);
  }
  const lines = details.flatMap((detail) =>
    detail.rows.flatMap(({ path }, index) => {
      const master = masters.find(({ set }) => set.name === path?.master);
      if (!path || !master) return [];
      const [from, to, bend] = [
        master.y + rowMiddle(0),
        detail.y + rowMiddle(index),
        BOX.width + BETWEEN / 2,
      ];
      return [
        {
          path,
          curve: `M${BOX.width} ${from}C${bend} ${from} ${bend} ${to} ${detail.x - 6} ${to}h6`,
        },
      ];
    }),
  );
  return { width: 2 * BOX.width + BETWEEN, height, boxes: [...masters, ...details], lines };
}
