//! Values that the owner enters by hand.

use twinmarket_protocol::{Day, Metric};

use crate::{
    Error, Twin,
    import::{self, Sink, Source},
    metrics::facts,
    records::{Device, Edition},
    store::{self, Store},
};

const OWNER: Source<'static> = Source { name: "twin log", device: Device::Owner };

impl Twin {
    /// Records these values for `day`: all of them or none. They stand above anything imported for
    /// that day, and replace what was entered before.
    pub fn log(&self, day: Day, values: &[(Metric, i32)]) -> Result<(), Error> {
        for &(metric, value) in values {
            let plausible = &facts(metric.into()).plausible;
            if !plausible.contains(&value) {
                let (least, most) = (plausible.start(), plausible.end());
                return Err(Error::Entry(format!("{metric} runs from {least} to {most}.")));
            }
        }
        let _one_at_a_time = self.vault.lock("log")?;
        let mut sink = Sink::new(OWNER.name.to_owned(), "log");
        for &(metric, value) in values {
            sink.daily(metric.into(), OWNER, day, value.into())
                .map_err(|cause| Error::Entry(cause.to_string()))?;
        }
        sink.end_export(Some(self.next_edition()?));
        let findings = sink.finish();
        if findings.skipped_any() {
            return Err(Error::Entry("the date is in the future or before 1971.".to_owned()));
        }
        import::commit(&self.vault, vec![findings]).map(drop)
    }

    /// Now, unless an entry is as new, since a correction made within a second must still win.
    fn next_edition(&self) -> Result<Edition, Error> {
        let store = Store::lock(&self.vault)?;
        let mut edition = jiff::Timestamp::now().as_second();
        let entered = store.records.tracks().filter(|(id, _)| id.device == Device::Owner);
        for block in entered.flat_map(|(_, track)| track.values()) {
            let samples = block.unpack().map_err(|_| store::damaged(&self.vault))?;
            edition = samples
                .iter()
                .map(|sample| sample.last_seen.saturating_add(1))
                .fold(edition, i64::max);
        }
        Ok(edition)
    }
}
