// Changes by hand. The page only lists them: the server applies them to the plan, checks its
// rules, and describes the result. Nothing is stored until Re-plan.

import { post } from "./api.js";
import { ask, field, select, timeInput } from "./dialog.js";
import { fill, html, showTrouble } from "./dom.js";
import { joined } from "./plan.js";
import { capitalised, count } from "./words.js";

const LISTED_RULES = 20;
const OFFERED_LOADS = 500;

export class Editor {
  edits = [];
  /** The last list of edits that the server took. */
  applied = [];
  bar = html("div", { class: "edits", role: "status", hidden: "" });

  /** `onChange` hears of each changed plan, and `onReplan` of a press on Re-plan. */
  constructor(id, plan, { onChange, onReplan }, signal) {
    Object.assign(this, { id, plan, original: plan, onChange, onReplan, signal });
    this.key = `edits ${id}`;
  }

  /** Takes up the edits that this tab left unsent. */
  attach(inspector) {
    this.inspector = inspector;
    const { picture } = inspector.gantt;
    const target = (event) => this.dragged && inspector.gantt.loadOf(event.target);
    picture.addEventListener("dragover", (event) => target(event) && event.preventDefault());
    picture.addEventListener("drop", (event) => {
      event.preventDefault();
      if (target(event)) this.moveJob(...this.dragged, target(event)).catch(showTrouble);
    });
    const kept = JSON.parse(sessionStorage.getItem(this.key));
    if (kept?.length) this.apply(kept).catch(showTrouble);
  }

  async apply(edits) {
    this.edits = edits;
    let draft = { broken: [], changed: [] };
    try {
      if (edits.length > 0) draft = await post(`ui/schedules/${this.id}/draft`, { edits }, this.signal);
    } catch (error) {
      if (this.edits === edits) this.edits = this.applied;
      throw error;
    }
    if (this.edits !== edits) return;
    this.applied = edits;
    sessionStorage.setItem(this.key, JSON.stringify(edits));
    this.plan = draft.view ? { ...joined(draft.view), isDraft: true } : this.original;
    const [broken, changed] = [new Set(draft.broken.map((rule) => rule.load)), new Set(draft.changed)];
    const outlineOf = ({ id }) => (broken.has(id) ? "broken" : changed.has(id) && "changed");
    showTrouble();
    this.inspector.gantt.emphasise({ outlineOf });
    this.onChange(this.plan);
    this.showRules(draft.broken);
  }

  forget() {
    sessionStorage.removeItem(this.key);
  }

  showRules(broken) {
    const set = (edits) => () => this.apply(edits).catch(showTrouble);
    const rule = ({ load: id, message: words, stays }) => {
      const message = `${capitalised(words)}.`;
      const load = this.plan.loads.find((own) => own.id === id);
      const text = load ? html("button", { class: "link", onclick: () => this.inspector.openLoad(load) }, message) : message;
      return html("li", {}, text, stays && html("strong", {}, " Re-plan cannot mend this: undo it, or change it again."));
    };
    const advice = broken.length === 0
      ? "No rule is broken."
      : `${count(broken.length, "rule")} broken. Re-plan keeps your loads where they are, and moves the others.`;
    this.bar.hidden = this.edits.length === 0;
    this.bar.classList.toggle("bad", broken.length > 0);
    fill(this.bar, [
      html("p", {}, html("strong", {}, `${count(this.edits.length, "change")}, not yet saved. `), advice),
      html("div", { class: "actions" }, [
        html("button", { onclick: set(this.edits.slice(0, -1)) }, "Undo"),
        html("button", { onclick: set([]) }, "Discard"),
        html("button", { class: "primary", onclick: this.onReplan }, "Re-plan with changes"),
      ]),
      broken.length > 0 && html("ul", {}, broken.slice(0, LISTED_RULES).map(rule)),
    ]);
  }

  /** Where a load is once the moves that are still on their way have arrived. */
  placeOf(load) {
    const waiting = this.edits !== this.applied && this.edits.at(-1);
    return waiting?.kind === "move" && waiting.load === load.id ? waiting : { machine: load.machine.position, start: load.start };
  }

  /** Moves of one load in a row count as one change. */
  moving(load, machine, start) {
    const last = this.edits.at(-1);
    const earlier = last?.kind === "move" && last.load === load.id ? this.edits.slice(0, -1) : this.edits;
    return this.apply([...earlier, { kind: "move", load: load.id, machine, start }]);
  }

  move(load, machine, start) {
    this.moving(load, machine.position, start).catch(showTrouble);
  }

  pin(load, pinned) {
    this.apply([...this.edits, { kind: "pin", load: load.id, pinned }]).catch(showTrouble);
  }

  async moveJob(job, load, to) {
    if (to !== load) await this.apply([...this.edits, { kind: "job", job: job.id, load: load.id, to: to.id }]);
  }

  dragJob(event, job, load) {
    event.dataTransfer.setData("text/plain", job.id);
    this.dragged = [job, load];
    event.target.addEventListener("dragend", () => (this.dragged = undefined), { once: true });
  }

  askToMove(load) {
    const { machines } = this.plan;
    ask({
      headline: `Move load ${load.number}`,
      fields: [
        field("Machine", select("machine", machines.map((own) => [own.position, own.id]), load.machine.position)),
        field("Start", timeInput(this.plan, "start", load.startInput), this.plan.clock.caption),
      ],
      verb: "Move",
      // The field shows whole minutes, so a start that was left alone keeps its seconds.
      submit: ({ machine, start }) => this.moving(load, Number(machine), start === load.startInput ? load.start : start),
    });
  }

  askToMoveJob(job, load) {
    const unlikeness = (other) => (other.family !== load.family) + 2 * (job.machines?.includes(other.machine.position) === false);
    const distance = (other) => Math.abs(other.start - load.start);
    const others = this.plan.loads.filter((other) => other !== load);
    others.sort((a, b) => unlikeness(a) - unlikeness(b) || distance(a) - distance(b));
    const text = (other) => [`Load ${other.number} on ${other.machine.id}`, other.startText, other.family.name].filter(Boolean).join(", ");
    const choice = select("to", others.slice(0, OFFERED_LOADS).map((other) => [other.index, text(other)]));
    choice.required = true;
    ask({
      headline: `Move ${job.id}`,
      fields: field("To load", choice, "The nearest loads of its family come first. You can also drag the job onto a load."),
      verb: "Move",
      submit: ({ to }) => this.moveJob(job, load, this.plan.loads[to]),
    });
  }
}
