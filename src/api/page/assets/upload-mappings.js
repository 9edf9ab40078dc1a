// What the user has said that columns are. The browser remembers it for each header.

const keyOf = ({ name, header }) => `column ${JSON.stringify([name, header])}`;

export class Mappings {
  /** The tables of the last preview. */
  tables = [];

  /** The `field` and `unit` that the user has chosen for a column, if any. */
  of(column) {
    return JSON.parse(localStorage.getItem(keyOf(column)));
  }

  set(column, choice) {
    localStorage.setItem(keyOf(column), JSON.stringify(choice));
  }

  forget(table) {
    for (const column of table.columns) localStorage.removeItem(keyOf(column));
  }

  /** Takes a value of the setting Column, and tells whether it is for a column that is shown. */
  take(value) {
    const [, name, field, unit = ""] = value.match(/^(.*)=(.*?)(?: \((.*)\))?$/s);
    const column = this.tables.flatMap((table) => table.columns).find((own) => own.name === name);
    if (column) this.set(column, { field: field === "ignore" ? "" : field, unit });
    return Boolean(column);
  }

  /** Takes the tables of a preview, and tells whether they call for other mappings than it had. */
  follow(tables) {
    const before = JSON.stringify(this.settings());
    this.tables = tables;
    for (const table of tables) this.migrate(table);
    return JSON.stringify(this.settings()) !== before;
  }

  /** Format 2 kept the choices by letter, under all of a table's headers. */
  migrate({ title, columns }) {
    const key = `columns ${JSON.stringify([title, ...columns.map(({ header }) => header)])}`;
    const chosen = JSON.parse(localStorage.getItem(key) ?? "{}");
    for (const column of columns.filter(({ letter }) => chosen[letter])) this.set(column, chosen[column.letter]);
    localStorage.removeItem(key);
  }

  settings() {
    const chosen = this.tables.flatMap((table) => table.columns).filter((column) => this.of(column));
    return chosen.map((column) => {
      const { field, unit } = this.of(column);
      return { name: "Column", value: `${column.name}=${field || "ignore"}${field && unit ? ` (${unit})` : ""}` };
    });
  }
}
