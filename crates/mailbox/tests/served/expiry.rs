use std::{
    fs::File,
    path::Path,
    time::{Duration, SystemTime},
};

use tempfile::tempdir;
use twinmarket_mailbox::{Limits, Mailbox};

use crate::support::*;

fn age(dir: &Path, place: &str, blob: &[u8], days: u64) {
    let file = File::options().write(true).open(dir.join(place).join(name(blob))).unwrap();
    file.set_modified(SystemTime::now() - Duration::from_secs(days * 24 * 3600)).unwrap();
}

#[tokio::test]
async fn expiry_spares_what_is_in_use_and_what_audits_and_sales_need_for_good() {
    let dir = tempdir().unwrap();
    let passing = ["answers/m/1", "federations/c/1/1/reports", "federations/c/1/1/checks"];
    let lasting = ["proving-keys", "settings", "models", "federations/c/1/1/transcript", "other"];
    let folder = Mailbox::folder(dir.path());
    for place in passing.into_iter().chain(lasting) {
        for (blob, days) in [(&b"old"[..], 1000), (b"of a long round", 61), (b"renewed", 1000)] {
            folder.put(place, blob.into()).await.unwrap();
            age(dir.path(), place, blob, days);
        }
    }
    let server = Running::start(dir.path(), limits(|it| it.expiry = Duration::MAX)).await;
    for place in passing {
        server.mailbox.put(place, b"renewed".into()).await.unwrap();
    }
    server.stop().await;

    let server = Running::start(dir.path(), Limits::default()).await;
    for place in passing {
        let names = server.mailbox.names(place, 9).await.unwrap().hashes;
        assert!(names.len() == 2 && !names.contains(&hash(b"old")), "{place}");
    }
    for place in lasting {
        assert_eq!(server.mailbox.names(place, 9).await.unwrap().hashes.len(), 3, "{place}");
    }
}

#[tokio::test]
async fn a_running_server_removes_what_expires_with_its_folders_and_reuses_the_room() {
    let dir = tempdir().unwrap();
    let brief = limits(|it| (it.expiry, it.max_total) = (Duration::from_secs(1), 4 * 4096));
    let server = Running::start(dir.path(), brief).await;
    server.mailbox.put("answers/m/1", vec![1]).await.unwrap();
    until(|| !dir.path().join("answers").exists()).await;
    server.mailbox.put("answers/m/2", vec![2]).await.unwrap();
}
