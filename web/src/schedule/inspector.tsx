// The chart with the panel beside it: a load, a job, a search, or what needs attention.

import type { VNode } from "preact";
import { useCallback, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { Chart } from "../chart/chart";
import { Swatch } from "../chart/styles";
import type { Editor } from "../plan/editor";
import { type LoadState, stateOf } from "../plan/loads";
import type { Load, Plan } from "../plan/model";
import { Button } from "../ui/parts";
import { useStore } from "../ui/store";
import { showTrouble } from "../ui/trouble";
import { JobDetails, LoadDetails } from "./details";
import { FoundJobs, TroubledJobs } from "./job-list";
import { matches, type Selection } from "./selection";

export interface Inspected {
  plan: Plan;
  selection: Selection;
  editor?: Editor;
  /** What the floor has said of the loads, if this is a stored plant's plan in force. */
  reported?: Map<string, LoadState>;
}

export function Inspector(props: Inspected): VNode {
  const { plan, editor, reported } = props;
  const selection = useStore(props.selection);
  const { search, family, loadIndex, jobId } = selection;
  const load = plan.loads.find((own) => own.index === loadIndex);
  const job = jobId === undefined ? undefined : plan.jobs.get(jobId);
  const found = useMemo(() => matches(plan, search), [plan, search]);
  // A chosen job lights up the steps of its order, and a search the loads that it finds.
  const litJobs = job ? (job.order?.jobs ?? [job]) : found;
  const lit = new Set(litJobs?.flatMap((own) => own.parts.map((part) => part.load)));
  const isDimmed = (own: Load) =>
    ((lit.size > 0 || found !== undefined) && !lit.has(own)) || (family !== undefined && own.family !== family);
  const edits = editor?.edits();
  const outlineOf = ({ index }: Load) =>
    editor?.broken.some((rule) => rule.batchIndex === index) ? "broken" : edits?.has(index) ? "changed" : undefined;
  const drop = (to: Load) => selection.dragged && editor?.movePart(selection.dragged, to).catch(showTrouble);
  const legend = plan.families
    .filter(({ name }) => name)
    .map((style) => (
      <Button key={style.name} isPressed={family === style.name} onPress={() => selection.toggleFamily(style.name)}>
        <Swatch style={style} />
        {style.name}
      </Button>
    ));
  const detail = job ? (
    <JobDetails key={job.id} {...props} job={job} />
  ) : (
    load && <LoadDetails key={load.index} {...props} load={load} />
  );
  const panel = useFocusKept(detail !== undefined, selection);
  return (
    <div class="plan">
      <Chart
        {...{ plan, editor, legend, isDimmed, outlineOf }}
        headline="Machines"
        view={selection.view}
        selected={load}
        onSelect={(own) => selection.choose(own)}
        onDrop={editor && drop}
        stateOf={useCallback((own: Load) => stateOf(plan, own, reported), [plan, reported])}
      />
      <aside class="card inspector">
        <div class="toolbar">
          <input
            type="search"
            aria-label="Find a job"
            placeholder="Find a job, order or label"
            value={search}
            onInput={(event) => selection.find(plan, event.currentTarget.value)}
            onKeyDown={({ key }) => key === "Enter" && found?.[0] && selection.openJob(found[0])}
          />
        </div>
        {/* The list stays beneath the details, so closing them returns to the same place in it. */}
        <div class="findings" ref={panel}>
          <div class="list" inert={detail !== undefined}>
            {found ? <FoundJobs {...props} jobs={found} /> : <TroubledJobs {...props} />}
            <p class="quiet">
              Click a load to see its jobs{editor && ", and drag it to move it"}. Hold Ctrl to zoom with the wheel.
            </p>
          </div>
          <div class="detail" tabIndex={-1} aria-live="polite" hidden={!detail}>
            {detail}
          </div>
        </div>
      </aside>
    </div>
  );
}

/** The focus goes from the list into the details that it opens, and back. */
function useFocusKept(isOpen: boolean, { view, version }: Selection): { current: HTMLDivElement | null } {
  const panel = useRef<HTMLDivElement>(null);
  const opener = useRef<Element | null>(null);
  const focused = document.activeElement;
  const hadFocus = panel.current?.contains(focused);
  if (panel.current?.firstElementChild?.contains(focused)) opener.current = focused;
  useLayoutEffect(() => {
    const next = isOpen ? panel.current?.lastElementChild : opener.current?.isConnected ? opener.current : view.element;
    if (hadFocus && next instanceof HTMLElement) next.focus({ preventScroll: true });
    panel.current?.lastElementChild?.scrollTo(0, 0);
  }, [version]);
  return panel;
}
