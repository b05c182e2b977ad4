//! The buyer and the owner are told the same about an offer that approval can no longer help.

use serde_json::json;

use crate::{home::Home, sale::pick};

#[test]
fn an_offer_awaits_approval_only_while_the_budget_has_room_for_it() {
    let home = Home::with_listing();
    let offer = "offer make 2 --mean steps --epsilon 1 --purpose research --account buyer";
    for line in [
        "listing create --price 1 --budget 1 --account owner",
        "consent grant 2 --to anyone --metrics steps --purpose research --needs-approval --account owner",
        offer,
        offer,
        "offer approve 1 --account owner",
        "relayer run --once --pace 0s --account owner",
    ] {
        home.json(line);
    }
    let assert_second_awaits = |expected: bool| {
        let collected = home.json("offer collect 2 --account buyer");
        let listed = home.json("offer list --account owner");
        let listed = listed.as_array().unwrap().iter().find(|row| row["order"] == 2).unwrap();
        for shown in [&collected, listed] {
            assert_eq!(pick(shown, &["state", "awaits_approval"]), json!(["offered", expected]));
        }
    };
    assert_second_awaits(true);

    assert_eq!(home.json("offer collect 1 --account buyer")["state"], "confirmed");
    assert_second_awaits(false);
    home.assert_fails("offer approve 2 --account owner", 1, &["[BudgetExhausted]"]);

    home.json("offer decline 1 --account owner");
    assert_second_awaits(true);
}
