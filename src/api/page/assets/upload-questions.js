// The questions that the files leave open, with a button for each choice.

import { html } from "./dom.js";
import { capitalised, count } from "./words.js";

/** A start that is this far back was likely meant for another day. */
const PASSED_MS = 15 * 60_000;

/** The server's questions, with what only the browser knows: its own zone, and that a start has passed. */
export function openQuestions({ questions, startTime }, keptStart) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const open = questions.map((question) => {
    if (question.other?.name !== "Time zone") return question;
    const own = { label: zone, answers: [{ name: "Time zone", value: zone }] };
    return { ...question, choices: [own, ...question.choices.filter(({ label }) => label !== zone)] };
  });
  if (open.length > 0 || !startTime || startTime === keptStart || Date.parse(startTime) > Date.now() - PASSED_MS) return open;
  const choices = [
    { label: "Start now", answers: [{ name: "Start time", value: "now" }] },
    { label: "Keep that start", answers: [], keptStart: startTime },
  ];
  return [{ place: "Start time", text: `${new Date(startTime).toLocaleString("sv").slice(0, 16)} has passed`, choices }];
}

export function questionList(questions, choose) {
  const button = (choice, at) => html("button", { type: "button", class: at === 0 && "primary", onclick: () => choose(choice) }, choice.label);
  const item = ({ place, text, choices }) =>
    html("li", {}, html("span", {}, place), capitalised(text), html("div", { class: "choices" }, choices.map(button)));
  return html(
    "section",
    { class: "card questions", role: "alert" },
    html("div", { class: "toolbar" }, html("h2", {}, count(questions.length, "question")), html("span", {}, "Choose, or mend the file.")),
    html("ul", {}, questions.map(item)),
  );
}

/** The answers that have no field or menu of their own. */
export function answerList(answers, forget) {
  const listed = answers.map(({ value }) => value).join("; ");
  return html("p", { class: "quiet" }, `Your answers: ${listed} `, html("button", { type: "button", class: "plain", onclick: forget }, "Forget my answers"));
}
