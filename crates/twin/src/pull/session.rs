//! The searches of one pull, page by page.

use std::collections::BTreeSet;

use twinmarket_protocol::{Coded, Measure};
use url::Url;

use super::{
    address::{changed_since, under},
    client::{Client, Failure, Page},
    refusal,
};
use crate::{
    Cause, Error,
    formats::fhir::{self, Gathered, Json, When},
    import::{Findings, Sink},
    store::{Cursor, Cursors},
};

const MOST_PAGES: u64 = 10_000;
/// Seconds to look back, for a write that was under way or not yet indexed when a search began.
const OVERLAP: i64 = 300;

pub(super) struct Session<'a> {
    client: Client,
    gathered: Gathered,
    sink: Sink,
    known: Cursors,
    is_full: bool,
    /// Each search that was read to its end, with the time from which to ask next.
    finished: Vec<(String, i64)>,
    pages: u64,
    progress: &'a mut dyn FnMut(u64),
}

impl<'a> Session<'a> {
    pub fn new(
        client: Client,
        url: &Url,
        known: Cursors,
        is_full: bool,
        progress: &'a mut dyn FnMut(u64),
    ) -> Self {
        // A query can hold a name or a diagnosis, which a report may not.
        let name = format!("{}{}", url.origin().ascii_serialization(), url.path());
        let mut gathered = Gathered::default();
        gathered.start_document(false);
        let sink = Sink::new(name, fhir::NAME);
        Self { client, gathered, sink, known, is_full, finished: Vec::new(), pages: 0, progress }
    }

    /// The id of the one patient that `search` finds. It stops at the page that shows a second.
    pub fn find_patient(&mut self, search: &Url) -> Result<String, Error> {
        let (mut ids, mut visited) = (BTreeSet::new(), BTreeSet::new());
        let mut next = Some(search.clone());
        while let Some(url) = next.filter(|_| ids.len() < 2) {
            let page = self.page(&url, &mut visited)?;
            let entries =
                Json(&page.resource).get("entry").items().map(|entry| entry.get("resource"));
            ids.extend(entries.filter(|resource| resource.is_a("Patient")).filter_map(Json::id));
            next = self.next(&page)?;
        }
        if ids.len() > 1 {
            return Err(server(fhir::ask_for_patient(&ids.iter().map(String::as_str).collect())));
        }
        ids.pop_first()
            .ok_or_else(|| refusal("it shows no patient. Check the token, or give --patient."))
    }

    pub fn read_patient(&mut self, base: &Url, id: &str) -> Result<(), Error> {
        let patient = self.page(&under(base, &["Patient", id]), &mut BTreeSet::new())?;
        if !Json(&patient.resource).is_a("Patient") {
            return Err(refusal(
                "it has no Patient at that address. Check the address and --patient.",
            ));
        }
        self.gathered.add(Json(&patient.resource), &mut self.sink).map_err(server)?;

        let kinds = ["Condition", "Observation", "QuestionnaireResponse"];
        let mut refusals = 0;
        for kind in kinds {
            let mut search = under(base, &[kind]);
            search.query_pairs_mut().append_pair("patient", id);
            if kind == "Observation" {
                search.query_pairs_mut().append_pair("code", &fhir::search_codes());
            }
            let pages = self.pages;
            match self.search(&search, None) {
                // Few servers offer every kind, and a token may be for some only.
                Err(Failure::Status(status @ (400 | 403 | 404 | 405 | 422 | 501)))
                    if self.pages == pages && refusals + 1 < kinds.len() =>
                {
                    refusals += 1;
                    self.sink.warn(&format!("The server refused to search for {kind} resources (status {status}), so none were read."));
                }
                other => other?,
            }
        }
        Ok(())
    }

    /// Reads all pages of `search`, or only what changed since it was last read for `patient`.
    pub fn search(&mut self, search: &Url, patient: Option<&str>) -> Result<(), Failure> {
        // A release with fewer metrics passed over records that this one keeps.
        let key = format!("{search} {} {}", patient.unwrap_or_default(), Measure::ALL.len());
        let cursor = self.known.get(&key).filter(|_| !self.is_full).cloned();
        let narrowed = cursor.as_ref().and_then(|cursor| changed_since(search, cursor.since));
        let mut visited = BTreeSet::new();
        let mut page = match narrowed.map(|url| self.page(&url, &mut visited)) {
            // Not every server can filter by time.
            None | Some(Err(Failure::Status(400 | 422 | 501))) => {
                self.page(search, &mut visited)?
            }
            Some(page) => page?,
        };
        if let Some(id) = cursor.and_then(|cursor| cursor.patient) {
            self.gathered.expect(&id);
        }

        // Whatever changes while the pages are read must be asked for again, so the first counts.
        let ran = Json(&page.resource).get("meta").get("lastUpdated").when().map(When::second);
        let began = ran.into_iter().chain(page.date).min();
        let mut is_complete = true;
        loop {
            let resource = Json(&page.resource);
            is_complete &=
                !resource.get("entry").items().any(|entry| reports_error(entry.get("resource")));
            self.gathered.add(resource, &mut self.sink).map_err(server)?;
            let Some(next) = self.next(&page)? else { break };
            page = self.page(&next, &mut visited)?;
        }
        match began {
            _ if !is_complete => self
                .sink
                .warn("The server says that a search partly failed. The next pull asks again."),
            Some(began) => self.finished.push((key, began - OVERLAP)),
            None => self.sink.warn(
                "The server does not tell its time, so the next pull asks for everything again.",
            ),
        }
        Ok(())
    }

    pub fn finish(mut self, patient: Option<&str>) -> Result<Findings, Error> {
        let patient = self.gathered.deliver(patient, &mut self.sink).map_err(server)?;
        for (search, since) in self.finished {
            self.sink.searched(search, Cursor { since, patient: patient.clone() });
        }
        Ok(self.sink.finish())
    }

    fn page(&mut self, url: &Url, visited: &mut BTreeSet<Url>) -> Result<Page, Failure> {
        if !visited.insert(url.clone()) {
            return Err(refusal(
                "its pages go round in a loop. Tell whoever runs it, or import an export.",
            )
            .into());
        }
        if self.pages >= MOST_PAGES {
            return Err(Error::Server(format!("it is past the limit of {MOST_PAGES} pages. Give a narrower search, or a larger _count.")).into());
        }
        let page = self.client.get(url)?;
        if Json(&page.resource).is_a("OperationOutcome") {
            return Err(refusal(
                "it answered with an error in place of data. Check the address and the token.",
            )
            .into());
        }
        self.pages += 1;
        (self.progress)(self.pages);
        Ok(page)
    }

    fn next(&self, page: &Page) -> Result<Option<Url>, Error> {
        Json(&page.resource)
            .link("next")
            .map(|link| self.client.follow(&page.url, link))
            .transpose()
    }
}

fn reports_error(resource: Json<'_>) -> bool {
    let is_error =
        |issue: Json<'_>| issue.get("severity").is("error") || issue.get("severity").is("fatal");
    resource.is_a("OperationOutcome") && resource.get("issue").items().any(is_error)
}

fn server(cause: Cause) -> Error {
    Error::Server(cause.to_string())
}
