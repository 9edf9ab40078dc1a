// The API's messages, by the names that the page uses.

import type { components } from "./schema";

export type Api = components["schemas"];

/** A message in a request, which may leave out any field. */
export type Loose<T> = T extends (infer Item)[]
  ? Loose<Item>[]
  : T extends object
    ? { [Key in keyof T]?: Loose<T[Key]> }
    : T;

export type Schedule = Api["Schedule"];
export type Solution = Api["Solution"];
export type Instance = Api["Instance"];
export type Release = Api["Release"];
export type Definition = Api["Definition"];
export type Report = Api["Report"];
export type OrderStatus = Api["OrderStatus"];
