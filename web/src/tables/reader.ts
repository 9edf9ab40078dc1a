// Files, settings and answers, and how the server reads them. It outlives its form, so that going
// back finds the form as it was left.

import { post } from "../api/client";
import type { Api } from "../api/types";
import { Store } from "../ui/store";
import { asError } from "../ui/trouble";
import { mappingSettings, takeMapping } from "./mappings";

export type Reading = Api["ReadTablesResponse"];
type Setting = Api["Setting"];

/** As base64, a file takes a third more of a request. */
const MOST_BYTES = 95 << 20;

interface Chosen {
  name: string;
  /** As base64. */
  content: string;
  /** The text of an instance as JSON. */
  json?: string;
}

export class Reader extends Store {
  /** By their kind, such as `jobs`. */
  readonly files = new Map<string, Chosen>();
  /** The settings that have a field in the form, by its name. */
  readonly fields = new Map<string, string>();
  answers: Setting[] = [];
  reuseId = "";
  /** A start that has passed, and that the user means all the same. */
  keptStart?: string;
  reading?: Reading;
  error?: Error;
  isBusy = false;
  /** It rises with each change of what is to be read. */
  edition = 0;
  private work = Promise.resolve();
  private leaving = new AbortController();

  /** Nothing is read until there is a file of the kind `needed`, or with none any file. */
  constructor(
    private readonly purpose: string,
    public plant: string,
    private readonly needed?: string,
    private readonly fieldNames: string[] = [],
  ) {
    super();
  }

  get json(): string | undefined {
    return this.files.get("jobs")?.json;
  }

  get hasFiles(): boolean {
    return this.needed ? this.files.has(this.needed) : this.files.size > 0;
  }

  /** The file is read at once, so it may change on the disk afterwards. */
  choose(kind: string, file: File): void {
    const taken = this.work.then(async () => {
      this.files.delete(kind);
      if (file.size > MOST_BYTES) throw new Error(`${file.name} exceeds the limit of ${MOST_BYTES >> 20} MiB.`);
      const isJson = this.purpose === "INSTANCE" && (await file.slice(0, 1024).text()).trimStart().startsWith("{");
      this.files.set(kind, {
        name: file.name,
        content: await base64(file),
        json: isJson ? await file.text() : undefined,
      });
    });
    this.changed(taken);
  }

  remove(kind: string): void {
    this.files.delete(kind);
    this.changed();
  }

  set(name: string, value: string): void {
    this.fields.set(name, value);
    this.changed();
  }

  /** The choice wins over whatever else in the form would give machines. */
  reuse(id: string): void {
    const own = this.reading?.tables.find((table) => table.title === "Machines")?.place;
    for (const [kind, { name, json }] of id ? this.files : []) {
      if (kind === "jobs" ? json || own?.startsWith(name) : kind !== "prices") this.files.delete(kind);
    }
    if (id) this.fields.delete("speeds");
    this.reuseId = id;
    this.changed();
  }

  answer(answers: Setting[]): void {
    for (const { name, value } of answers) {
      const field = this.fieldNames.find((own) => own.toLowerCase() === name.replaceAll(" ", "").toLowerCase());
      if (field) this.fields.set(field, value);
      else if (name !== "Column" || !takeMapping(this.reading?.tables ?? [], value)) this.answers.push({ name, value });
    }
    this.changed();
  }

  forgetAnswers(): void {
    [this.answers, this.keptStart] = [[], undefined];
    this.changed();
  }

  clear(): void {
    this.files.clear();
    this.fields.clear();
    this.reuseId = "";
    this.forgetAnswers();
  }

  /** Has the preview made again, once `before` is done. */
  changed(before = this.work): void {
    this.leaving.abort();
    this.leaving = new AbortController();
    const { signal } = this.leaving;
    const preview = async () => {
      let [reading, error]: [Reading?, Error?] = [];
      try {
        await before;
        reading = this.hasFiles && !this.json ? await this.read(true, signal) : undefined;
      } catch (thrown) {
        error = asError(thrown);
      }
      if (signal.aborted) return;
      [this.reading, this.error, this.isBusy] = [reading, error, false];
      this.notify();
    };
    [this.isBusy, this.edition, this.work] = [true, this.edition + 1, preview()];
    this.notify();
  }

  /** The whole result, or none while questions or faults are left. */
  async result(): Promise<Reading | undefined> {
    await this.settled();
    if (!this.hasFiles) throw new Error("Choose a file first.");
    this.reading = await this.read(false);
    this.notify();
    return this.reading.questions.length + this.reading.faults.length > 0 ? undefined : this.reading;
  }

  async settled(): Promise<void> {
    while (this.isBusy) await this.work;
  }

  fail(thrown?: unknown): void {
    this.error = thrown === undefined ? undefined : asError(thrown);
    this.notify();
  }

  private async read(preview: boolean, signal?: AbortSignal): Promise<Reading> {
    const files = [...this.files].map(([kind, { name, content }]) => ({
      name,
      content,
      kind: `TABLE_KIND_${kind.toUpperCase()}`,
    }));
    const given = [...this.fields].filter(([, value]) => value.trim()).map(([name, value]) => ({ name, value }));
    const request = {
      files,
      preview,
      purpose: `TABLE_PURPOSE_${this.purpose}`,
      plant: this.plant,
      reuseId: this.reuseId,
    };
    const send = (mappings: Setting[]) =>
      post("/v1/tables/read", { ...request, settings: [...given, ...this.answers, ...mappings] }, { signal });
    const sent = mappingSettings(this.reading?.tables ?? []);
    const reading = await send(sent);
    // Other headers than before have another mapping, or none.
    const fitting = mappingSettings(reading.tables);
    return JSON.stringify(fitting) === JSON.stringify(sent) ? reading : send(fitting);
  }
}

function base64(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^data:(.*,)?/, ""));
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
}
