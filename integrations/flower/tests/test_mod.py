"""What a client admits from a server that may not be honest."""

from dataclasses import replace

import pytest
from flwr.app import ArrayRecord, ConfigRecord, MetricRecord
from flwr.client.mod import secaggplus_mod
from flwr.common.constant import ErrorCode

from support import EVERYONE, FIRST, InProcessGrid, Site, expected_model, make_sites, train
from twinmarket_flower import Trail, TrailMod, receipts, twinmarket_mod, update_hash

OLDER = ArrayRecord(FIRST)
LATEST = ArrayRecord(expected_model(EVERYONE))
OTHER = ArrayRecord(expected_model((11,)))
WEIGHTS = [0.25, -1.5]


def secagg(stage, **values):
    return {"secaggplus_configs": ConfigRecord({"stage": stage, **values})}


COLLECT = secagg("collect_masked_vectors", ctxts=[b"share"], srcs=[12])


@pytest.fixture(scope="module")
def trail(chain, tmp_path_factory):
    """A federation whose second round is open."""
    trail = Trail.start(tmp_path_factory.mktemp("mod") / "trail", OLDER, 2, chain.server)
    trail.open_round(OLDER)
    trail.close_round(["ab" * 32], LATEST)
    trail.open_round(LATEST)
    return trail


@pytest.fixture(scope="module")
def rivals_trail(chain, tmp_path_factory):
    """A federation of another coordinator, with a round open on another model."""
    trail = Trail.start(tmp_path_factory.mktemp("mod") / "trail", OTHER, 1, chain.rival)
    trail.open_round(OTHER)
    return trail


def assert_refuses(site, message_type, records, reason):
    error = site.ask(message_type, records).error
    assert error.code == ErrorCode.MOD_FAILED_PRECONDITION
    assert reason in error.reason
    assert site.calls == []
    assert receipts(site.context) == []


REFUSALS = {
    "another model": ("train", {"arrays": OTHER}, "has the hash"),
    "an older model": ("train", {"arrays": OLDER}, "has the hash"),
    "in a named action": ("train.finetune", {"arrays": OTHER}, "has the hash"),
    "for evaluation": ("evaluate", {"arrays": OLDER}, "has the hash"),
    "in a query": ("query", {"arrays": OTHER}, "has the hash"),
    "in a second record": ("train", {"arrays": LATEST, "teacher": OTHER}, "in 'teacher'"),
    "no model to train": ("train.finetune", {"config": ConfigRecord({"lr": 1})}, "no model"),
    "no model to evaluate": ("evaluate", {}, "no model"),
    "as a list": ("train", {"arrays": LATEST, "c": ConfigRecord({"w": WEIGHTS})}, "could hold"),
    "as bytes": ("query", {"c": ConfigRecord({"w": b"\0\1"})}, "could hold"),
    "as text": ("train", {"arrays": LATEST, "c": ConfigRecord({"w": "0" * 257})}, "could hold"),
    "as metrics": ("train", {"arrays": LATEST, "m": MetricRecord({"w": WEIGHTS})}, "could hold"),
    "in the masked stage": ("train", {"arrays": OTHER, **COLLECT}, "has the hash"),
    "beside a key stage": ("train", {"arrays": OTHER, **secagg("setup")}, "no SecAgg+ stage"),
    "inside the masked stage": (
        "train",
        {"arrays": LATEST, **secagg("collect_masked_vectors", ctxts=[b""], srcs=[1], w=WEIGHTS)},
        "no SecAgg+ stage",
    ),
    "a key stage for the app": ("evaluate", secagg("setup", w=WEIGHTS), "not for training"),
}


@pytest.mark.parametrize(("message_type", "records", "reason"), REFUSALS.values(), ids=REFUSALS)
def test_no_other_model_reaches_the_app(message_type, records, reason, chain, trail):
    assert_refuses(Site(11, [chain.mod(trail)]), message_type, records, reason)


def test_the_latest_model_and_small_settings_are_admitted(chain, trail):
    site = Site(11, [chain.mod(trail, unchecked_settings=["milestones"])])
    config = ConfigRecord({"lr": 0.1, "epochs": 2, "optimiser": "sgd", "milestones": [3, 6]})

    for message_type in ("train.finetune", "evaluate"):
        assert site.ask(message_type, {"arrays": LATEST, "config": config}).has_content()
    assert site.ask("query", {"config": config}).has_content()

    assert site.calls == ["train", "evaluate", "query"]
    assert [(it.federation, it.round) for it in receipts(site.context)] == [(trail.federation, 2)]


def test_the_same_update_never_has_the_same_hash(chain, trail):
    site = Site(11, [chain.mod(trail)])
    for _ in range(2):
        site.ask("train", {"arrays": LATEST})
    guess = Site(11, []).ask("train", {"arrays": LATEST}).content

    first, second = receipts(site.context)
    assert first.update != second.update
    assert update_hash(guess, first.salt) == first.update


def test_another_coordinators_federation_is_refused(chain, rivals_trail):
    site = Site(11, [chain.mod(rivals_trail)])
    assert_refuses(site, "train", {"arrays": OTHER}, f"not by {chain.coordinator}")


def test_only_the_node_config_says_which_federation_to_trust(chain, trail, rivals_trail):
    own = {
        "twinmarket-federation": trail.federation,
        "twinmarket-coordinator": chain.coordinator,
        "twinmarket-program": str(chain.reader.program),
        "twinmarket-home": str(chain.reader.home),
        "twinmarket-chain": str(chain.reader.chain),
        "twinmarket-unchecked-settings": "labels, milestones",
    }
    servers = {
        "twinmarket-federation": rivals_trail.federation,
        "twinmarket-coordinator": rivals_trail.coordinator(),
    }
    site = Site(11, [twinmarket_mod], node_config=own, run_config=servers)

    assert_refuses(site, "train", {"arrays": OTHER, "c": ConfigRecord(servers)}, "has the hash")
    site.ask("train", {"arrays": LATEST, "c": ConfigRecord({"milestones": [3]})})
    assert site.calls == ["train"]
    with pytest.raises(ValueError, match="node config needs"):
        Site(11, [twinmarket_mod], run_config=own).ask("train", {"arrays": LATEST})


def test_no_one_trains_outside_a_round(chain, tmp_path):
    trail = Trail.start(tmp_path / "trail", OLDER, 1, chain.server)
    site = Site(11, [chain.mod(trail)])
    assert_refuses(site, "train", {"arrays": OLDER}, "no open round")
    trail.open_round(OLDER)
    trail.close_round([], None)
    assert_refuses(site, "train", {"arrays": OLDER}, "no open round")


def test_a_chain_that_cannot_be_read_admits_nothing(chain, trail, tmp_path, caplog):
    broken = replace(chain.reader, program=tmp_path / "absent")
    site = Site(11, [TrailMod(trail.federation, chain.coordinator, broken)])

    assert_refuses(site, "train", {"arrays": LATEST}, "could not be read")
    assert "absent" not in site.ask("train", {"arrays": LATEST}).error.reason
    assert "absent" in caplog.text


def test_a_secagg_round_on_an_older_model_trains_no_one(chain, trail):
    sites = make_sites("secagg", chain.mod(trail))
    train("secagg", InProcessGrid(sites), 1)
    assert all(site.calls == [] for site in sites)


def test_an_update_that_should_be_masked_never_leaves_unmasked(chain, trail):
    reply = Site(11, [chain.mod(trail)]).ask("train", {"arrays": LATEST, **COLLECT})
    assert "secaggplus_mod is not in `mods`" in reply.error.reason


def test_the_mod_says_so_when_it_is_behind_secagg(chain, trail, caplog):
    sites = [Site(node, [secaggplus_mod, chain.mod(trail)], legacy=True) for node in EVERYONE]
    # Flower's mod takes any reply from behind it for content.
    with pytest.raises(ValueError, match="content is None"):
        train("secagg", InProcessGrid(sites), 1)
    assert "not the first in `mods`" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((0, "0x" + "1" * 40), "number from 1"),
        (("--help", "0x" + "1" * 40), "number from 1"),
        ((1, "coordinator"), "0x address"),
        ((1, "0x" + "1" * 40, None, "milestones"), "list of keys"),
    ],
)
def test_bad_configuration_is_named(arguments, reason):
    with pytest.raises(ValueError, match=reason):
        TrailMod(*arguments)
