// The dialog that stands before every change to the study.

import { byId } from "./elements.js";

/** Calls `act`, with a reason if one is wanted. A refusal is shown, and the dialog stays open. */
export function ask({ title, detail, verb, reason = false }, act) {
  const dialog = byId("ask");
  byId("ask-title").textContent = title;
  byId("ask-detail").textContent = detail;
  byId("ask-yes").textContent = verb;
  byId("ask-error").textContent = "";
  Object.assign(byId("ask-reason"), { value: "", required: reason });
  byId("ask-reason").parentElement.hidden = !reason;
  byId("ask-no").onclick = () => dialog.close();
  dialog.querySelector("form").onsubmit = async (event) => {
    event.preventDefault();
    byId("ask-yes").disabled = true;
    await act(byId("ask-reason").value).then(() => dialog.close(), (error) => (byId("ask-error").textContent = error.message));
    byId("ask-yes").disabled = false;
  };
  dialog.showModal();
}
