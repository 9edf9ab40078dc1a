// The screen that an address names.

import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { CapacityScreen } from "./capacity/capacity";
import { WeekReview } from "./capacity/review";
import { CompareScreen } from "./compare/compare";
import { FloorScreen } from "./floor/floor";
import { LoadListScreen } from "./floor/load-list";
import { OperatorScreen } from "./operator/terminal";
import { OrdersScreen } from "./orders/book";
import { ImportScreen } from "./orders/import";
import { OrderScreen } from "./orders/order";
import { HomeScreen } from "./plant/home";
import { REFRESH_MS, readPlant } from "./plant/plant";
import { Steps } from "./plant/welcome";
import { FILTERS, HistoryScreen } from "./schedule/history";
import { ScheduleScreen } from "./schedule/schedule";
import { SetupScreen } from "./setup/setup";
import { SetupTablesScreen } from "./setup/tables";
import { NewPlanScreen } from "./tables/new-plan";
import { useLoaded } from "./ui/loading";
import { Loading, Note } from "./ui/parts";
import { useCaller } from "./ui/session";

export interface Place {
  path: string;
  query: Record<string, string | undefined>;
  /** The stored plants. */
  plants: string[];
  /** The one that is chosen. */
  plant?: string;
}

export function Screen(place: Place): VNode {
  const { path, query, plants, plant } = place;
  const { mayWrite } = useCaller();
  const [, section, id = "", more] = path.split("/");
  if (section === "schedules" && more === "loads") return <LoadListScreen id={id} chosen={query} />;
  if (section === "schedules" && more === "capacity") return <CapacityScreen id={id} />;
  if (section === "schedules") return <ScheduleScreen id={id} find={query.find} />;
  if (section === "compare" && more) return <CompareScreen id={id} otherId={more} />;
  if (section === "floor") return <FloorScreen plant={query.plant} />;
  if (section === "history" || FILTERS.some((name) => query[name])) return <HistoryScreen filters={query} />;
  if (["/new", "/setup/new", "/setup/tables", "/orders/import"].includes(path) && !mayWrite)
    return <Note headline="This token may not plan">Sign in with a write token.</Note>;
  if (section === "new") return <NewPlanScreen reuse={query.reuse} />;
  if (path === "/setup/new") return <SetupTablesScreen known={plants} />;
  if (path === "/setup/tables") return <SetupTablesScreen plant={plant} known={plants} />;
  if (plant !== undefined) return <PlantScreen key={plant} {...place} plant={plant} />;
  return (
    <>
      {mayWrite && (
        <div class="welcome">
          <Steps done={0} />
        </div>
      )}
      <HistoryScreen filters={query} />
    </>
  );
}

function PlantScreen({ path, query, plant: name }: Place & { plant: string }): VNode {
  const plant = useLoaded(name, (signal) => readPlant(name, signal), REFRESH_MS);
  const { mayReport, mayWrite } = useCaller();
  // A plan that is being changed stays on the screen when someone releases another.
  const shown = useRef<string>(undefined);
  shown.current ??= plant?.release?.scheduleId;
  const id = shown.current;
  if (!plant) return <Loading />;
  if (path === "/orders/import") return <ImportScreen plant={plant} />;
  if (path === "/orders")
    return query.order === undefined ? (
      <OrdersScreen plant={plant} show={query.show} />
    ) : (
      <OrderScreen plant={plant} id={query.order} />
    );
  if (path === "/setup") return <SetupScreen plant={plant} />;
  if (path === "/operator" || (path === "/" && mayReport && !mayWrite))
    return <OperatorScreen plant={plant} machine={query.machine} />;
  if (path !== "/plan" && path !== "/capacity") return <HomeScreen plant={plant} />;
  if (!id)
    return (
      <Note headline="No plan is in force">
        Make one on <a href="#/">the plant's screen</a>, and release it.
      </Note>
    );
  return path === "/plan" ? (
    <ScheduleScreen id={id} />
  ) : (
    <CapacityScreen id={id}>
      <WeekReview plant={plant} />
    </CapacityScreen>
  );
}
