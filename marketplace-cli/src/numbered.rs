//! The record that a command names by its number. That decides its market, once a home has two.

use clap::ArgMatches;
use twinmarket_app::market::Numbered;

pub fn record_in(matches: &ArgMatches) -> Option<Numbered> {
    let (group, within) = matches.subcommand()?;
    let (command, arguments) = within.subcommand().unwrap_or(("", within));
    let listing = match (group, command) {
        // Its number is always the earlier market's.
        ("listing", "move") => return None,
        ("listing", "show") => Numbered::OnOffer,
        ("listing" | "consent" | "attestation", _) => Numbered::Listing,
        _ => Numbered::OnOffer,
    };
    (find(arguments, "order").map(Numbered::Order))
        .or_else(|| find(arguments, "subscription").map(Numbered::Subscription))
        .or_else(|| find(arguments, "cohort").map(Numbered::Cohort))
        .or_else(|| find(arguments, "listing").map(listing))
        .or_else(|| find(arguments, "grant").map(Numbered::Grant))
}

/// A command that has no such argument gives `None`.
fn find<T: Copy + Send + Sync + 'static>(arguments: &ArgMatches, name: &str) -> Option<T> {
    arguments.try_get_one(name).ok().flatten().copied()
}
