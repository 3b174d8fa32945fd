import { access, offerToken } from "../api/http";
import { h } from "../base/dom";
import { sentence } from "../base/format";
import { messageOf } from "../model/server-text";
import { Field } from "../widgets/field";

/** Opens whenever the server wants a token, and stays until it has taken one. */
export function tokenDialog(): HTMLElement {
  const input = h("input", {
    type: "password",
    autocomplete: "current-password",
    required: true,
    // A header cannot carry other characters.
    pattern: " *[!-~][ -~]*",
  });
  const help = "This browser keeps it until you choose Sign out or Forget token.";
  const field = new Field("Token", input, help);
  const form = h(
    "form",
    "stack",
    h("h2", {}, "This server needs a token"),
    // A password manager files the token under this name.
    h("input", { hidden: true, autocomplete: "username", defaultValue: "scnpg" }),
    field.element,
    h("button", "button primary", "Continue"),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    offerToken(input.value.trim()).catch((error: unknown) => {
      field.setError(sentence(messageOf(error)));
    });
  };

  const dialog = h("dialog", { className: "card", ariaLabel: "Token" }, form);
  const update = (): void => {
    if (access.value === "granted") {
      dialog.close();
      form.reset();
    } else if (!dialog.open) {
      dialog.showModal();
    }
    field.setError(access.value === "wrong token" ? "The server refused this token." : "");
  };
  // Nothing works without a token, so Escape does not dismiss the dialog.
  dialog.onclose = update;
  access.watch(update);
  return dialog;
}
