// A finished plan with all that can be done to it.

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Release, Schedule, Solution } from "../api/types";
import { askToCompare } from "../compare/choice";
import { Editor } from "../plan/editor";
import type { Plan } from "../plan/model";
import { Breakdowns } from "../plant/breakdowns";
import { askToPlan, OutOfDate } from "../plant/planning";
import { useReported } from "../plant/reported";
import { address } from "../ui/address";
import { Button } from "../ui/parts";
import { useCaller } from "../ui/session";
import { useStore } from "../ui/store";
import { EditsBar } from "./editing";
import { Overruns, Results } from "./figures";
import { Inspector } from "./inspector";
import { askToRelease } from "./release";
import { askForBreakdown, askToReplan } from "./replan";
import { askForRushOrder } from "./rush-order";
import { Selection } from "./selection";
import { MachineTable, OrderTable, TermTable } from "./tables";

interface DeskProps {
  schedule: Schedule;
  solution: Solution;
  original: Plan;
  releases: Release[];
  find?: string;
}

export function Desk({ schedule, solution, original, releases, find }: DeskProps): VNode {
  const { id, plant } = schedule;
  const { mayWrite } = useCaller();
  const [selection] = useState(() => new Selection());
  const editor = useStore(useState(() => (mayWrite ? new Editor(id, original, plant !== undefined) : undefined))[0]);
  const plan = editor?.plan ?? original;
  const isDraft = plan !== original;
  const release = releases.find((own) => own.plant === plant);
  const isInForce = release?.scheduleId === id;
  const reported = useReported(isInForce ? plant : undefined);
  useEffect(() => {
    if (find) selection.find(original, find);
  }, [find]);

  const replan = () =>
    editor && (plant === undefined ? askToReplan(editor) : askToPlan(plant, { schedule, editor, isInForce }));
  const putInForce = () => {
    if (isDraft)
      throw new Error("Your changes are not in this plan. Re-plan with them, or discard them, and then release.");
    return askToRelease(schedule, plan);
  };
  return (
    <div class="stack">
      {plant !== undefined && <OutOfDate {...{ plant, schedule, release, editor }} plan={original} />}
      <Overruns schedule={schedule} plan={plan} />
      <Results jobs={schedule.jobCount} stored={solution} plan={plan} isDraft={isDraft} />
      <div class="actions tools">
        {editor && <Button onPress={replan}>Re-plan…</Button>}
        {editor && plant === undefined && (
          <>
            <Button
              onPress={() =>
                askForBreakdown(
                  editor,
                  plan.loads.find((own) => own.index === selection.loadIndex),
                )
              }
            >
              Breakdown…
            </Button>
            <Button onPress={() => askForRushOrder(editor)}>Rush order…</Button>
          </>
        )}
        <Button onPress={() => askToCompare(schedule, releases)}>Compare…</Button>
        <a class="button" href={`#/schedules/${id}/loads`}>
          Load list
        </a>
        <a class="button" href={`#/schedules/${id}/capacity`}>
          Bottlenecks and trials
        </a>
        {editor && plant === undefined && (
          <a class="button" href={address("/new", { reuse: id })}>
            New plan with these machines
          </a>
        )}
        {editor && !isInForce && (
          <Button kind="primary" onPress={putInForce}>
            Release…
          </Button>
        )}
      </div>
      <Inspector {...{ plan, selection, editor, reported }} />
      {editor && <EditsBar editor={editor} selection={selection} onReplan={replan} />}
      <div class="stack screen">
        {plant !== undefined && (
          <Breakdowns plant={plant} clock={plan.clock} machines={plan.machines.map((own) => own.id)} />
        )}
        <OrderTable {...{ id, plan, isDraft, selection }} />
        <MachineTable {...{ id, plan, isDraft }} />
        <TermTable solution={solution} plan={plan} />
      </div>
    </div>
  );
}
