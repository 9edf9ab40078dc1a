// What the user has said that columns are. The browser remembers it for each header.

import type { Api } from "../api/types";

type Column = Api["ColumnReading"];
type Table = Api["TableReading"];

export interface Mapping {
  field: string;
  unit: string;
}

function keyOf({ name, header }: Column): string {
  return `column ${JSON.stringify([name, header])}`;
}

export function mappingOf(column: Column): Mapping | undefined {
  return JSON.parse(localStorage.getItem(keyOf(column)) ?? "null") ?? undefined;
}

export function setMapping(column: Column, mapping: Mapping): void {
  localStorage.setItem(keyOf(column), JSON.stringify(mapping));
}

export function forgetMappings({ columns }: Table): void {
  for (const column of columns) localStorage.removeItem(keyOf(column));
}

/** Takes a value of the setting Column, and tells whether it is for a column that is shown. */
export function takeMapping(tables: Table[], value: string): boolean {
  const [, name, field = "", unit = ""] = value.match(/^(.*)=(.*?)(?: \((.*)\))?$/s) ?? [];
  const column = tables.flatMap((table) => table.columns).find((own) => own.name === name);
  if (column) setMapping(column, { field: field === "ignore" ? "" : field, unit });
  return column !== undefined;
}

export function mappingSettings(tables: Table[]): Api["Setting"][] {
  for (const table of tables) migrate(table);
  return tables
    .flatMap((table) => table.columns)
    .flatMap((column) => {
      const own = mappingOf(column);
      return own
        ? {
            name: "Column",
            value: `${column.name}=${own.field || "ignore"}${own.field && own.unit ? ` (${own.unit})` : ""}`,
          }
        : [];
    });
}

/** Format 2 kept the choices by letter, under all of a table's headers. */
function migrate({ title, columns }: Table): void {
  const key = `columns ${JSON.stringify([title, ...columns.map(({ header }) => header)])}`;
  const chosen: Record<string, Mapping | undefined> = JSON.parse(localStorage.getItem(key) ?? "{}");
  for (const column of columns) {
    const own = chosen[column.letter];
    if (own) setMapping(column, own);
  }
  localStorage.removeItem(key);
}
