"""One chain for the whole suite, with two accounts that can coordinate."""

import os
from dataclasses import replace

import pytest

# Flower reads these when it is first imported.
os.environ["FLWR_TELEMETRY_ENABLED"] = "0"
os.environ["FLWR_DISABLE_UPDATE_CHECK"] = "1"

from flwr.supercore.task_identity import TaskIdentity

from support import Chain
from twinmarket_flower import Twinmarket

TaskIdentity.run_id = TaskIdentity.node_id = TaskIdentity.task_id = 1


@pytest.fixture(scope="session")
def chain(tmp_path_factory):
    program = os.environ.get("TWINMARKET_BIN")
    if not program:
        pytest.fail("Set TWINMARKET_BIN to the path of the twinmarket program.")
    folder = tmp_path_factory.mktemp("twinmarket")
    password_file = folder / "password"
    password_file.write_text("a password for tests\n")

    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("TWINMARKET_")]:
            patch.delenv(name)
        signer = Twinmarket(program, home=folder / "server home", password_file=password_file)
        shared = signer.run("init")["chain"]
        address = signer.run("wallet", "new", "coordinator")["address"]
        signer.run("wallet", "new", "rival")
        yield Chain(
            server=replace(signer, account="coordinator"),
            rival=replace(signer, account="rival"),
            reader=Twinmarket(program, home=folder / "client home", chain=shared),
            coordinator=address,
        )
