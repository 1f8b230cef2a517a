// The dialogs that create and revoke tokens. Each stays open until its change has succeeded, so no failure goes unseen.
import { expiryOf } from "./admin-views.js";
import { copies, find, part, say } from "./page.js";
import { ApiError, request } from "./request.js";

/** @typedef {import("./request.js").Call} Call */

// The second tap of a double tap comes sooner than this, and must not confirm.
const DOUBLE_TAP_MILLISECONDS = 600;

const form = find("create", HTMLFormElement);
const createDialog = find("create-dialog", HTMLDialogElement);
const secretDialog = find("secret-dialog", HTMLDialogElement);
const confirmDialog = find("confirm-dialog", HTMLDialogElement);
const confirmButton = find("confirm-yes", HTMLButtonElement);

/** The dialogs that Escape must not close. @type {Set<HTMLDialogElement>} */
const held = new Set();

/**
 * Runs a change, and holds its dialog open meanwhile.
 * @param {HTMLDialogElement} dialog
 * @param {string} statusId
 * @param {string} secret
 * @param {(call: Call) => Promise<void>} work
 */
async function change(dialog, statusId, secret, work) {
  const buttons = dialog.querySelectorAll("button");
  const focused = document.activeElement;
  held.add(dialog);
  for (const button of buttons) button.disabled = true;
  await request(part(statusId), secret, async (call) => {
    await work(call);
    close(dialog);
  });
  held.delete(dialog);
  for (const button of buttons) button.disabled = false;
  if (dialog.open && focused instanceof HTMLElement) focused.focus({ preventScroll: true });
}

/** @param {HTMLDialogElement} dialog */
function close(dialog) {
  held.delete(dialog);
  dialog.close();
}

/**
 * A change that failed may have been made all the same, so its dialog reloads the page however it is closed.
 * @param {HTMLDialogElement} dialog
 * @param {() => void} act
 */
function onClosed(dialog, act) {
  dialog.onclose = () => dialog.open || act();
}

/** @param {string} secret @param {string} question @param {string} path @param {() => void} afterwards */
export function askToDelete(secret, question, path, afterwards) {
  part("question").textContent = question;
  say(part("confirm-status"));
  confirmButton.onclick = () =>
    change(confirmDialog, "confirm-status", secret, async (call) => {
      await call(path, { method: "DELETE" }).catch((error) => {
        throw new ApiError(`The revocation is not confirmed. ${error.message}`);
      });
    });

  onClosed(confirmDialog, () => {
    part("question").replaceChildren();
    afterwards();
  });
  confirmButton.disabled = true;
  setTimeout(() => (confirmButton.disabled = held.has(confirmDialog)), DOUBLE_TAP_MILLISECONDS);
  confirmDialog.showModal();
}

/** @param {string} secret @param {() => void} afterwards */
export function askToCreate(secret, afterwards) {
  say(part("create-status"));
  onClosed(createDialog, () => {
    form.reset();
    afterwards();
  });
  form.onsubmit = (event) => {
    event.preventDefault();
    change(createDialog, "create-status", secret, async (call) => {
      const token = await create(call);
      close(createDialog);
      showSecret(token);
    });
  };
  createDialog.showModal();
}

/** @param {Call} call */
async function create(call) {
  const data = new FormData(form);
  const entries = [...data].map(([key, value]) => [key, String(value).trim()]);
  const terms = { ...Object.fromEntries(entries.filter(([, value]) => value)), scopes: data.getAll("scopes") };
  if (!terms.user) throw new ApiError("Enter the name of a user.");
  if (terms.scopes.length === 0) throw new ApiError("Choose at least one scope.");

  const token = await call("v1/tokens", { method: "POST", body: JSON.stringify(terms) }).catch((error) => {
    if (!error.code) throw new ApiError(`${error.message} If the token was made all the same, it is in the list.`);

    // The server names a term by its key, which is its label in lower case.
    throw new ApiError(error.message.replace(/^Cannot create the token: (.)/, capitalize));
  });
  if (!token.expired) return token;

  // Only the server can tell, since this computer's clock may differ. If this fails, the list shows it as expired.
  await call(`v1/tokens/${token.id}`, { method: "DELETE" }).catch(() => undefined);
  throw new ApiError(`The expiry, ${expiryOf(token)}, is in the past. Choose a later one.`);
}

/** @param {string} _ @param {string} letter */
const capitalize = (_, letter) => letter.toUpperCase();

/** @param {import("./admin-views.js").Token & { token: string }} token */
function showSecret(token) {
  part("secret").textContent = token.token;
  part("secret-expiry").textContent = token.expires ? `It expires at ${expiryOf(token)}.` : "It never expires.";
  held.add(secretDialog);
  secretDialog.showModal();
}

for (const dialog of [createDialog, secretDialog, confirmDialog]) {
  dialog.addEventListener("cancel", (event) => held.has(dialog) && event.preventDefault());

  // A browser lets a second Escape close a dialog, whatever the page says.
  dialog.addEventListener("close", () => held.has(dialog) && dialog.showModal());
}

copies("copy", "secret");
part("create-cancel").addEventListener("click", () => close(createDialog));
part("confirm-no").addEventListener("click", () => close(confirmDialog));
part("secret-done").addEventListener("click", () => {
  part("secret").replaceChildren();
  part("secret-expiry").replaceChildren();
  close(secretDialog);
});
