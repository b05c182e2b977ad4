"""How the program's failures reach Python."""

from dataclasses import replace

import pytest

from twinmarket_flower import Receipt, TwinmarketError

START = ("federation", "record", "start", "--rounds=1", "--model", "ab" * 32)


def test_the_password_comes_from_the_environment_and_never_from_a_prompt(chain, monkeypatch):
    server = replace(chain.server, password_file=None)
    with pytest.raises(TwinmarketError, match=r"status 1: .*A password is needed"):
        server.run(*START)
    monkeypatch.setenv("TWINMARKET_PASSWORD", chain.server.password_file.read_text().strip())
    assert server.run(*START)["coordinator"].lower() == chain.coordinator.lower()


def test_a_failure_to_look_is_not_taken_for_being_left_out(chain):
    with pytest.raises(TwinmarketError, match=r"federation check 999.*status 1"):
        Receipt(999, 1, "ab" * 32, b"").was_included(chain.reader)


def test_a_slow_command_is_stopped(chain):
    with pytest.raises(TwinmarketError, match=r"took more than 0\.001 s"):
        replace(chain.server, timeout=0.001).run(*START)
