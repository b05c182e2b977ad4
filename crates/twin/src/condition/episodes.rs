//! Gathers what all sources said into one entry for each episode of a condition.
//!
//! Statements are about the same episode if they have the same code and onset. A code also matches
//! another statement's second code, and a name without a code matches a coded one of that name. A
//! vaguer onset, such as `2011` or none, joins the latest episode that it fits.
//!
//! The newest statement gives the status, and older ones fill its gaps. Its age is its
//! `meta.lastUpdated`, else its Bundle's or document's time, else the latest date in its file. In a
//! tie, an ended condition wins. A newer refutation or negation removes the episode with exactly
//! its onset.

use std::collections::BTreeMap;

use super::Condition;
use crate::records::{Edition, Standing, Statements};

#[derive(Clone, Copy)]
struct Account<'a> {
    condition: &'a Condition,
    is_denial: bool,
    made: Edition,
}

impl Account<'_> {
    /// Higher is believed. At the same time, an end is believed over its absence, as it came later.
    fn rank(&self) -> impl Ord + '_ {
        let condition = self.condition;
        let is_over =
            matches!(condition.status.as_deref(), Some("resolved" | "inactive" | "remission"));
        (self.made, self.is_denial, is_over, condition)
    }
}

/// The conditions that stand, in order of onset.
pub(crate) fn current(statements: &Statements<Condition>) -> Vec<Condition> {
    let accounts = statements.current().map(|(condition, standing, made)| Account {
        condition,
        is_denial: standing >= Standing::Refuted,
        made,
    });
    let accounts: Vec<_> = accounts.collect();

    // One source may give only a name or a billing code where another gives that and a better one.
    let mut aliases = BTreeMap::new();
    for Account { condition, .. } in accounts.iter().filter(|one| one.condition.code.is_some()) {
        for alias in condition.keys().skip(1) {
            aliases.entry((alias, condition.began())).or_insert_with(|| condition.key());
        }
    }
    let mut episodes = BTreeMap::<(String, &str), Vec<Account<'_>>>::new();
    for &account in &accounts {
        let own = (account.condition.key(), account.condition.began());
        // Two sources may give the same two codes in opposite orders, and then the lesser is used.
        let is_mutual = |alias: &String| aliases.get(&(alias.clone(), own.1)) == Some(&own.0);
        let alias = aliases.get(&own).filter(|&alias| !is_mutual(alias) || *alias < own.0);
        let key = alias.cloned().unwrap_or(own.0);
        episodes.entry((key, own.1)).or_default().push(account);
    }

    let mut conditions = Vec::new();
    // From the last, so that an episode is met before the vaguer onsets that are a prefix of its own.
    let mut joined = BTreeMap::<(String, &str), Vec<Account<'_>>>::new();
    for ((key, onset), mut accounts) in episodes.into_iter().rev() {
        accounts.sort_by(|a, b| b.rank().cmp(&a.rank()));
        // "No asthma", with no date, says nothing of an episode that has one.
        if accounts[0].is_denial {
            continue;
        }
        accounts.retain(|account| !account.is_denial);
        let finer = (key.clone(), onset)..(format!("{key}\0"), "");
        let end = format!("{onset}~");
        let latest =
            joined.range(finer).map(|(id, _)| id.1).take_while(|other| *other < &*end).last();
        joined.entry((key, latest.unwrap_or(onset))).or_default().extend(accounts);
    }
    for mut accounts in joined.into_values() {
        accounts.sort_by(|a, b| b.rank().cmp(&a.rank()));
        conditions.push(combine(&accounts));
    }
    conditions.sort_by(|a, b| (&a.onset, a).cmp(&(&b.onset, b)));
    conditions
}

/// The newest account, with its gaps filled from the others. `accounts` is sorted, newest first.
fn combine(accounts: &[Account<'_>]) -> Condition {
    let all = || accounts.iter().map(|account| account.condition);
    let first = |field: fn(&Condition) -> &Option<String>| all().find_map(|one| field(one).clone());
    let newest = accounts[0].condition;
    let best_coded =
        |one: &&Condition| (one.code.is_none(), super::system_rank(one.system.as_deref()));
    // A doubt that one source raised must not vanish because another is silent.
    let named = all().min_by_key(|one| (best_coded(one), !one.is_at_odds(), one.display.is_none()));
    let named = named.unwrap_or(newest);

    let mut other_codes: Vec<_> = all().flat_map(|one| one.other_codes.iter().cloned()).collect();
    other_codes.sort();
    other_codes.dedup();
    let status = first(|one| &one.status);
    Condition {
        onset: all().filter_map(|one| one.onset.clone()).max_by_key(String::len),
        onset_text: first(|one| &one.onset_text),
        abatement: all().filter(|one| one.status == status).find_map(|one| one.abatement.clone()),
        status,
        severity: first(|one| &one.severity),
        other_codes,
        ..named.clone()
    }
}
