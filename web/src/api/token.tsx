// The token, which is kept until the tab closes.

import { ask, Field } from "../ui/dialog";

let signingIn: Promise<void> | undefined;

export function token(): string {
  return sessionStorage.getItem("token") ?? "";
}

export function signIn(wasRefused: boolean): Promise<void> {
  signingIn ??= new Promise((resolve) => {
    ask({
      headline: "Sign in",
      text: "This server needs a token. Ask the person who runs it for yours.",
      fields: (
        <>
          <Field label="Token" name="token" type="password" pattern="\s*[!-~]+\s*" required />
          {wasRefused && <p class="bad-text">The server does not know that token.</p>}
        </>
      ),
      verb: "Sign in",
      submit: (values) => sessionStorage.setItem("token", values.text("token")),
      onClose: () => {
        signingIn = undefined;
        resolve();
      },
    });
  });
  return signingIn;
}

export function signOut(): void {
  sessionStorage.clear();
  location.reload();
}
