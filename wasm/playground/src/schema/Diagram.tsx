import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Outline } from "../engine/types.ts";
import { KindIcon, SHAPES } from "../ui/parts.tsx";
import { classes, count, KIND_NAMES } from "../ui/words.ts";
import { BOX, type Box, layOut, rowMiddle } from "./layout.ts";

function SetBox({
  box: { set, x, y, height, rows },
  onHover,
}: {
  box: Box;
  onHover: (name: string) => void;
}): VNode {
  return (
    <g
      class="set"
      data-set={set.name}
      transform={`translate(${x} ${y})`}
      onPointerEnter={() => onHover(set.name)}
      onPointerLeave={() => onHover("")}
    >
      <rect width={BOX.width} height={height} rx="7" />
      <path
        class={`shape ${set.kind}`}
        d={SHAPES[set.kind]}
        transform="translate(7 8) scale(.85)"
      />
      <text class="name" x="24" y="19">
        {set.name}
      </text>
      <text class="kind" x="8" y="34">
        capacity {count(set.capacity)}
        {set.indexed && ", indexed"}
      </text>
      {rows.length > 0 && <path class="rule" d={`M0 ${BOX.head}h${BOX.width}`} />}
      {rows.map(({ text, isSort }, index) => (
        <text
          key={index}
          class={isSort ? "kind" : "item"}
          x={isSort ? 16 : 8}
          y={rowMiddle(index) + 4}
        >
          {text}
        </text>
      ))}
    </g>
  );
}

export function Diagram({ outline, isStale }: { outline: Outline; isStale: boolean }): VNode {
  const [hovered, setHovered] = useState("");
  const { width, height, boxes, lines } = layOut(outline);
  const summary = lines
    .map(({ path }) => `${path.master} to ${path.detail} by ${path.search}`)
    .join("; ");
  return (
    <figure class={classes("diagram", isStale && "stale")} tabIndex={0}>
      <svg
        viewBox={`-2 -2 ${width + 4} ${height + 4}`}
        role="img"
        aria-label={`The paths of ${outline.name}: ${summary}`}
      >
        <marker
          id="arrow"
          viewBox="0 0 8 8"
          refX="8"
          refY="4"
          markerWidth="8"
          markerHeight="8"
          markerUnits="userSpaceOnUse"
        >
          <path d="M0 .5 8 4 0 7.5z" />
        </marker>
        {lines.map(({ path, curve }) => (
          <path
            key={`${path.detail} ${path.search}`}
            class={classes(
              "path",
              path.isPrimary && "main",
              hovered && hovered !== path.master && hovered !== path.detail && "dim",
            )}
            d={curve}
            marker-end="url(#arrow)"
          />
        ))}
        {boxes.map((box) => (
          <SetBox key={box.set.name} box={box} onHover={setHovered} />
        ))}
      </svg>
      <figcaption>
        {(["manual", "automatic", "detail"] as const).map((kind) => (
          <span key={kind}>
            <KindIcon kind={kind} /> {KIND_NAMES[kind]}
          </span>
        ))}
        <span>Each arrow is a path. A heavy one is its detail's primary path.</span>
      </figcaption>
    </figure>
  );
}
