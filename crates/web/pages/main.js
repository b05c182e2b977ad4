// Choosing the role and the account. Both are in the URL's fragment, so a reload keeps them.

import { read } from "./api.js";
import { auditorPage } from "./auditor.js";
import { buyerPage } from "./buyer.js";
import { el, fill, part } from "./dom.js";
import { ownerPage } from "./owner.js";
import { field, note, problem, select } from "./widgets.js";
import { capitalised } from "./words.js";

/** @import { Account } from "./types.js" */

const ROLES = ["owner", "buyer", "auditor"];
/** @type {Record<string, string>} */
const LEADS = {
  owner: "Your data stays on this machine. Buyers get only the answers that you allow.",
  buyer: "You pay for an answer only once the contract has checked its proof.",
  auditor: "Everything here is read from the chain and checked on this machine.",
};
const NO_ACCOUNT =
  "This home has no account. Make one with `twinmarket wallet new NAME`, and start `twinmarket serve` again.";

/**
 * The account that each role last had.
 * @type {Map<string, string>}
 */
const lastUsed = new Map();

/** @param {Account[]} accounts */
function show(accounts) {
  const [wantedRole = "", wantedName] = location.hash.slice(1).split("/");
  const usualRole = accounts.some((it) => !it.locked) ? "owner" : "auditor";
  const role = ROLES.includes(wantedRole) ? wantedRole : usualRole;
  const account = chooseAccount(accounts, [wantedName, lastUsed.get(role), role]);
  if (account) lastUsed.set(role, account.name);

  document.title = `${capitalised(role)} · twinmarket`;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${role}` ? "page" : null;
  }
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  const hadFocus = part("#account").contains(document.activeElement);
  const picker = role !== "auditor" && account && accountPicker(accounts, account, role);
  fill(part("#account"), picker && field("Account", picker));
  if (picker && hadFocus) picker.focus();

  const title = el("header", {}, el("h1", {}, capitalised(role)), el("p", {}, LEADS[role]));
  fill(part("main"), title, ...page(role, account, accounts));
}

/**
 * @param {Account[]} accounts
 * @param {(string | undefined)[]} names In order of preference.
 */
function chooseAccount(accounts, names) {
  const named = names.flatMap((name) => accounts.filter((it) => it.name === name));
  return named[0] ?? accounts.find((it) => !it.locked) ?? accounts[0];
}

/**
 * @param {Account[]} accounts
 * @param {Account} current
 * @param {string} role
 */
function accountPicker(accounts, current, role) {
  const picker = select(
    "account",
    accounts.map(({ name, locked }) => [name, locked ? `${name} (locked)` : name]),
  );
  picker.value = current.name;
  picker.addEventListener("change", () => {
    location.hash = `${role}/${picker.value}`;
  });
  return picker;
}

/**
 * @param {string} role
 * @param {Account | undefined} account
 * @param {Account[]} accounts
 */
function page(role, account, accounts) {
  if (role === "auditor") return [auditorPage()];
  if (account && !account.locked) {
    return [role === "owner" ? ownerPage(account.name, accounts) : buyerPage(account.name)];
  }
  const advice = account
    ? `This account is locked. Run \`twinmarket serve --account ${account.name}\` with its password.`
    : NO_ACCOUNT;
  return [note(advice), role === "buyer" && buyerPage()];
}

const accounts = await read("accounts").catch((error) => {
  part("main").before(problem(error));
  return [];
});
addEventListener("hashchange", () => show(accounts));
show(accounts);
