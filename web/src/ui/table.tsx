// Lists of any length. They are whole, but build their items only as the reader nears them.

import type { ComponentChildren, VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { collator, number } from "./words";

const AT_ONCE = 200;

export type Key = string | number | undefined;

export interface Column<T> {
  header: string;
  cell: (item: T) => ComponentChildren;
  /** With it, the header sorts. */
  key?: (item: T) => Key;
  isNumber?: boolean;
}

export function textColumn<T>(header: string, text: (item: T) => string | undefined): Column<T> {
  return { header, cell: text, key: text };
}

export function numberColumn<T>(
  header: string,
  key: (item: T) => number | undefined,
  words: (value: number) => string = number,
): Column<T> {
  const cell = (item: T) => {
    const value = key(item);
    return value === undefined || Number.isNaN(value) ? "" : words(value);
  };
  return { header, key, cell, isNumber: true };
}

/** Items without a key come last. */
export function sorted<T>(items: T[], key: (item: T) => Key, direction = 1): T[] {
  const order = (a: Key, b: Key) => {
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return (
      direction *
      (typeof a === "string" ? collator.compare(a, String(b)) : Number(a > Number(b)) - Number(a < Number(b)))
    );
  };
  const pairs = items.map((item): [Key, T] => [key(item), item]);
  return pairs.sort(([a], [b]) => order(a, b)).map(([, item]) => item);
}

/** The items so far, and a button to stand after them that adds the next. */
export function useGrowing<T>(items: T[]): [T[], VNode | false] {
  const [shown, setShown] = useState(AT_ONCE);
  const button = useRef<HTMLButtonElement>(null);
  const hasMore = items.length > shown;
  useEffect(() => {
    const observer = new IntersectionObserver(([entry]) => entry?.isIntersecting && setShown(shown + AT_ONCE));
    if (hasMore && button.current) observer.observe(button.current);
    return () => observer.disconnect();
  }, [shown, hasMore]);
  const more = hasMore && (
    <button type="button" class="plain further" ref={button} onClick={() => setShown(shown + AT_ONCE)}>
      Show more ({number(items.length - shown)} to go)
    </button>
  );
  return [items.slice(0, shown), more];
}

interface TableProps<T> {
  /** Those that are false are left out. */
  columns: (Column<NoInfer<T>> | false | undefined)[];
  items: T[];
  kind?: string;
}

export function Table<T>({ columns: wished, items, kind = "long" }: TableProps<T>): VNode {
  const columns = wished.filter((own): own is Column<T> => Boolean(own));
  const [order, setOrder] = useState<{ header: string; direction: number }>();
  const key = columns.find((own) => own.header === order?.header)?.key;
  const all = useMemo(() => (key ? sorted(items, key, order?.direction) : items), [items, key, order]);
  const [shown, more] = useGrowing(all);
  const head = ({ header, key, isNumber }: Column<T>) => {
    const direction = order?.header === header ? order.direction : 0;
    const sort = () => setOrder({ header, direction: direction > 0 ? -1 : 1 });
    return (
      <th
        key={header}
        class={isNumber ? "number" : undefined}
        aria-sort={direction ? (direction > 0 ? "ascending" : "descending") : undefined}
      >
        {key ? (
          <button type="button" onClick={sort}>
            {header}
          </button>
        ) : (
          header
        )}
      </th>
    );
  };
  return (
    <div class={`scroll ${kind}`}>
      <table>
        <thead>
          <tr>{columns.map(head)}</tr>
        </thead>
        <tbody>
          {[...shown.entries()].map(([at, item]) => (
            <Row key={at} columns={columns} item={item} />
          ))}
        </tbody>
      </table>
      {more}
    </div>
  );
}

export function Row<T>({ columns, item }: { columns: Column<T>[]; item: T }): VNode {
  return (
    <tr>
      {columns.map(({ header, cell, isNumber }) => (
        <td key={header} class={isNumber ? "number" : undefined}>
          {cell(item)}
        </td>
      ))}
    </tr>
  );
}
