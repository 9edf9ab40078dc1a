// Setting a plant up from tables, or changing it by them.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { retrySafe, updatePlant } from "../api/client";
import { FileField, MoreFiles, Setting, Templates, TIME_UNIT, TIME_ZONE } from "../tables/fields";
import { attempt, Obstacles } from "../tables/obstacles";
import { Preview } from "../tables/preview";
import { Reader } from "../tables/reader";
import { go } from "../ui/address";
import { refresh, useTitle } from "../ui/loading";
import { Button, Heading } from "../ui/parts";
import { useStore } from "../ui/store";
import { count } from "../ui/words";

export function SetupTablesScreen({ plant, known }: { plant?: string; known: string[] }): VNode {
  useTitle("Set-up from tables");
  const reader = useStore(
    useState(() => new Reader("DEFINITION", plant ?? "", undefined, [TIME_ZONE.name, TIME_UNIT.name]))[0],
  );
  const [withId] = useState(retrySafe);
  const rename = (event: Event) => {
    reader.plant = (event.currentTarget as HTMLInputElement).value.trim();
    reader.changed();
  };
  const isKnown = known.includes(reader.plant);
  const store = async () => {
    const result = await reader.result();
    if (!result) return false;
    await updatePlant(withId({ plant: reader.plant, definition: result.definition, revision: result.revision }));
    refresh();
    go(isKnown ? "/setup" : "/", { plant: reader.plant });
    return true;
  };
  return (
    <div class="narrow">
      <Heading
        headline="Set-up from tables"
        line={
          isKnown
            ? "The tables change what they give, and the plant keeps the rest."
            : "The orders come in the next step."
        }
      >
        <Templates />
      </Heading>
      <div class="card upload">
        <fieldset>
          <FileField
            reader={reader}
            kind="machines"
            label="Plant"
            hint="Drop or choose a workbook with a sheet for each table, or a CSV file of machines"
          />
          <MoreFiles
            reader={reader}
            kinds={["routings", "shifts", "holidays", "setups", "downtimes", "equipment", "prices", "settings"]}
          />
          <div class="fields">
            <label>
              The plant's name
              <input defaultValue={plant} placeholder="Not needed for one plant" onChange={rename} />
            </label>
            <Setting reader={reader} field={TIME_ZONE} />
            <Setting reader={reader} field={TIME_UNIT} />
          </div>
        </fieldset>
        <Preview reader={reader} summary={(own) => `Read ${count(own.machineCount, "machine")}`} />
        <Obstacles reader={reader} />
        <div class="actions">
          <Button kind="primary" onPress={() => attempt(reader, store)}>
            {isKnown ? "Change the plant" : "Store the plant"}
          </Button>
        </div>
      </div>
    </div>
  );
}
