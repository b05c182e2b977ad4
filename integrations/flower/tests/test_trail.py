"""A server that stops and starts again, or asks for what the trail cannot record."""

import shutil

import pytest
from flwr.app import ArrayRecord
from flwr.serverapp.strategy import FedAvg

from support import (
    EVERYONE,
    FIRST,
    InProcessGrid,
    assert_close,
    expected_model,
    make_sites,
    train,
)
from twinmarket_flower import RecordedStrategy, Trail, Twinmarket, TwinmarketError, receipts


class PowerCutError(Exception):
    pass


class DiesBeforeClosing(Twinmarket):
    def run(self, *arguments, **options):
        if "close" in arguments:
            raise PowerCutError
        return super().run(*arguments, **options)


def test_a_restarted_server_carries_on_wherever_it_stopped(chain, tmp_path):
    path = tmp_path / "trail"
    trail = Trail.start(path, ArrayRecord(FIRST), 2, chain.server)
    shutil.copy(path, tmp_path / "old copy")
    sites = make_sites("strategy", chain.mod(trail))

    def dies_while_collecting(site, message):
        raise PowerCutError

    with pytest.raises(PowerCutError):
        train("strategy", InProcessGrid(sites, dies_while_collecting), 2, trail)
    with pytest.raises(TwinmarketError, match="has not ended"):
        receipts(sites[0].context)[0].was_included(chain.reader)

    trail = Trail.resume(path, DiesBeforeClosing(**vars(chain.server)))
    with pytest.raises(PowerCutError):
        train("strategy", InProcessGrid(sites), 2, trail)
    assert chain.rounds(trail) == [("collecting", None)]

    trail = Trail.resume(path, chain.server)
    model = train("strategy", InProcessGrid(sites), trail.rounds_left(), trail)

    assert_close(model, expected_model(EVERYONE, EVERYONE), 1e-12)
    assert chain.rounds(trail) == [("completed", 4), ("completed", 4)]
    assert sorted(chain.inclusions(sites[0])) == [(1, False), (1, True), (2, True)]
    assert sites[1].calls == ["train", "train"]
    assert Trail.resume(path, chain.server).rounds_left() == 0
    with pytest.raises(TwinmarketError, match="does not hold the latest model"):
        Trail.resume(tmp_path / "old copy", chain.server)
    assert chain.reader.run("audit", "verify")["ok"]


def test_what_the_chain_would_refuse_is_refused_before_a_model_goes_out(chain, tmp_path):
    path, other = tmp_path / "trail", ArrayRecord(expected_model(EVERYONE))
    trail = Trail.start(path, ArrayRecord(FIRST), 1, chain.server)
    sites = make_sites("strategy")

    with pytest.raises(TwinmarketError, match=r"Use Trail\.resume"):
        Trail.start(path, other, 1, chain.server)
    for api in ("strategy", "workflow"):
        with pytest.raises(TwinmarketError, match=r"has 2 rounds, and federation \d+ has 1 left"):
            train(api, InProcessGrid(sites), 2, trail)
    with pytest.raises(TwinmarketError, match="latest"):
        RecordedStrategy(FedAvg(), trail).start(InProcessGrid(sites), other, 1)
    with pytest.raises(TwinmarketError, match="No round is open"):
        trail.close_round([], None)
    assert all(site.calls == [] for site in sites)

    trail.open_round(trail.model())
    with pytest.raises(TwinmarketError, match="no client's update"):
        trail.close_round([], other)
    trail.close_round([], None)
    assert_close(trail.model().to_numpy_ndarrays(), FIRST, 0)
    assert trail.coordinator().lower() == chain.coordinator.lower()
    assert trail.finish() is None


def test_a_strategy_with_its_own_loop_is_not_silently_changed(tmp_path):
    class OwnLoop(FedAvg):
        def start(self, grid, initial_arrays):
            return super().start(grid, initial_arrays, num_rounds=7)

    with pytest.raises(TypeError, match="OwnLoop has its own `start`"):
        RecordedStrategy(OwnLoop(), Trail(tmp_path / "trail", 1, Twinmarket()))


def test_a_missing_or_damaged_file_is_named(tmp_path):
    (tmp_path / "damaged").write_text("not an archive")
    for name in ("missing", "damaged"):
        with pytest.raises(TwinmarketError, match=f"Cannot read the trail in .*{name}"):
            Trail.resume(tmp_path / name)
