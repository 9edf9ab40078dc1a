// A plant's weekly shifts and its holidays.

import type { VNode } from "preact";
import type { Api } from "../api/types";
import { WEEKDAYS } from "../plan/clock";
import type { Plant } from "../plant/plant";
import { Choice, Field, Tick, type Values } from "../ui/dialog";
import { Button, Card } from "../ui/parts";
import { useCaller } from "../ui/session";
import { Table, textColumn } from "../ui/table";
import { askToChange, withItem } from "./editing";

type Calendar = Api["Calendar"];
type Shift = Api["Shift"];

const DAYS = [1, 2, 3, 4, 5, 6, 7];
const TIME = "[0-2]?[0-9]:[0-5][0-9](:[0-5][0-9])?";

export function ShiftFields({ shift }: { shift: Shift }): VNode {
  return (
    <>
      <div class="actions days">
        {DAYS.map((day) => (
          <Tick key={day} name={`day ${day}`} isTicked={shift.days.length === 0 || shift.days.includes(day)}>
            {WEEKDAYS[day % 7]}
          </Tick>
        ))}
      </div>
      <div class="pair">
        <Field label="From" name="start" value={shift.start} pattern={TIME} required />
        <Field
          label="To"
          name="end"
          value={shift.end}
          pattern={TIME}
          hint="An earlier time is on the next day."
          required
        />
      </div>
    </>
  );
}

export function shiftOf(values: Values): Shift {
  const days = DAYS.filter((day) => values.isTicked(`day ${day}`));
  if (days.length === 0 && !values.isTicked("remove")) throw new Error("Choose at least one day.");
  return { days, start: values.text("start"), end: values.text("end") };
}

export function Shifts({ plant }: { plant: Plant }): VNode {
  const { mayWrite } = useCaller();
  const rows = plant.definition.calendars.flatMap((calendar) => calendar.shifts.map((shift) => ({ calendar, shift })));
  return (
    <Card headline="Shifts" tools={mayWrite && <Button onPress={() => editShift(plant)}>Add a shift…</Button>}>
      {rows.length === 0 ? (
        <p class="quiet padded">There are none. A machine with no calendar works at any hour.</p>
      ) : (
        <Table<{ calendar: Calendar; shift: Shift }>
          items={rows}
          columns={[
            textColumn("Calendar", (own) => own.calendar.id),
            textColumn("Days", (own) => own.shift.days.map((day) => WEEKDAYS[day % 7]).join(", ") || "Every day"),
            textColumn("Hours", (own) => `${own.shift.start}–${own.shift.end}`),
            mayWrite && {
              header: "Change",
              cell: (own) => (
                <Button kind="link" onPress={() => editShift(plant, own.calendar, own.shift)}>
                  Change…
                </Button>
              ),
            },
          ]}
        />
      )}
    </Card>
  );
}

function editShift(plant: Plant, calendar?: Calendar, old?: Shift): void {
  const { calendars, machines } = plant.definition;
  askToChange(plant, {
    headline: calendar ? `Change a shift of ${calendar.id}` : "Add a shift",
    fields: (
      <>
        {!calendar && (
          <Field
            label="Calendar"
            name="calendar"
            value={calendars[0]?.id}
            suggestions={calendars.map((own) => own.id)}
            hint="A new name makes a new calendar, which machines can then choose."
            required
          />
        )}
        <ShiftFields shift={old ?? { days: [1, 2, 3, 4, 5], start: "06:00", end: "14:00" }} />
      </>
    ),
    removal: old && "Remove this shift",
    apply: (values) => {
      const id = calendar?.id ?? values.text("calendar");
      const user = machines.find((own) => [own.calendarId, own.startCalendarId, own.endCalendarId].includes(id));
      if (user && calendar?.shifts.length === 1 && values.isTicked("remove")) {
        throw new Error(
          `This is the last shift of ${id}, so ${user.id} would have no hours. Give it another calendar, or any hour, first.`,
        );
      }
      if (!calendars.some((own) => own.id === id))
        return { calendars: [...calendars, { id, shifts: [shiftOf(values)] }] };
      return {
        calendars: calendars.map((own) =>
          own.id === id ? { ...own, shifts: withItem(own.shifts, old, shiftOf(values), values) } : own,
        ),
      };
    },
  });
}

export function Holidays({ plant }: { plant: Plant }): VNode | null {
  const { calendars } = plant.definition;
  const { mayWrite } = useCaller();
  if (calendars.length === 0) return null;
  const dates = [...new Set(calendars.flatMap((own) => own.closedDates))].sort();
  const add = () =>
    askToChange(plant, {
      headline: "Add a holiday",
      fields: (
        <div class="pair">
          <Field label="Date" name="date" type="date" hint="The shifts that begin on it are dropped." required />
          <Choice label="Calendar" name="calendar" options={[["", "All"], ...calendars.map((own) => own.id)]} />
        </div>
      ),
      apply: (values) => {
        const closed = (own: Calendar) => ({
          ...own,
          closedDates: [...new Set([...own.closedDates, values.text("date")])],
        });
        return {
          calendars: calendars.map((own) => (["", own.id].includes(values.raw("calendar")) ? closed(own) : own)),
        };
      },
    });
  const remove = (date: string) =>
    askToChange(plant, {
      headline: `Work on ${date}`,
      fields: <p>Its shifts hold again.</p>,
      apply: () => ({
        calendars: calendars.map((own) => ({ ...own, closedDates: own.closedDates.filter((other) => other !== date) })),
      }),
    });
  return (
    <Card headline="Holidays" tools={mayWrite && <Button onPress={add}>Add a holiday…</Button>}>
      {dates.length === 0 ? (
        <p class="quiet padded">There are none.</p>
      ) : (
        <Table<string>
          items={dates}
          columns={[
            textColumn("Date", (date) => date),
            textColumn("Calendars", (date) =>
              calendars
                .filter((own) => own.closedDates.includes(date))
                .map((own) => own.id)
                .join(", "),
            ),
            mayWrite && {
              header: "Change",
              cell: (date) => (
                <Button kind="link" onPress={() => remove(date)}>
                  Remove…
                </Button>
              ),
            },
          ]}
        />
      )}
    </Card>
  );
}
