// Fills for the chart's styles: a colour, with a texture where colours alone would be too alike.

import { svg } from "./dom.js";

const patterns = new Map();

export function paint({ colour, texture }) {
  if (!texture) return colour;
  const key = colour + texture.path;
  if (!patterns.has(key)) {
    const tile = { width: texture.size, height: texture.size };
    const pattern = svg("pattern", { id: `texture-${patterns.size}`, ...tile, patternUnits: "userSpaceOnUse" }, [
      svg("rect", { ...tile, fill: colour }),
      svg("path", { d: texture.path, stroke: texture.stroke, "stroke-width": 2, fill: "none" }),
    ]);
    document.querySelector("#textures").append(pattern);
    patterns.set(key, `url(#${pattern.id})`);
  }
  return patterns.get(key);
}

export function swatch(style) {
  const size = { width: 14, height: 14 };
  return svg("svg", { class: "swatch", ...size }, svg("rect", { ...size, rx: 3, fill: paint(style) }));
}
