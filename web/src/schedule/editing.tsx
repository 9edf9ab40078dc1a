// Changes by hand: the forms that make them, and the bar that lists what they break.

import type { VNode } from "preact";
import type { Editor } from "../plan/editor";
import { type Load, mayRunOn, type Part } from "../plan/model";
import { pointOf, TimeField } from "../plan/time-field";
import { ask, Choice } from "../ui/dialog";
import { Button, List } from "../ui/parts";
import { sorted } from "../ui/table";
import { capitalised, count, joined } from "../ui/words";
import type { Selection } from "./selection";

const OFFERED_LOADS = 200;
const LISTED_RULES = 50;

export function askToMove(editor: Editor, load: Load): void {
  const { machines, clock } = editor.plan;
  ask({
    headline: `Move ${load.name.toLowerCase()}`,
    fields: (
      <>
        <Choice label="Machine" name="machine" options={machines.map((own) => own.id)} value={load.machineId} />
        <TimeField clock={clock} label="Start" name="start" point={load.start} hint={clock.caption()} required />
      </>
    ),
    verb: "Move",
    submit: (values) => {
      const machine = machines.find((own) => own.id === values.raw("machine")) ?? load.machine;
      return editor.move(load, machine, pointOf(clock, values, "start", load.start));
    },
  });
}

export function askToMovePart(editor: Editor, part: Part): void {
  const [{ loads, clock }, { job, load }] = [editor.plan, part];
  const nearest = sorted(
    loads.filter((own) => own !== load),
    (own) => Math.abs(own.start - load.start),
  );
  const others = sorted(
    nearest,
    (own) => Number(own.family !== load.family) + 2 * Number(!mayRunOn(job, own.machine)),
  ).slice(0, OFFERED_LOADS);
  if (others.length === 0) throw new Error("The plan has no other load.");
  const options = others.map((own, at): [string, string] => [
    String(at),
    joined([`${own.name} on ${own.machineId}`, clock.text(own.start), own.family], ", "),
  ]);
  ask({
    headline: `Move ${job.id}`,
    fields: (
      <Choice
        label="To load"
        name="to"
        options={options}
        hint="The nearest loads of its family come first. You can also drag the job onto a load."
      />
    ),
    verb: "Move",
    submit: (values) => editor.movePart(part, others[values.number("to") ?? 0] ?? load),
  });
}

export function EditsBar({
  editor,
  selection,
  onReplan,
}: {
  editor: Editor;
  selection: Selection;
  onReplan: () => unknown;
}): VNode | null {
  const { changes, broken, plan } = editor;
  if (changes.length === 0) return null;
  const isLasting = broken.some((rule) => rule.lasting);
  const item = ({ batchIndex, message, lasting }: Editor["broken"][number]) => {
    const load = plan.loads.find((own) => own.index === batchIndex);
    return (
      <Button kind="link" onPress={() => load && selection.openLoad(load)}>
        {capitalised(message)}
        {lasting && ". No re-plan can mend this."}
      </Button>
    );
  };
  const verdict =
    broken.length === 0
      ? "No rule is broken."
      : isLasting
        ? "Change what no re-plan can mend."
        : "Re-plan keeps your loads and moves the others.";
  return (
    <div class={isLasting ? "edits bad" : "edits"} role="status">
      <p>
        <strong>{count(changes.length, "change")}, not yet saved.</strong> {verdict}
      </p>
      <div class="actions">
        <Button onPress={() => editor.apply(changes.slice(0, -1))}>Undo</Button>
        <Button onPress={() => editor.apply([])}>Discard</Button>
        <Button kind="primary" onPress={onReplan}>
          Re-plan with changes
        </Button>
      </div>
      {broken.length > 0 && <List items={broken.slice(0, LISTED_RULES).map(item)} />}
    </div>
  );
}

/** For a form that would send the changes on. */
export function LastingRules({ editor }: { editor?: Editor }): VNode | null {
  const lasting = editor?.broken.filter((rule) => rule.lasting).slice(0, LISTED_RULES) ?? [];
  if (lasting.length === 0) return null;
  return (
    <div class="notice bad">
      <strong>The new plan will still break these rules</strong>
      <List items={lasting.map((rule) => capitalised(rule.message))} />
    </div>
  );
}
