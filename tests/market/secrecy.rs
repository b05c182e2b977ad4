//! Neither the chain nor the mailbox holds the answer or a day's value in readable form.

use crate::support::*;

/// The numbers one after another, in each way that a program might write them.
fn spellings(numbers: &[i64]) -> Vec<Vec<u8>> {
    let needed =
        numbers.iter().map(|number| 8 - number.leading_zeros() as usize / 8).max().unwrap();
    let mut all = Vec::new();
    // Under six bytes in all, a match could be chance.
    for width in
        [2, 4, 8, 16, 32].into_iter().filter(|width| *width >= needed && width * numbers.len() >= 6)
    {
        let little =
            |number: &i64| [&number.to_le_bytes()[..], &[0; 24]].concat()[..width].to_vec();
        all.push(numbers.iter().flat_map(little).collect());
        all.push(numbers.iter().flat_map(|number| little(number).into_iter().rev()).collect());
    }
    let decimal: Vec<String> = numbers.iter().map(i64::to_string).collect();
    all.extend([",", ", ", " ", "\n"].map(|separator| decimal.join(separator).into_bytes()));
    all
}

#[tokio::test]
async fn after_a_sale_only_the_buyer_can_read_anything() {
    let world = World::new().await;
    let order = world.settled(ask("1")).await;
    let noisy_sum = world.noisy_sum(order).await;
    let days: Vec<i64> = world.listing().await.snapshot.range.days().filter_map(steps_on).collect();
    let true_sum: i64 = days.iter().sum();

    // The key is public, so the locked answer must not be.
    let statement = world.statement(order).await;
    let opening = world.holdings.opening(statement.snapshot).unwrap().unwrap();
    let locked = opening.answer(&statement.request, statement.order_tag).unwrap().locked.to_bytes();
    let mut secrets: Vec<Vec<u8>> = locked.chunks(32).map(<[u8]>::to_vec).collect();
    secrets.extend(locked.chunks(32).map(|word| word.iter().rev().copied().collect()));
    secrets.extend([spellings(&[noisy_sum]), spellings(&[true_sum])].concat());
    secrets.extend(days.chunks_exact(3).step_by(20).flat_map(spellings));

    let public =
        ["chain", "mailbox/answers"].iter().flat_map(|dir| files_in(&world.dir.path().join(dir)));
    let public: Vec<u8> = public.flat_map(|(_, bytes)| bytes).collect();
    assert!(contains(&public, &statement.key.to_bytes()), "the search finds what is public");
    assert!(spellings(&[1_000_000_000_000_000_000]).iter().any(|price| contains(&public, price)));
    for secret in &secrets {
        assert!(!contains(&public, secret), "{}", hex::encode(secret));
    }

    // One day's value is too short to search for, so look at each word that the contract logged.
    for entry in world.evidence().await.entries {
        for word in
            abi::Logged::into_solidity(entry).1.chunks(32).filter(|word| word[..24] == [0; 24])
        {
            let number = i64::from_be_bytes(word[24..].try_into().unwrap());
            assert!(!days.contains(&number) && number != noisy_sum && number != true_sum);
        }
    }
}

#[tokio::test]
async fn a_commitment_is_blinded_so_that_a_guess_at_the_data_cannot_be_checked() {
    let world = World::importing(None).await;
    assert_ne!(world.draft().snapshot().commitment, world.draft().snapshot().commitment);
}
