// Who is signed in, and what that token may do.

import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Api } from "../api/types";

export type Caller = Api["GetCallerResponse"];

export const Session = createContext<Caller>({ name: "", mayReport: false, mayWrite: false });

export function useCaller(): Caller {
  return useContext(Session);
}
