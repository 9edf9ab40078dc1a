// The forms that plan again: as things stand, after a breakdown, or with a rush order.

import { post, read } from "./api.js";
import { ask, field, select, timeInput } from "./dialog.js";
import { html } from "./dom.js";

const SUGGESTED = 2000;

export function askToReplan(editor) {
  return replanForm(editor, () => ({
    headline: "Re-plan",
    text: "Pinned loads and your changes stay, and the rest moves only for a clear gain. This plan is kept.",
  }));
}

export function askForBreakdown(editor) {
  const { plan } = editor;
  return replanForm(editor, (now) => ({
    headline: "Report a breakdown",
    fields: [
      field("Machine", select("machine", plan.machines.map(({ id }) => [id, id]), editor.inspector.chosen.load?.machine.id)),
      pair(field("Down from", timeInput(plan, "from", now)), field("Back at", timeInput(plan, "until"))),
      tick("abort", "The load that it is running must be done again"),
    ],
    change: ({ machine, from, until, abort }) => ({ breakdown: { machine, from, until, abort: Boolean(abort) } }),
  }));
}

export function askForRushOrder(editor) {
  const { plan } = editor;
  const models = [...plan.orders, ...plan.jobs.filter((job) => !job.order)];
  const amount = (name) => html("input", { name, type: "number", min: 0, step: "any" });
  const suggested = (name, values) => [
    html("input", { name, list: `${name}-values`, autocomplete: "off" }),
    html("datalist", { id: `${name}-values` }, values.slice(0, SUGGESTED).map((value) => html("option", { value }))),
  ];
  const numeric = (text) => (text === "" ? undefined : Number(text));
  return replanForm(editor, () => ({
    headline: "Add a rush order",
    fields: [
      pair(field("Order", html("input", { name: "id", required: "" })), field("Due", timeInput(plan, "due", undefined, false))),
      field("Made like", suggested("like", models.map(({ id }) => id)), "An order or job of this plan. Its steps are copied, and give what you leave empty."),
      pair(field("Quantity", amount("quantity")), field("Size of one", amount("size")), field("Weight", amount("weight"))),
      pair(
        field("Family", suggested("family", plan.families.map(({ name }) => name).filter(Boolean))),
        field(plan.clock.unitName ? `Takes (${plan.clock.unitName})` : "Takes", amount("time")),
      ),
      tick("keepPromises", "Make no other job late, or more late", true),
    ],
    change: ({ id, like, due, family, keepPromises, ...amounts }) => ({
      keepPromises: Boolean(keepPromises),
      rushOrder: { id, like, due, family, ...Object.fromEntries(["quantity", "size", "weight", "time"].map((name) => [name, numeric(amounts[name])])) },
    }),
    sought: ({ id }) => id.trim(),
  }), true);
}

function pair(...fields) {
  return html("div", { class: "pair" }, fields);
}

function tick(name, text, isChecked) {
  return html("label", { class: "tick" }, html("input", { type: "checkbox", name, checked: Boolean(isChecked) && "" }), text);
}

async function replanForm(editor, build, isNewWork) {
  const { id, plan, signal } = editor;
  const { start, unit, zone } = plan.clock;
  // Only a new order has any use for a plan that is wholly past.
  const query = new URLSearchParams({ ...(start && { start, unit, zone }), ...(!isNewWork && { until: plan.from + plan.span }) });
  const { now } = await read(`ui/now?${query}`, signal);
  const { fields, change, sought, ...words } = build(now);
  const limits = [[2, "Up to 2 seconds"], [10, "Up to 10 seconds"], [60, "Up to 1 minute"], [300, "Up to 5 minutes"]];
  // The same id makes a second try of the same request safe after a lost reply.
  const requestIds = new Map();
  const submit = async (values) => {
    const request = { edits: editor.edits, now: values.now, seconds: Number(values.seconds), ...change?.(values) };
    const key = JSON.stringify(request);
    if (!requestIds.has(key)) requestIds.set(key, `page-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`);
    const reply = await post(`ui/schedules/${id}/replan`, { ...request, requestId: requestIds.get(key) }, signal);
    editor.forget();
    location.hash = `/schedules/${reply.id}${sought ? `?${new URLSearchParams({ find: sought(values) })}` : ""}`;
  };
  const common = pair(
    field("Re-plan from", timeInput(plan, "now", now), "Loads that start earlier count as begun."),
    field("Time to solve", select("seconds", limits, 10)),
  );
  ask({ ...words, fields: [fields, common], verb: "Re-plan", submit });
}
