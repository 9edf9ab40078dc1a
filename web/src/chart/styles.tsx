// The chart's colours and textures, which are those of the SVG file.

import type { VNode } from "preact";

export interface Style {
  name: string;
  colour: string;
  /** Strokes in a tile of 8 pixels, for where colours alone would be too alike. */
  texture?: { path: string; stroke: string };
}

/** Hue, saturation and lightness. None is red, which marks late jobs, and all carry white text. */
const COLOURS = [
  [213, 0.51, 0.48],
  [164, 0.53, 0.35],
  [34, 0.75, 0.41],
  [262, 0.35, 0.54],
  [190, 0.66, 0.36],
  [74, 0.55, 0.33],
  [322, 0.36, 0.51],
  [27, 0.28, 0.41],
  [233, 0.37, 0.4],
  [209, 0.18, 0.44],
] as const;
const RISING = "M-2 2L2 -2M0 8L8 0M6 10L10 6";
const TEXTURES = [
  RISING,
  "M4 0V8",
  "M3 4H5",
  "M-2 6L2 10M0 0L8 8M6 -2L10 2",
  "M0 4H8",
  "M4 0V8M0 4H8",
  "M0 0L8 8M0 8L8 0",
];

export const MARKS = {
  setup: { name: "setup", colour: "#b4bcc8" },
  closed: { name: "unavailable", colour: "#f1f3f6", texture: { path: RISING, stroke: "#cfd5de" } },
  unattended: { name: "unattended", colour: "#f1f3f6b0", texture: { path: "M3 4H5", stroke: "#c3cad5" } },
  done: { name: "done", colour: "#d3d9e2" },
  running: { name: "running", colour: "#12b76a" },
  assumed: { name: "assumed", colour: "#fff3d1", texture: { path: RISING, stroke: "#d99100" } },
  frozen: { name: "frozen", colour: "#53b1fd" },
  pinned: { name: "pinned", colour: "#1c2430" },
  late: { name: "has late jobs", colour: "#d92d20" },
  resource: { name: "equipment in use", colour: "#55677d" },
  price: { name: "price of energy", colour: "#e0a800" },
} satisfies Record<string, Style>;

/** For the family at a position among the sorted names. Each further ten have a texture. */
export function familyStyle(name: string, position: number): Style {
  const [hue, saturation, light] = COLOURS[position % COLOURS.length] ?? COLOURS[0];
  const round = Math.floor(position / COLOURS.length);
  // Multiples of irrational numbers never repeat, and spread evenly.
  const spread = (factor: number) => (round * factor) % 1;
  const lightness = light - 0.16 * spread(0.618034);
  const channel = (offset: number) => {
    const sector = (offset + (hue + 16 * spread(0.754878)) / 30) % 12;
    const swing = Math.max(Math.min(sector - 3, 9 - sector, 1), -1);
    const value = Math.round(255 * (lightness - saturation * Math.min(lightness, 1 - lightness) * swing));
    return value.toString(16).padStart(2, "0");
  };
  const path = round > 0 && TEXTURES[(round - 1) % TEXTURES.length];
  return {
    name,
    colour: `#${[0, 8, 4].map(channel).join("")}`,
    texture: path ? { path, stroke: "#ffffff40" } : undefined,
  };
}

function patternId({ colour, texture }: Style): string {
  return `texture-${colour.slice(1)}-${TEXTURES.indexOf(texture?.path ?? "")}`;
}

export function paint(style: Style): string {
  return style.texture ? `url(#${patternId(style)})` : style.colour;
}

/** What `paint` refers to. It stands apart from the chart's window, which is hidden on paper. */
export function Textures({ styles }: { styles: Style[] }): VNode {
  const pattern = (style: Style) => (
    <pattern key={patternId(style)} id={patternId(style)} width="8" height="8" patternUnits="userSpaceOnUse">
      <rect width="8" height="8" fill={style.colour} />
      <path d={style.texture?.path} stroke={style.texture?.stroke} stroke-width="2" fill="none" />
    </pattern>
  );
  return (
    <svg class="textures" aria-hidden="true">
      {styles.filter((own) => own.texture).map(pattern)}
    </svg>
  );
}

export function Swatch({ style }: { style: Style }): VNode {
  return (
    <svg class="swatch" width="14" height="14" aria-hidden="true">
      <rect width="14" height="14" rx="3" fill={paint(style)} />
    </svg>
  );
}
