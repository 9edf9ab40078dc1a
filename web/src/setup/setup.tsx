// What changes seldom in a plant.

import type { VNode } from "preact";
import type { Plant } from "../plant/plant";
import { address } from "../ui/address";
import { useTitle } from "../ui/loading";
import { Heading } from "../ui/parts";
import { useCaller } from "../ui/session";
import { Machines } from "./machines";
import { Routings } from "./routings";
import { Holidays, Shifts } from "./shifts";

export function SetupScreen({ plant }: { plant: Plant }): VNode {
  useTitle("Set-up");
  const { mayWrite } = useCaller();
  return (
    <>
      <Heading
        headline="Set-up"
        line={`Times are in ${plant.clock.zone}. A change holds from the next plan on, and an order that has begun keeps its route.`}
      >
        {mayWrite && (
          <a class="button" href="#/setup/new">
            Add a plant
          </a>
        )}
        {mayWrite && (
          <a class="button primary" href={address("/setup/tables", { plant: plant.name })}>
            Read tables
          </a>
        )}
      </Heading>
      <div class="stack">
        <Machines plant={plant} />
        <Routings plant={plant} />
        <Shifts plant={plant} />
        <Holidays plant={plant} />
      </div>
    </>
  );
}
