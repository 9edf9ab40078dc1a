// How the server has read the files: a menu on each column, the first rows, and the warnings.

import type { VNode } from "preact";
import type { Api } from "../api/types";
import { Options } from "../ui/dialog";
import { Button, List } from "../ui/parts";
import { count, faultText, joined, some } from "../ui/words";
import { forgetMappings, mappingOf, setMapping } from "./mappings";
import type { Reader, Reading } from "./reader";

type Table = Api["TableReading"];
type Column = Api["ColumnReading"];

/** `summary` words a reading that has no question and no fault. */
export function Preview({ reader, summary }: { reader: Reader; summary?: (reading: Reading) => string }): VNode {
  const { reading, isBusy } = reader;
  const { tables = [], warnings = [] } = reading ?? {};
  return (
    <div id="preview" aria-live="polite" aria-busy={isBusy || undefined}>
      {summary && reading && reading.faults.length + reading.questions.length === 0 && <h2>{summary(reading)}</h2>}
      {tables
        .filter((own) => own.rowCount > 0 || own.title === "Jobs")
        .map((own) => (
          <TableView key={own.title} reader={reader} table={own} />
        ))}
      {warnings.length > 0 && (
        <div class="notice">
          <strong>{count(warnings.length, "warning")}</strong>
          <List items={warnings.map((own) => faultText(own))} />
        </div>
      )}
    </div>
  );
}

function TableView({ reader, table }: { reader: Reader; table: Table }): VNode {
  const { title, place, headerRow, rowCount, sampleRows, columns, passedOver, passedOverCount } = table;
  const faults = reader.reading?.faults.filter(({ field }) => field.startsWith(place)) ?? [];
  const cell = (column: Column, row: number, at: number) => {
    const fault = faults.find(({ field }) => `${field} `.includes(`row ${row}, column ${column.letter} `));
    return (
      <td key={column.letter} class={fault ? "faulty" : column.field ? undefined : "unused"} title={fault?.message}>
        {column.samples[at]}
      </td>
    );
  };
  const chooseRow = (event: Event) =>
    reader.answer([{ name: "Header row", value: `${title}:${(event.currentTarget as HTMLInputElement).value}` }]);
  const passed = passedOver.slice(0, 8).map(({ row, reason }) => `row ${row} (${reason})`);
  const forget = () => {
    forgetMappings(table);
    reader.changed();
  };
  return (
    <section>
      <h3>
        {title}
        <span class="quiet">
          {place}, {count(rowCount, "row")}
        </span>
      </h3>
      <div class="scroll">
        <table>
          <thead>
            <tr>
              <th>
                Header row
                <input
                  key={headerRow}
                  type="number"
                  min={1}
                  defaultValue={headerRow}
                  aria-label={`Header row of ${title}`}
                  onChange={chooseRow}
                />
              </th>
              {columns.map((own) => (
                <ColumnHead key={`${own.letter} ${own.header}`} reader={reader} table={table} column={own} />
              ))}
            </tr>
          </thead>
          <tbody>
            {sampleRows.map((row, at) => (
              <tr key={row}>
                <td class="quiet">{row}</td>
                {columns.map((own) => cell(own, row, at))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {passed.length > 0 && (
        <p class="quiet">
          Passed over:{" "}
          {joined(
            [some(passed, 8), passedOverCount > passed.length && `${passedOverCount - passed.length} more`],
            ", ",
          )}
        </p>
      )}
      {columns.some(mappingOf) && (
        <Button kind="plain" onPress={forget}>
          Forget my choices for these headers
        </Button>
      )}
    </section>
  );
}

function ColumnHead({ reader, table, column }: { reader: Reader; table: Table; column: Column }): VNode {
  const { field = column.field, unit = "" } = mappingOf(column) ?? {};
  const fields = [...new Set([...table.fields, "Unit", "Time of day", field])].filter(Boolean);
  const name = `${table.title} column ${column.letter}`;
  const change = (what: "field" | "unit") => (event: Event) => {
    setMapping(column, { field, unit, [what]: (event.currentTarget as HTMLInputElement).value.trim() });
    reader.changed();
  };
  return (
    <th>
      {column.header}
      <select aria-label={name} onChange={change("field")}>
        <Options options={[["", "Not used"], ...fields]} value={field} />
      </select>
      {(table.measuredFields.includes(field) || /^(Time on|Capacity for) /.test(field)) && (
        <input
          aria-label={`Unit of ${name}`}
          defaultValue={unit}
          placeholder={column.unit || "Unit"}
          onChange={change("unit")}
        />
      )}
    </th>
  );
}
