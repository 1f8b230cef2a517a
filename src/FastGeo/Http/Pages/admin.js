import { findDenials, loadPolicies, tryAddress } from "./admin-policies.js";
import { showAudit, showDatabases, showLists, showTokens, showUsage, showUsers } from "./admin-views.js";
import { ApiError, call, copies, find, onSubmit, part, say } from "./page.js";

/** @typedef {import("./admin-views.js").Token} Token */
/** @typedef {import("./admin-views.js").User} User */

const search = find("search", HTMLInputElement);
const form = find("create", HTMLFormElement);
const createDialog = find("create-dialog", HTMLDialogElement);
const secretDialog = find("secret-dialog", HTMLDialogElement);
const confirmDialog = find("confirm-dialog", HTMLDialogElement);

/** @typedef {Token & { can_create_tokens: boolean }} Admin */

/** @type {{ secret: string, me: Admin, tokens: Token[], users: User[] } | undefined} */
let session;

/** @param {unknown} [reason] */
function signOut(reason) {
  session = undefined;
  for (const id of ["tokens", "users", "audit", "databases", "lists", "policies", "denials"])
    part(id).replaceChildren();
  say("trial-result");
  part("console").hidden = true;
  part("sign-in").hidden = false;
  say("sign-in-error", reason);
  part("admin-token").focus();
}

/** @param {string} secret */
async function load(secret) {
  try {
    const paths = ["user/me", "v1/tokens", "v1/users", "v1/databases", "v1/lists", "v1/audit?limit=50"];
    const [me, tokens, users, databases, lists, audit] = await Promise.all(paths.map((path) => call(secret, path)));
    await Promise.all([loadPolicies(secret), findDenials(secret)]);
    const isNew = !session;
    session = { secret, me, tokens, users };
    part("who").textContent = `Signed in as ${me.user}`;
    part("read-only").hidden = me.can_create_tokens;
    find("new", HTMLButtonElement).disabled = !me.can_create_tokens;
    part("sign-in").hidden = true;
    part("console").hidden = false;
    say("error");
    showDatabases(databases);
    showLists(lists);
    showAudit(audit);
    showMatches();
    if (isNew) search.focus();
  } catch (error) {
    const isRefused = error instanceof ApiError && [401, 403].includes(error.status);
    if (!session || isRefused) signOut(error);
    else say("error", error);
  }
}

function showMatches() {
  if (!session) return;
  const { me, tokens, users } = session;
  const wanted = search.value.trim().toLowerCase();
  const matches = tokens.filter((token) => mentions(token, wanted));
  const ownerNames = new Set(matches.map((token) => token.user));
  const owners = users.filter((user) => ownerNames.has(user.username));

  showUsage(matches);
  showTokens(matches, me.can_create_tokens, (token) => askToRevoke(token, me));
  showUsers(owners, me.can_create_tokens, (user) => askToRemove(user, me));
}

/** @param {Token} token @param {string} wanted */
function mentions(token, wanted) {
  const texts = [token.id, token.user, token.name ?? "", ...token.scopes];
  return texts.some((text) => text.toLowerCase().includes(wanted));
}

/** @param {boolean} isOwn */
const warning = (isOwn) => (isOwn ? " You are signed in with it, and will be signed out." : "");

/** @param {Token} token @param {Admin} me */
function askToRevoke(token, me) {
  const question = `Revoke token ${token.id} of ${token.user}? It stops working at once.`;
  confirmDelete(question + warning(token.id === me.id), `v1/tokens/${token.id}`);
}

/** @param {User} user @param {Admin} me */
function askToRemove(user, me) {
  const question = `Remove ${user.username}, and revoke ${user.tokens} token(s)?`;
  confirmDelete(question + warning(user.username === me.user), `v1/users/${encodeURIComponent(user.username)}`);
}

/** @param {string} question @param {string} path */
function confirmDelete(question, path) {
  part("question").textContent = question;
  part("confirm-yes").onclick = async () => {
    confirmDialog.close();
    if (!session) return;
    const { secret } = session;
    const failure = await call(secret, path, { method: "DELETE" }).catch((error) => error);
    await load(secret);
    say("error", failure);
    search.focus();
  };
  confirmDialog.showModal();
}

async function create() {
  if (!session) return;
  const data = new FormData(form);
  const entries = [...data].map(([key, value]) => [key, String(value).trim()]);
  const terms = Object.fromEntries(entries.filter(([, value]) => value));
  const body = JSON.stringify({ ...terms, scopes: data.getAll("scopes") });

  const submit = find("create-submit", HTMLButtonElement);
  submit.disabled = true;
  try {
    const created = await call(session.secret, "v1/tokens", { method: "POST", body });
    createDialog.close();
    part("secret").textContent = created.token;
    secretDialog.showModal();
    await load(session.secret);
  } catch (error) {
    say("create-error", error);
  } finally {
    submit.disabled = false;
  }
}

onSubmit("sign-in", () => {
  const field = find("admin-token", HTMLInputElement);
  load(field.value.trim());
  field.value = "";
});
onSubmit("create", create);
onSubmit("trial", () => session && tryAddress(session.secret));
onSubmit("denial-search", () => session && findDenials(session.secret));
copies("copy", "secret");
search.addEventListener("input", showMatches);
secretDialog.addEventListener("close", () => part("secret").replaceChildren());

/** @type {Record<string, () => unknown>} */
const clicks = {
  new: () => {
    form.reset();
    say("create-error");
    createDialog.showModal();
  },
  refresh: () => session && load(session.secret),
  "sign-out": () => signOut(),
  "create-cancel": () => createDialog.close(),
  "secret-done": () => secretDialog.close(),
  "confirm-no": () => confirmDialog.close(),
};
for (const [id, act] of Object.entries(clicks)) part(id).addEventListener("click", act);
