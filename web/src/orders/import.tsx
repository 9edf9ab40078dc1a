// Taking the ERP's export: its questions, what it changes, and accepting it.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { post, updatePlant } from "../api/client";
import type { Api } from "../api/types";
import { orderSender, type Plant } from "../plant/plant";
import { FileField } from "../tables/fields";
import { attempt, Obstacles } from "../tables/obstacles";
import { Preview } from "../tables/preview";
import { Reader, type Reading } from "../tables/reader";
import { go } from "../ui/address";
import { useLoaded, useTitle } from "../ui/loading";
import { Button, Facts, Heading } from "../ui/parts";
import { useStore } from "../ui/store";
import { number, some } from "../ui/words";

export function ImportScreen({ plant: { name } }: { plant: Plant }): VNode {
  useTitle("Take the ERP's export");
  const reader = useStore(useState(() => new Reader("ORDERS", name, "jobs"))[0]);
  const [send] = useState(() => orderSender(name));
  const [complete, setComplete] = useState(true);
  const { reading, isBusy, edition } = reader;
  const isClear = !isBusy && reading !== undefined && reading.questions.length + reading.faults.length === 0;
  const trial = useLoaded(`${edition} ${isClear} ${complete}`, async (signal) => {
    try {
      const result = isClear ? await reader.result() : undefined;
      return (
        result && {
          result,
          changes: await post(
            "/v1/plants/{plant}/orders",
            { plant: name, orders: result.orders, complete, validateOnly: true },
            { signal },
          ),
        }
      );
    } catch (error) {
      return void (signal.aborted || reader.fail(error));
    }
  });
  const accept = async ({ orders, definition, revision }: Reading) => {
    await send({ orders, complete });
    // The plant keeps the answers, so that tomorrow's file asks nothing.
    if (definition) await updatePlant({ plant: name, definition, revision });
    go("/", { plant: name });
    return true;
  };
  return (
    <div class="narrow">
      <Heading
        headline="Take the ERP's export"
        line="You see what is new, changed and missing before anything is stored."
      />
      <div class="card upload">
        <fieldset>
          <FileField
            reader={reader}
            kind="jobs"
            label="Orders"
            hint="Drop or choose a workbook (.xlsx), CSV or TSV file"
          />
          <label class="tick">
            <input type="checkbox" checked={complete} onChange={(event) => setComplete(event.currentTarget.checked)} />
            It lists all open orders
          </label>
        </fieldset>
        <Preview reader={reader} />
        <Obstacles reader={reader} />
        {trial && <Changes changes={trial.changes} listed={trial.result.orders.length} />}
        {trial && (
          <div class="actions">
            <Button kind="primary" onPress={() => attempt(reader, () => accept(trial.result))}>
              Accept
            </Button>
          </div>
        )}
      </div>
    </div>
  );
}

function Changes({ changes, listed }: { changes: Api["SyncOrdersResponse"]; listed: number }): VNode {
  const ids = (found: string[]) => found.length > 0 && `${number(found.length)}: ${some(found, 30)}`;
  return (
    <div class="padded changes">
      <Facts
        pairs={[
          ["In the file", number(listed)],
          ["New", ids(changes.addedIds) || "None"],
          ["Changed", ids(changes.changedIds) || "None"],
          ["Missing, so not planned", ids(changes.missingIds) || "None"],
          ["Done", ids(changes.doneIds)],
          ["Still cancelled", ids(changes.cancelledIds)],
          ["Known from a newer list", ids(changes.outdatedIds)],
        ]}
      />
    </div>
  );
}
