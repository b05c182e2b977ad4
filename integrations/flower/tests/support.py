"""Real Flower apps in one process, on a task whose right answer is simple arithmetic."""

from dataclasses import dataclass

import numpy as np
from flwr.app import ArrayRecord, Context, Message, MetricRecord, RecordDict
from flwr.client import NumPyClient
from flwr.client.mod import secaggplus_mod
from flwr.clientapp import ClientApp
from flwr.common import ndarrays_to_parameters
from flwr.common.serde import (
    context_from_proto,
    context_to_proto,
    message_from_proto,
    message_to_proto,
)
from flwr.server import LegacyContext, ServerConfig
from flwr.server.strategy import FedAvg as LegacyFedAvg
from flwr.server.workflow import DefaultWorkflow, SecAggPlusWorkflow
from flwr.serverapp import Grid
from flwr.serverapp.strategy import FedAvg
from flwr.supercore.run import Run

from twinmarket_flower import (
    RecordedStrategy,
    RecordedWorkflow,
    TrailMod,
    Twinmarket,
    receipts,
)

# Each site moves the model half way to its own target.
TARGETS = {11: 1.0, 12: -2.0, 13: 4.0, 14: 0.5}
EXAMPLES = {11: 100, 12: 200, 13: 300, 14: 400}
EVERYONE = tuple(TARGETS)
FIRST = [np.array([[0.0, 1.0], [2.0, 3.0]]), np.array([-1.0])]


def expected_model(*rounds):
    """The weighted mean, worked out without Flower. Each round is the sites that count in it."""
    model = FIRST
    for sites in rounds:
        target = sum(TARGETS[it] * EXAMPLES[it] for it in sites) / sum(EXAMPLES[it] for it in sites)
        model = [(array + target) / 2 for array in model]
    return model


def assert_close(model, expected, tolerance):
    for array, other in zip(model, expected, strict=True):
        np.testing.assert_allclose(array, other, rtol=0, atol=tolerance)


@dataclass
class Chain:
    server: Twinmarket
    rival: Twinmarket
    reader: Twinmarket
    coordinator: str

    def mod(self, trail, **options):
        return TrailMod(trail.federation, self.coordinator, self.reader, **options)

    def show(self, trail):
        return self.reader.run("federation", "show", trail.federation)

    def rounds(self, trail):
        return [(it["state"], it["reports"]) for it in self.show(trail)["history"]]

    def inclusions(self, site):
        return [(it.round, it.was_included(self.reader)) for it in receipts(site.context)]


class Site(NumPyClient):
    """A client with either of Flower's APIs, which notes each call that reaches its code."""

    def __init__(self, node, mods, *, legacy=False, node_config=None, run_config=None):
        self.node = node
        self.calls = []
        self.context = Context(1, node, node_config or {}, RecordDict(), run_config or {})
        if legacy:
            self.app = ClientApp(lambda context: self.to_client(), mods)
            return
        self.app = ClientApp(mods=mods)
        self.app.train()(self.on_train)
        self.app.train("finetune")(self.on_train)
        self.app.evaluate()(self.on_evaluate)
        self.app.query()(self.on_query)

    def fit(self, parameters, config):
        self.calls.append("train")
        return [(array + TARGETS[self.node]) / 2 for array in parameters], EXAMPLES[self.node], {}

    def evaluate(self, parameters, config):
        self.calls.append("evaluate")
        return 0.0, EXAMPLES[self.node], {}

    def on_train(self, message, context):
        update, examples, _ = self.fit(message.content["arrays"].to_numpy_ndarrays(), {})
        records = {"arrays": ArrayRecord(update), "fit": MetricRecord({"num-examples": examples})}
        return Message(RecordDict(records), reply_to=message)

    def on_evaluate(self, message, context):
        loss, examples, _ = self.evaluate(message.content["arrays"].to_numpy_ndarrays(), {})
        metrics = MetricRecord({"loss": loss, "num-examples": examples})
        return Message(RecordDict({"test": metrics}), reply_to=message)

    def on_query(self, message, context):
        self.calls.append("query")
        return Message(RecordDict(), reply_to=message)

    def receive(self, message):
        """Handle a message. It, the reply and the context go through Flower's wire format."""
        reply = self.app(message_from_proto(message_to_proto(message)), self.context)
        self.context = context_from_proto(context_to_proto(self.context))
        return message_from_proto(message_to_proto(reply))

    def ask(self, message_type, records):
        return self.receive(Message(RecordDict(records), self.node, message_type))


class InProcessGrid(Grid):
    """Delivers every message, and loses the replies that `loses(site, message)` picks."""

    def __init__(self, sites, loses=lambda site, message: False):
        self.sites = {site.node: site for site in sites}
        self.loses = loses
        self.replies = {}
        self.set_run(Run.create_empty(1))

    def set_run(self, run):
        self._run = run

    @property
    def run(self):
        return self._run

    def create_message(self, content, message_type, dst_node_id, group_id, ttl=None):
        return Message(content, dst_node_id, message_type, group_id=group_id, ttl=ttl)

    def get_node_ids(self):
        return list(self.sites)

    def push_messages(self, messages):
        # A fixed order makes floating-point sums repeat exactly.
        for message in sorted(messages, key=lambda it: it.metadata.dst_node_id):
            site = self.sites[message.metadata.dst_node_id]
            reply = site.receive(message)
            if not self.loses(site, message):
                self.replies[str(site.node)] = reply
        return list(self.replies)

    def pull_messages(self, message_ids):
        return [self.replies.pop(it) for it in message_ids]

    def send_and_receive(self, messages, *, timeout=None):
        return self.pull_messages(self.push_messages(messages))


def make_sites(api, *mods):
    mods = [*mods, secaggplus_mod] if api == "secagg" else list(mods)
    return [Site(node, mods, legacy=api != "strategy") for node in EVERYONE]


def train(api, grid, rounds, trail=None, *, evaluate=False):
    """Run FedAvg through "strategy", "workflow" or "secagg", and return the last model."""
    first = trail.model() if trail else ArrayRecord(FIRST)
    if api == "strategy":
        strategy = FedAvg(fraction_evaluate=float(evaluate))
        strategy = RecordedStrategy(strategy, trail) if trail else strategy
        return strategy.start(grid, first, rounds).arrays.to_numpy_ndarrays()

    # SecAgg+ rounds at random when it quantises.
    np.random.seed(1)
    fit = SecAggPlusWorkflow(num_shares=4, reconstruction_threshold=3) if api == "secagg" else None
    strategy = LegacyFedAvg(
        fraction_evaluate=float(evaluate),
        initial_parameters=ndarrays_to_parameters(first.to_numpy_ndarrays()),
    )
    context = LegacyContext(Context(1, 1, {}, RecordDict(), {}), ServerConfig(rounds), strategy)
    (RecordedWorkflow(trail, fit) if trail else DefaultWorkflow(fit))(grid, context)
    return context.state["parameters"].to_numpy_ndarrays()
