// The fields of a form for tables.

import type { VNode } from "preact";
import { saveTemplate } from "../api/files";
import { type Option, Options } from "../ui/dialog";
import { Button } from "../ui/parts";
import { capitalised } from "../ui/words";
import type { Reader } from "./reader";

export function Templates(): VNode {
  return (
    <>
      <Button onPress={() => saveTemplate(false)}>Download a template</Button>
      <Button onPress={() => saveTemplate(true)}>A heat treater's week</Button>
    </>
  );
}

export function FileField({
  reader,
  kind,
  label,
  hint,
}: {
  reader: Reader;
  kind: string;
  label?: string;
  hint?: string;
}): VNode {
  const chosen = reader.files.get(kind);
  const take = (event: Event) => {
    const input = event.currentTarget as HTMLInputElement;
    if (input.files?.[0]) reader.choose(kind, input.files[0]);
    // So that the same file can be chosen again.
    input.value = "";
  };
  return (
    <div class={`drop ${hint ? "main" : ""} ${chosen ? "filled" : ""}`}>
      <label>
        <input type="file" name={kind} onChange={take} />
        <strong>{label ?? capitalised(kind)}</strong>
        <span>{chosen?.name ?? hint ?? "Optional"}</span>
      </label>
      {chosen && (
        <Button kind="plain" label={`Take out ${chosen.name}`} onPress={() => reader.remove(kind)}>
          ×
        </Button>
      )}
    </div>
  );
}

export function MoreFiles({ reader, kinds }: { reader: Reader; kinds: string[] }): VNode {
  return (
    <details>
      <summary>More files</summary>
      <div class="fields">
        {kinds.map((kind) => (
          <FileField key={kind} reader={reader} kind={kind} />
        ))}
      </div>
    </details>
  );
}

export interface SettingField {
  name: string;
  label: string;
  placeholder?: string;
  /** For a menu. The first stands for no value. */
  options?: [string, ...Option[]];
  suggestions?: Option[];
}

export function Setting({
  reader,
  field: { name, label, placeholder, options, suggestions },
}: {
  reader: Reader;
  field: SettingField;
}): VNode {
  const value = reader.fields.get(name) ?? "";
  const set = (event: Event) => reader.set(name, (event.currentTarget as HTMLInputElement).value);
  if (options) {
    const [none, ...rest] = options;
    return (
      <label>
        {label}
        <select name={name} onChange={set}>
          <Options options={[["", none], ...rest]} value={value} />
        </select>
      </label>
    );
  }
  // What is typed is kept at once, since the form may be drawn again before the field is left.
  const keep = (event: Event) => reader.fields.set(name, (event.currentTarget as HTMLInputElement).value);
  return (
    <label>
      {label}
      <input
        name={name}
        value={value}
        placeholder={placeholder}
        list={`${name}-values`}
        autocomplete="off"
        onInput={keep}
        onChange={set}
      />
      <datalist id={`${name}-values`}>
        <Options options={suggestions ?? []} />
      </datalist>
    </label>
  );
}

export const OWN_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

export const TIME_ZONE: SettingField = {
  name: "timeZone",
  label: "Time zone",
  placeholder: `Such as ${OWN_ZONE}`,
  suggestions: [...new Set([OWN_ZONE, "UTC", ...Intl.supportedValuesOf("timeZone")])],
};

export const TIME_UNIT: SettingField = {
  name: "timeUnit",
  label: "Time unit",
  options: ["From the file", "seconds", "minutes", "hours", "days"],
};
