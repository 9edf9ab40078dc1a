// Reports on their way to the server. The browser keeps each until the server has answered for it.
// A report carries its own id and time, so one that is sent twice still counts once.

import { pause, post, Refusal } from "../api/client";
import type { Loose, Report } from "../api/types";
import { refusalText } from "../plant/plant";
import { refresh } from "../ui/loading";
import { Store } from "../ui/store";

const PREFIX = "outbox ";
const RETRY_MS = 2000;
const PATIENCE_MS = 10_000;

export type Stamped = Loose<Report> & { id: string; reportTime: string };

export type Known = Stamped & { reportedBy?: string };

export interface Entry {
  plant: string;
  /** The name of the token whose id the report has. */
  sender: string;
  report: Stamped;
  /** Why the server would not take it. */
  refusal?: string;
}

function keyOf({ plant, sender, report }: Entry): string {
  return PREFIX + JSON.stringify([report.reportTime, plant, sender, report.id]);
}

class Outbox extends Store {
  /** What the server has taken since the page was opened, which a reading may not show yet. */
  readonly delivered: Entry[] = [];
  private sender = "";
  private isSending = false;
  /** Of the newest report that was made here. */
  lastTime = 0;
  /** The versions that reports had before they were corrected here, by their id. */
  private readonly earlier = new Map<string, Stamped[]>();

  /** Also sends what an earlier visit has left. */
  open(sender: string): void {
    this.sender = sender;
    this.send();
  }

  /** Each has a key of its own, so that two tabs lose none of each other's. */
  get entries(): Entry[] {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys
      .sort()
      .map((key): Entry => JSON.parse(localStorage.getItem(key) ?? "{}"))
      .filter((own) => own.sender === this.sender);
  }

  add(plant: string, report: Loose<Report> & { id: string }): void {
    this.lastTime = Math.max(Date.now(), this.lastTime + 1);
    this.keep({ plant, sender: this.sender, report: { ...report, reportTime: new Date(this.lastTime).toISOString() } });
    this.send();
  }

  correct(plant: string, { id, reportTime, load }: Stamped, next: Loose<Report>): void {
    this.earlier.set(id, [...(this.earlier.get(id) ?? []), { id, reportTime, load }]);
    this.add(plant, { ...next, id });
  }

  undo(plant: string, id: string): void {
    this.add(plant, this.earlier.get(id)?.pop() ?? { id, retracted: true });
  }

  discard(entry: Entry): void {
    localStorage.removeItem(keyOf(entry));
    this.notify();
  }

  private keep(entry: Entry): void {
    localStorage.setItem(keyOf(entry), JSON.stringify(entry));
    this.notify();
  }

  private async send(): Promise<void> {
    if (this.isSending) return;
    this.isSending = true;
    const next = () => this.entries.find((own) => !own.refusal);
    for (let entry = next(); entry; entry = next()) {
      const { plant, report } = entry;
      try {
        const { results } = await post(
          "/v1/plants/{plant}/reports",
          { plant, reports: [report], requestId: `${this.sender} ${report.id} ${report.reportTime}`.slice(-200) },
          { patience: PATIENCE_MS },
        );
        const error = results[0]?.error;
        if (error) throw new Refusal(refusalText(error), 400);
        this.delivered.push(entry);
        this.discard(entry);
        refresh();
      } catch (error) {
        if (error instanceof Refusal && !error.mayPass) this.keep({ ...entry, refusal: error.message });
        else await pause(RETRY_MS);
      }
    }
    this.isSending = false;
  }
}

export const outbox = new Outbox();

/** The server's reports with this terminal's own, each in its newest version. */
export function withOwn(plant: string, reports: Report[]): Known[] {
  const own = [...outbox.delivered, ...outbox.entries].filter((entry) => entry.plant === plant && !entry.refusal);
  const all = [
    ...reports.map((report) => ({ ...report, reportTime: report.reportTime ?? "" })),
    ...own.map((entry) => ({ ...entry.report, reportedBy: entry.sender })),
  ];
  all.sort((a, b) => Date.parse(a.reportTime) - Date.parse(b.reportTime));
  return [...new Map(all.map((report) => [JSON.stringify([report.reportedBy, report.id]), report])).values()];
}
