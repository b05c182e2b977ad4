"""Prints the CPU seconds of one round of Flower's SecAgg+, with every party in this process.

Its arguments are the counts of clients and of parameters. There is no network and no training.
"""

import json
import logging
import sys
import time
from collections.abc import Iterable
from copy import deepcopy
from typing import Any

import numpy as np
from flwr.app import Context, Message, RecordDict
from flwr.client import NumPyClient
from flwr.client.mod import secaggplus_mod
from flwr.clientapp import ClientApp
from flwr.common import NDArrays, ndarrays_to_parameters
from flwr.server import LegacyContext, ServerConfig
from flwr.server.strategy import FedAvg
from flwr.server.workflow import DefaultWorkflow, SecAggPlusWorkflow
from flwr.supercore.run import Run
from flwr.supercore.task_identity import TaskIdentity

SHARES, THRESHOLD = 7, 4
FIRST_NODE = 10
EXAMPLES = 1_000


class Site(NumPyClient):
    """A client whose update is ready."""

    def __init__(self, node: int, update: NDArrays) -> None:
        self.update = update
        self.state = Context(1, node, {}, RecordDict(), {})
        self.app = ClientApp(lambda context: self.to_client(), [secaggplus_mod])

    def fit(self, parameters: NDArrays, config: Any) -> tuple[NDArrays, int, dict[str, Any]]:
        return self.update, EXAMPLES, {}


class Switchboard:
    """As much of Flower's `Grid` as a round uses."""

    def __init__(self, sites: dict[int, Site]) -> None:
        self.sites = sites
        self.run = Run.create_empty(1)

    def get_node_ids(self) -> list[int]:
        return list(self.sites)

    def send_and_receive(self, messages: Iterable[Message], **_: Any) -> list[Message]:
        return [self.deliver(message) for message in messages]

    def deliver(self, message: Message) -> Message:
        # The mod takes a message apart, and the server sends one content to many.
        site = self.sites[message.metadata.dst_node_id]
        return site.app(deepcopy(message), site.state)


def time_round(clients: int, length: int) -> float:
    updates = np.random.default_rng(0).uniform(-1, 1, (clients, length))
    sites = {node: Site(node, [update]) for node, update in enumerate(updates, FIRST_NODE)}
    start = ndarrays_to_parameters([np.zeros(length)])
    strategy = FedAvg(fraction_evaluate=0, initial_parameters=start, min_available_clients=clients)
    server = LegacyContext(Context(1, 1, {}, RecordDict(), {}), ServerConfig(1), strategy)
    grid: Any = Switchboard(sites)

    started = time.process_time()
    DefaultWorkflow(SecAggPlusWorkflow(SHARES, THRESHOLD))(grid, server)
    seconds = time.process_time() - started

    [mean] = server.state.array_records["parameters"].to_numpy_ndarrays()
    np.testing.assert_allclose(mean, updates.mean(axis=0), atol=1e-4)
    return seconds


if __name__ == "__main__":
    logging.getLogger("flwr").setLevel(logging.ERROR)
    TaskIdentity.run_id = TaskIdentity.node_id = TaskIdentity.task_id = 1
    print(json.dumps({"cpu_seconds": time_round(int(sys.argv[1]), int(sys.argv[2]))}))
