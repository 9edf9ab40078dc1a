// Files that the user saves. A plain link would not carry the token.

import { get } from "./client";

export function save(content: BlobPart, type: string, name: string): void {
  const href = URL.createObjectURL(new Blob([content], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function saveReply({ content, contentType }: { content: string; contentType: string }, name: string): void {
  save(
    Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0)),
    contentType,
    name,
  );
}

export async function savePlan(id: string, ending: string, name: string): Promise<void> {
  saveReply(
    await get("/v1/schedules/{id}/export", { id, format: `FILE_FORMAT_${ending.toUpperCase()}` }),
    `${name}.${ending}`,
  );
}

export async function saveTemplate(large: boolean): Promise<void> {
  saveReply(await get("/v1/tables/template", { large }), large ? "heat-treater.xlsx" : "plant.xlsx");
}
