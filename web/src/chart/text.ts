// Text that must fit a width in the chart.

const ruler = document.createElement("canvas").getContext("2d");
if (ruler) ruler.font = '600 12px Inter, "Segoe UI", system-ui, sans-serif';

export function textWidth(text: string): number {
  return ruler?.measureText(text).width ?? 7 * text.length;
}

/** As much of a text as fits, or nothing if that is too little to read. */
export function fitted(text: string, width: number): string {
  if (textWidth(text) <= width) return text;
  const letters = [...text].slice(0, width / 4);
  while (letters.length > 0 && textWidth(`${letters.join("")}…`) > width) letters.pop();
  return letters.length < 4 ? "" : `${letters.join("")}…`;
}

/** A long name keeps its end too, which often is all that tells it from the others. */
export function fittedName(name: string, width: number): string {
  const end = [...name].slice(-Math.floor(width / 18)).join("");
  return textWidth(name) <= width ? name : (fitted(name, width - textWidth(end)) || "…") + end;
}
