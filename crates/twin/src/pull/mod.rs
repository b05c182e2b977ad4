//! Reads a patient's records from a FHIR server. Everything is fetched before the store is touched.
//!
//! `next` links and redirects are followed only on the same scheme, host and port, and any other
//! fails the pull. Certificates are checked against Mozilla's roots.
//!
//! A later pull adds `_lastUpdated`, or `_since` for `$everything`. It asks from five minutes
//! before the last pull began, by the server's clock.
//!
//! On 429, or 503 with `Retry-After`, the pull waits as told, or else for 1, 2, 4… seconds. A
//! request may be retried 5 times, be redirected 5 times, and take 5 minutes. One wait may last 2
//! minutes, and all waits 15. A page may be 64 MiB, and a pull may have 10,000.

mod address;
mod client;
mod session;

use std::fmt;

use address::Target;
use session::Session;
use twinmarket_vault::Zeroizing;

use crate::{Error, ImportReport, Twin, import, store};

/// Choices for [`Twin::pull`]. Start from `PullOptions::default()` and set its fields.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct PullOptions {
    /// The bearer token. It is sent to the given server only, and is never stored.
    pub token: Option<Zeroizing<String>>,
    /// `--patient`: whose records to take, by Patient id.
    pub patient: Option<String>,
    /// `--full`: ask for everything, and not only for what changed since the last pull.
    pub full: bool,
}

impl fmt::Debug for PullOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("PullOptions");
        fields.field("patient", &self.patient).field("full", &self.full).finish_non_exhaustive()
    }
}

impl Twin {
    /// Merges what a FHIR server holds into the twin: all of it or, on any error, none.
    ///
    /// `url` is the server's base, a Patient or a search. `progress` is told the pages read so far.
    pub fn pull(
        &self,
        url: &str,
        options: &PullOptions,
        progress: &mut dyn FnMut(u64),
    ) -> Result<ImportReport, Error> {
        let token = options.token.as_deref().map(|token| token.trim());
        let token = token.map(|token| token.strip_prefix("Bearer ").unwrap_or(token));
        let token = token.filter(|token| !token.is_empty());
        let patient = options.patient.as_deref().map(|id| id.trim().trim_start_matches("Patient/"));
        let url = address::parse(url, token)?;
        let target = address::target(&url, patient)?;
        let cursors = store::read_cursors(&self.vault)?;

        let client = client::Client::new(&url, token)?;
        let mut session = Session::new(client, &url, cursors, options.full, progress);
        let outcome = match target {
            Target::Patient { base, id } => session.read_patient(&base, &id).map(|()| Some(id)),
            Target::Lookup { base, search } => session
                .find_patient(&search)
                .and_then(|id| session.read_patient(&base, &id).map(|()| Some(id))),
            Target::Search(search) => match session.search(&search, patient) {
                Ok(()) => Ok(patient.map(str::to_owned)),
                Err(failure) => Err(failure.into()),
            },
        };
        match (outcome.and_then(|patient| session.finish(patient.as_deref())), token) {
            (Ok(findings), _) => import::commit(&self.vault, vec![findings]),
            // A message can list the server's patient ids, and some test servers use one as the token.
            (Err(Error::Server(message)), Some(token)) if token.len() >= SHORTEST_SECRET => {
                Err(Error::Server(message.replace(token, "(the token)")))
            }
            (Err(error), _) => Err(error),
        }
    }
}

/// Anything shorter could be a word of a message.
const SHORTEST_SECRET: usize = 8;

fn refusal(message: &str) -> Error {
    Error::Server(message.to_owned())
}
