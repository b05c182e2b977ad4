"""Whole runs, through each of Flower's server APIs."""

import hashlib

import pytest
from flwr.app import ArrayRecord

from support import (
    EVERYONE,
    FIRST,
    InProcessGrid,
    assert_close,
    expected_model,
    make_sites,
    train,
)
from twinmarket_flower import Trail, TrailMod, model_hash

# SecAgg+ quantises to steps of 16 / 2^22 for each site.
TOLERANCE = {"strategy": 1e-12, "workflow": 1e-12, "secagg": 1e-4}


@pytest.mark.parametrize("api", TOLERANCE)
def test_a_recorded_run_gives_the_same_model_and_a_linked_history(api, chain, tmp_path):
    trail = Trail.start(tmp_path / "trail", ArrayRecord(FIRST), 2, chain.server, settings=b"lr=1")
    sites = make_sites(api, chain.mod(trail))

    model = train(api, InProcessGrid(sites), 2, trail, evaluate=True)

    assert_close(model, expected_model(EVERYONE, EVERYONE), TOLERANCE[api])
    assert_close(model, train(api, InProcessGrid(make_sites(api)), 2), 0)
    assert all(site.calls == ["train", "evaluate"] * 2 for site in sites)
    shown = chain.show(trail)
    first, second = shown["history"]
    assert first["model_in"] == model_hash(ArrayRecord(FIRST))
    assert first["model_in"] != first["model_out"] == second["model_in"]
    assert second["model_out"] == shown["model_hash"] == model_hash(ArrayRecord(model))
    assert (first["reports"], second["reports"], shown["state"]) == (4, 4, "finished")
    assert shown["settings"] == hashlib.sha256(b"lr=1").hexdigest()
    assert shown["model"] is not None
    assert trail.finish() == shown["model"]
    assert chain.inclusions(sites[0]) == [(1, True), (2, True)]
    assert chain.reader.run("audit", "verify")["ok"]


@pytest.mark.parametrize("api", TOLERANCE)
def test_a_failed_round_keeps_the_model_and_a_dropped_site_learns_of_it(api, chain, tmp_path):
    trail = Trail.start(tmp_path / "trail", ArrayRecord(FIRST), 2, chain.server)
    sites = make_sites(api, chain.mod(trail))
    # SecAgg+ fails with updates in hand when fewer than three arrive.
    lost_in_round = {1: (11, 12) if api == "secagg" else EVERYONE, 2: (12,)}

    def loses(site, message):
        return message.content.array_records and site.node in lost_in_round[len(site.calls)]

    model = train(api, InProcessGrid(sites, loses), 2, trail)

    assert_close(model, expected_model((11, 13, 14)), TOLERANCE[api])
    assert chain.rounds(trail) == [("failed", 0), ("completed", 3)]
    assert chain.inclusions(sites[1]) == [(1, False), (2, False)]
    assert chain.inclusions(sites[2]) == [(1, False), (2, True)]


def test_a_site_that_drops_after_its_masked_update_is_still_included(chain, tmp_path):
    trail = Trail.start(tmp_path / "trail", ArrayRecord(FIRST), 1, chain.server)
    sites = make_sites("secagg", chain.mod(trail))

    def loses(site, message):
        return site.node == 11 and message.content["secaggplus_configs"]["stage"] == "unmask"

    model = train("secagg", InProcessGrid(sites, loses), 1, trail)

    assert_close(model, expected_model(EVERYONE), TOLERANCE["secagg"])
    assert chain.inclusions(sites[0]) == [(1, True)]


def test_a_refusal_or_a_failed_fit_is_not_listed_as_an_update(chain, tmp_path):
    trail = Trail.start(tmp_path / "trail", ArrayRecord(FIRST), 1, chain.server)

    def fails_at_one_site(message, context, call_next):
        reply = call_next(message, context)
        if context.node_id == 12:
            reply.content["fitres.status"]["code"] = 3
        return reply

    sites = make_sites("workflow", chain.mod(trail), fails_at_one_site)
    sites[0] = make_sites("workflow", TrailMod(trail.federation, "0x" + "1" * 40, chain.reader))[0]

    model = train("workflow", InProcessGrid(sites), 1, trail)

    assert_close(model, expected_model((13, 14)), TOLERANCE["workflow"])
    assert chain.rounds(trail) == [("completed", 2)]
    assert sites[0].calls == []
    assert chain.inclusions(sites[1]) == [(1, False)]
