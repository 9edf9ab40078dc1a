// Small forms in a dialog.

import { type ComponentChildren, render, type VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { WithChildren } from "./parts";
import { asError } from "./trouble";
import { faultText } from "./words";

export class Values {
  constructor(private readonly data: FormData) {}

  /** As it is, for a choice among names. */
  raw(name: string): string {
    return String(this.data.get(name) ?? "");
  }

  text(name: string): string {
    return this.raw(name).trim();
  }

  number(name: string): number | undefined {
    return this.text(name) === "" ? undefined : Number(this.text(name));
  }

  isTicked(name: string): boolean {
    return this.data.has(name);
  }
}

interface FieldProps {
  label: string;
  name: string;
  value?: string | number;
  type?: "text" | "number" | "password" | "date" | "time" | "datetime-local";
  hint?: string;
  pattern?: string;
  placeholder?: string;
  required?: boolean;
  suggestions?: string[];
}

export function Field({ label, name, value, type = "text", hint, suggestions, ...rest }: FieldProps): VNode {
  const more: object = {
    type,
    step: type === "number" ? "any" : undefined,
    list: suggestions && `${name}-values`,
    ...rest,
  };
  return (
    <label>
      {label}
      <input name={name} defaultValue={value?.toString()} autocomplete="off" {...more} />
      {suggestions && (
        <datalist id={`${name}-values`}>
          {suggestions.slice(0, 2000).map((own) => (
            <option key={own} value={own} />
          ))}
        </datalist>
      )}
      {hint && <small>{hint}</small>}
    </label>
  );
}

/** A value, or a value and its text. */
export type Option = string | [string, string];

interface ChoiceProps {
  label: string;
  name: string;
  options: Option[];
  value?: string;
  hint?: string;
  onChoose?: (value: string) => void;
}

export function Options({ options, value }: { options: Option[]; value?: string }): VNode {
  const pairs = options.map((own) => (typeof own === "string" ? [own, own] : own));
  return (
    <>
      {pairs.map(([own, text]) => (
        <option key={own} value={own} selected={own === value}>
          {text}
        </option>
      ))}
    </>
  );
}

export function Choice({ label, name, options, value, hint, onChoose }: ChoiceProps): VNode {
  return (
    <label>
      {label}
      <select name={name} onChange={(event) => onChoose?.(event.currentTarget.value)}>
        <Options options={options} value={value} />
      </select>
      {hint && <small>{hint}</small>}
    </label>
  );
}

export function Tick({ name, isTicked, children }: WithChildren & { name: string; isTicked?: boolean }): VNode {
  return (
    <label class="tick">
      <input type="checkbox" name={name} defaultChecked={isTicked} />
      {children}
    </label>
  );
}

/** Thrown by `submit` to keep the form open with a further field, such as a confirmation. */
export class Question extends Error {
  constructor(
    message: string,
    readonly field: ComponentChildren,
  ) {
    super(message);
  }
}

export interface Form {
  headline: string;
  text?: string;
  fields?: ComponentChildren;
  verb: string;
  /** With none, the dialog only shows something. */
  submit?: (values: Values) => unknown;
  onClose?: () => void;
  isWide?: boolean;
}

/** Opens a form that stays open, with the fault, until `submit` has taken its values. */
export function ask(form: Form): void {
  const holder = document.body.appendChild(document.createElement("div"));
  const onClose = () => {
    render(null, holder);
    holder.remove();
    form.onClose?.();
  };
  render(<Dialog {...form} onClose={onClose} />, holder);
}

function Dialog({ headline, text, fields, verb, submit, onClose, isWide }: Form): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const [fault, setFault] = useState<Error & { faults?: { field: string; message: string }[] }>();
  const [further, setFurther] = useState<ComponentChildren>();
  const [isBusy, setBusy] = useState(false);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const send = async (event: Event) => {
    event.preventDefault();
    const values = new Values(new FormData(event.target as HTMLFormElement));
    setBusy(true);
    try {
      await submit?.(values);
      return dialog.current?.close();
    } catch (error) {
      setFault(asError(error));
      if (error instanceof Question) setFurther(error.field);
    }
    setBusy(false);
  };
  const lines = fault?.faults?.length ? fault.faults.map((own) => faultText(own)) : [fault?.message];
  return (
    <dialog ref={dialog} class={isWide ? "wide" : undefined} aria-label={headline} onClose={onClose}>
      <form onSubmit={send}>
        <h2>{headline}</h2>
        {text && <p class="quiet">{text}</p>}
        {fields}
        {fault && (
          <div class="bad-text" role="alert">
            {lines.map((line) => (
              <p key={line}>{line}</p>
            ))}
          </div>
        )}
        {further}
        <div class="actions">
          {submit && (
            <button type="button" class="plain" onClick={() => dialog.current?.close()}>
              Cancel
            </button>
          )}
          <button type="submit" class="primary" disabled={isBusy}>
            {verb}
          </button>
        </div>
      </form>
    </dialog>
  );
}
