// The way from a workbook to a released plan.

import type { VNode } from "preact";
import { address } from "../ui/address";
import { Card } from "../ui/parts";

/** `done` is the number of steps that are behind the user. */
export function Steps({ done, plant }: { done: number; plant?: string }): VNode {
  const steps = [
    [
      "Set the plant up",
      "Drop a workbook with your machines, shifts and routings, or fill in a template.",
      address("/setup/tables", { plant }),
    ],
    ["Bring in the orders", "Drop the same workbook, or your ERP's export.", address("/orders/import", { plant })],
    ["Make the first plan", "It takes some seconds."],
    ["Release it", "The floor's screens and terminals then show it."],
  ];
  const step = ([headline, text, href]: string[], at: number) => (
    <li key={headline} class={at < done ? "quiet" : undefined} aria-current={at === done ? "step" : undefined}>
      {at === done && href ? (
        <a class="button primary" href={href}>
          {headline}
        </a>
      ) : (
        <strong>
          {headline}
          {at < done && " ✓"}
        </strong>
      )}
      <span>{text}</span>
    </li>
  );
  return (
    <Card headline="From a workbook to a released plan">
      <ol class="steps">{steps.map(step)}</ol>
    </Card>
  );
}
