// What stands between files and their use: the questions, with a button for each choice, and the faults.

import type { VNode } from "preact";
import { type Fault, Refusal } from "../api/client";
import type { Api } from "../api/types";
import { Button } from "../ui/parts";
import { capitalised, count, moment } from "../ui/words";
import { OWN_ZONE } from "./fields";
import type { Reader } from "./reader";

const MOST_FAULTS = 100;
/** A start that is this far back was likely meant for another day. */
const PASSED_MS = 15 * 60_000;

type Question = Api["Question"];

export function hasPassedStart({ reading, keptStart }: Reader): boolean {
  const start = reading?.startTime;
  return start !== undefined && start !== keptStart && Date.parse(start) < Date.now() - PASSED_MS;
}

export function Obstacles({ reader }: { reader: Reader }): VNode {
  const { reading, error, answers } = reader;
  const { questions = [], faults = [] } = reading ?? {};
  const keepStart = () => {
    reader.keptStart = reading?.startTime;
    reader.notify();
  };
  const passed = questions.length === 0 && hasPassedStart(reader) && (
    <li>
      <span>Start time</span>
      {moment(reading?.startTime)} has passed
      <div class="choices">
        <Button kind="primary" onPress={() => reader.answer([{ name: "Start time", value: "now" }])}>
          Start now
        </Button>
        <Button onPress={keepStart}>Keep that start</Button>
      </div>
    </li>
  );
  const refused = error instanceof Refusal ? error.faults : [];
  return (
    <div id="faults" tabIndex={-1}>
      {(questions.length > 0 || passed) && (
        <section class="card questions" role="alert">
          <div class="toolbar">
            <h2>{count(questions.length || 1, "question")}</h2>
            <span>Choose, or mend the file.</span>
          </div>
          <ul>
            {passed ||
              questions.map((own) => <QuestionItem key={own.place + own.text} reader={reader} question={own} />)}
          </ul>
        </section>
      )}
      {faults.length + refused.length > 0 && <Faults faults={[...faults, ...refused]} />}
      {error && refused.length === 0 && (
        <div class="notice bad" role="alert">
          {error.message}
        </div>
      )}
      {answers.length > 0 && (
        <p class="quiet">
          Your answers: {answers.map((own) => own.value).join("; ")}{" "}
          <Button kind="plain" onPress={() => reader.forgetAnswers()}>
            Forget my answers
          </Button>
        </p>
      )}
    </div>
  );
}

function QuestionItem({
  reader,
  question: { place, text, choices, other },
}: {
  reader: Reader;
  question: Question;
}): VNode {
  // Only the browser knows its own zone.
  const own =
    other?.name === "Time zone" ? [{ label: OWN_ZONE, answers: [{ name: other.name, value: OWN_ZONE }] }] : [];
  const all = [...own, ...choices.filter(({ label }) => label !== own[0]?.label)];
  const type = (event: Event) => {
    const typed = (event.currentTarget as HTMLInputElement).value.trim();
    if (other && typed) reader.answer([{ name: other.name, value: other.value + typed }]);
  };
  return (
    <li>
      <span>{place}</span>
      {capitalised(text)}
      <div class="choices">
        {all.map(({ label, answers }, at) => (
          <Button key={label} kind={at === 0 ? "primary" : undefined} onPress={() => reader.answer(answers)}>
            {label}
          </Button>
        ))}
        {other && <input aria-label={`Another answer for ${place}`} placeholder="Or type it" onChange={type} />}
      </div>
    </li>
  );
}

/** Each fault's place stands above its text, however long either is. */
function Faults({ faults }: { faults: Fault[] }): VNode {
  return (
    <section class="card faults" role="alert">
      <div class="toolbar">
        <h2>
          {faults.length >= MOST_FAULTS && "The first "}
          {count(faults.length, "thing")} to mend
        </h2>
        <span>Nothing was stored.</span>
      </div>
      <ul>
        {faults.map(({ field, message }) => (
          <li key={field + message}>
            <span>{field}</span>
            {message}
          </li>
        ))}
      </ul>
    </section>
  );
}

/** Does the work of a form's last button, and leads to what stops it. `work` tells whether it is done. */
export async function attempt(reader: Reader, work: () => Promise<boolean>): Promise<void> {
  try {
    reader.fail();
    if (await work()) return;
  } catch (error) {
    reader.fail(error);
  }
  document.getElementById("faults")?.focus();
}
