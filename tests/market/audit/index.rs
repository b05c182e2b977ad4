//! The index saves reading, and nothing that happens to it changes what is read.

use std::{
    fs,
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
};

use alloy_primitives::keccak256;
use codec::Encode;
use twinmarket_audit::{Index, IndexWarning};
use twinmarket_embedded::EmbeddedChain;
use twinmarket_node_client::{Chain, Error, Market};

use super::{data_of, history};
use crate::support::*;

fn index_of(world: &World) -> (Index, PathBuf) {
    let dir = world.dir.path().join("index");
    (Index::at(&dir), dir.join(hex::encode(world.market.id())))
}

/// The warnings of a reading, which must give what the chain alone gives.
async fn read(index: &Index, market: &Market) -> Vec<IndexWarning> {
    let reading = index.market_log(market).await.unwrap();
    let whole = market.view().await.unwrap().log_since(LogHead::default()).await.unwrap();
    assert_eq!(reading.content, whole.entries);
    reading.warnings
}

/// A file in the layout of audit's index/file.rs, whose hash is right for its entries.
fn file_of(entries: &[Entry], block: u64) -> Vec<u8> {
    let events: Vec<_> = entries.iter().cloned().map(abi::Logged::into_solidity).collect();
    let hash = events
        .iter()
        .fold([0; 32], |hash, (topic, data)| keccak256([&hash[..], topic, data].concat()).0);
    (*b"TMIX", 1_u16, entries.len() as u64, block, hash, events).encode()
}

#[tokio::test]
async fn a_second_reading_fetches_only_the_blocks_of_new_entries() {
    let world = history().await;
    let ((index, _), (tap, market)) = (index_of(&world), Tap::on(&world).await);
    let (blocks, address) = (Arc::new(AtomicUsize::new(0)), hex::encode(market.address().0));
    let counter = blocks.clone();
    tap.rewrite_storage(move |events| {
        counter.fetch_add(events.contains(&address).into(), Ordering::Relaxed);
        events
    });
    let entries_and_blocks = async || {
        let reading = index.market_log(&market).await.unwrap();
        assert_eq!(reading.content, world.evidence().await.entries);
        (reading.content.len(), blocks.swap(0, Ordering::Relaxed))
    };

    assert_eq!(entries_and_blocks().await, (9, 9));
    assert_eq!(entries_and_blocks().await, (9, 0));
    world.list_and_grant("1").await;
    assert_eq!(entries_and_blocks().await, (11, 2));
    assert_eq!(entries_and_blocks().await, (11, 0));
}

#[tokio::test]
async fn no_change_to_the_file_changes_the_log() {
    let world = history().await;
    let (index, path) = index_of(&world);
    assert!(read(&index, &world.market).await.is_empty());
    let sound = fs::read(&path).unwrap();

    // Every byte of the header but the version's, and a spread of the rest.
    let places = (0..4).chain(6..56).chain((56..sound.len()).step_by(97));
    let flipped = places.map(|place| {
        let mut bytes = sound.clone();
        bytes[place] ^= 0x81;
        bytes
    });
    let cut = [0, 5, 54, sound.len() / 2, sound.len() - 1].map(|length| sound[..length].to_vec());
    for damaged in flipped.chain(cut).chain([[&sound[..], &[0]].concat()]) {
        fs::write(&path, damaged).unwrap();
        let warnings = read(&index, &world.market).await;
        assert!(matches!(warnings[..], [IndexWarning::Damaged(_)]), "{warnings:?}");
        assert!(fs::read(&path).unwrap() == sound);
    }
}

#[tokio::test]
async fn a_forged_file_with_a_hash_to_match_is_found_out_and_kept() {
    let world = history().await;
    let (index, path) = index_of(&world);
    read(&index, &world.market).await;
    let evidence = world.evidence().await;
    let (entries, block) = (evidence.entries, evidence.state.status.log.block);
    assert!(file_of(&entries, block) == fs::read(&path).unwrap());

    let mut changed = entries.clone();
    changed[5].time.0 += 1;
    let without_sale = [&entries[..5], &entries[6..]].concat();
    for forged in [&changed[..], &changed[..7], &without_sale].map(|it| file_of(it, block)) {
        fs::write(&path, &forged).unwrap();
        let warnings = read(&index, &world.market).await;
        let [IndexWarning::Contradicted { sequence: 5, kept }] = &warnings[..] else {
            panic!("{warnings:?}")
        };
        assert!(fs::read(kept).unwrap() == forged);
        assert!(read(&index, &world.market).await.is_empty());
    }

    // A true start of the log that claims to reach the last block is still only a start.
    fs::write(&path, file_of(&entries[..4], block)).unwrap();
    assert!(read(&index, &world.market).await.is_empty());
}

#[tokio::test]
async fn a_lie_about_a_new_entry_is_refused_and_not_stored() {
    let world = history().await;
    let (index, path) = index_of(&world);
    read(&index, &world.market).await;
    let before = fs::read(&path).unwrap();

    world.market.revoke(&world.owner, GRANT).await.unwrap();
    let (newest, (tap, market)) =
        (world.evidence().await.entries.pop().unwrap(), Tap::on(&world).await);
    let (truth, lie) = (data_of(&newest), data_of(&Entry { time: Timestamp(1), ..newest }));
    tap.rewrite_storage(move |events| events.replace(&truth, &lie));
    assert!(matches!(index.market_log(&market).await, Err(Error::BrokenLog(_))));
    assert!(fs::read(&path).unwrap() == before);
}

#[tokio::test]
async fn a_chain_that_was_rolled_back_is_pointed_out() {
    let world = World::new().await;
    let (index, path) = index_of(&world);
    let old = world.dir.path().join("old");
    fs::create_dir(&old).unwrap();
    for (file, bytes) in files_in(&world.dir.path().join("chain")) {
        fs::write(old.join(file.file_name().unwrap()), bytes).unwrap();
    }
    world.market.revoke(&world.owner, GRANT).await.unwrap();
    read(&index, &world.market).await;
    let before = fs::read(&path).unwrap();

    let chain = Chain::connect(EmbeddedChain::open(&old).unwrap()).await.unwrap();
    let market = Market::at(&chain, world.market.address()).await.unwrap();
    assert!(matches!(
        read(&index, &market).await[..],
        [IndexWarning::ChainIsBehind { missing: 1 }]
    ));
    assert!(fs::read(&path).unwrap() == before);

    market.delist(&world.owner, LISTING).await.unwrap();
    let warnings = read(&index, &market).await;
    assert!(
        matches!(warnings[..], [IndexWarning::Contradicted { sequence: 3, .. }]),
        "{warnings:?}"
    );
}

#[tokio::test]
async fn a_later_format_or_a_folder_that_cannot_be_written_is_left_alone() {
    let world = World::new().await;
    let (index, path) = index_of(&world);
    fs::create_dir(path.parent().unwrap()).unwrap();
    fs::write(&path, b"TMIX\x02\0").unwrap();
    assert!(matches!(read(&index, &world.market).await[..], [IndexWarning::TooNew(_)]));
    assert!(matches!(
        read(&Index::at(&path), &world.market).await[..],
        [IndexWarning::Unusable(..)]
    ));
    assert_eq!(fs::read(&path).unwrap(), b"TMIX\x02\0");
}
