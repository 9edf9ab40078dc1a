// Who is signed in, and what that token may do.

import { read } from "./api.js";
import { showTrouble } from "./dom.js";

const signOut = document.querySelector("#sign-out");
signOut.addEventListener("click", () => {
  sessionStorage.clear();
  location.reload();
});

export const session = { name: "", mayWrite: false };

export async function readSession() {
  Object.assign(session, await read("ui/session"));
  signOut.hidden = !session.name;
  document.querySelector("#user").textContent = session.name + (session.mayWrite ? "" : " (read only)");
  document.body.classList.toggle("may-write", session.mayWrite);
}

addEventListener("signin", () => readSession().catch(showTrouble));
