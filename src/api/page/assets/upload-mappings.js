// What the user has said that columns are. The browser remembers it for the same headers.

const keyOf = ({ title, columns }) => `columns ${JSON.stringify([title, ...columns.map(({ header }) => header)])}`;

export class Mappings {
  /** The tables of the last preview. */
  tables = [];

  /** By column letter, the `field` and `unit` that the user has chosen in a table. */
  of(table) {
    return JSON.parse(localStorage.getItem(keyOf(table)) ?? "{}");
  }

  set(table, letter, choice) {
    localStorage.setItem(keyOf(table), JSON.stringify({ ...this.of(table), [letter]: choice }));
  }

  forget(table) {
    localStorage.removeItem(keyOf(table));
  }

  /** Takes the tables of a preview, and tells whether they call for other mappings than it had. */
  follow(tables) {
    const before = this.columns().join("\n");
    this.tables = tables;
    return this.columns().join("\n") !== before;
  }

  /** As `--column` takes them. */
  columns() {
    return this.tables.flatMap((table) => {
      const chosen = this.of(table);
      // The server also matches a header that differs only in brackets, case or punctuation.
      const gist = (header) => header.split(/[([]/)[0].toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
      const isUnique = (header) => table.columns.filter((other) => gist(other.header) === gist(header)).length === 1;
      return table.columns
        .filter(({ letter }) => chosen[letter])
        .map(({ letter, header }) => {
          const { field, unit } = chosen[letter];
          const name = isUnique(header) ? header : `column ${letter}`;
          return `${table.title}:${name}=${field || "ignore"}${field && unit ? ` (${unit})` : ""}`;
        });
    });
  }
}
