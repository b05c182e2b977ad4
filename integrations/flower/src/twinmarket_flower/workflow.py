"""The server's wrapper for Flower's legacy workflows, SecAgg+ among them.

That API drops the names of arrays, so make the first model from a list. Leave out `fit_workflow`
for plain averaging.

    trail = Trail.resume("risk.trail")
    first = ndarrays_to_parameters(trail.model().to_numpy_ndarrays())
    strategy = FedAvg(initial_parameters=first)
    workflow = RecordedWorkflow(trail, fit_workflow=SecAggPlusWorkflow(3, 2))
    workflow(grid, LegacyContext(context, ServerConfig(trail.rounds_left()), strategy))
"""

from collections.abc import Iterable

from flwr.app import Context, Message, RecordDict
from flwr.common import Code
from flwr.compat.server.typing import Workflow
from flwr.proto.node_pb2 import NodeInfo
from flwr.server import LegacyContext
from flwr.server.workflow import DefaultWorkflow
from flwr.server.workflow.constant import MAIN_PARAMS_RECORD
from flwr.serverapp import Grid
from flwr.supercore.run import Run

from .salt import take_salted_hash
from .secagg import holds_masked_update
from .trail import Trail


class RecordedWorkflow(DefaultWorkflow):
    """A `DefaultWorkflow` that records each of its rounds in `trail`."""

    def __init__(
        self,
        trail: Trail,
        fit_workflow: Workflow | None = None,
        evaluate_workflow: Workflow | None = None,
    ) -> None:
        super().__init__(fit_workflow, evaluate_workflow)
        self.trail = trail
        self._unrecorded_fit, self.fit_workflow = self.fit_workflow, self._recorded_fit

    def __call__(self, grid: Grid, context: Context) -> None:
        """Run the rounds, and finish the federation. After an exception it can be resumed."""
        if isinstance(context, LegacyContext):
            self.trail.check_room_for(context.config.num_rounds)
        super().__call__(grid, context)
        self.trail.finish()

    def _recorded_fit(self, grid: Grid, context: Context) -> None:
        sent = context.state.array_records[MAIN_PARAMS_RECORD]
        self.trail.open_round(sent)
        watched = _UpdateWatcher(grid)
        self._unrecorded_fit(watched, context)
        # A fit workflow returns nothing: it shows success only by replacing the record.
        result = context.state.array_records[MAIN_PARAMS_RECORD]
        self.trail.close_round(watched.updates, None if result is sent else result)


class _UpdateWatcher(Grid):
    """A grid that notes the hash of each update coming through it.

    Under SecAgg+ the strategy is handed only the sum, so this is where single updates are seen.
    """

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.updates: list[str] = []

    def send_and_receive(
        self, messages: Iterable[Message], *, timeout: float | None = None
    ) -> Iterable[Message]:
        return self._watch(self._grid.send_and_receive(messages, timeout=timeout))

    def pull_messages(self, message_ids: Iterable[str]) -> Iterable[Message]:
        return self._watch(self._grid.pull_messages(message_ids))

    def push_messages(self, messages: Iterable[Message]) -> Iterable[str]:
        return self._grid.push_messages(messages)

    def create_message(
        self,
        content: RecordDict,
        message_type: str,
        dst_node_id: int,
        group_id: str,
        ttl: float | None = None,
    ) -> Message:
        return self._grid.create_message(content, message_type, dst_node_id, group_id, ttl)

    def get_node_ids(self) -> Iterable[int]:
        return self._grid.get_node_ids()

    def get_nodes(self) -> Iterable[NodeInfo]:
        return self._grid.get_nodes()

    def set_run(self, run: Run) -> None:
        self._grid.set_run(run)

    @property
    def run(self) -> Run:
        return self._grid.run

    def _watch(self, replies: Iterable[Message]) -> list[Message]:
        replies = list(replies)
        self.updates += [take_salted_hash(reply) for reply in replies if _is_update(reply)]
        return replies


def _is_update(reply: Message) -> bool:
    if not reply.has_content():
        return False
    status = reply.content.config_records.get("fitres.status")
    is_fitted = status is not None and status.get("code") == Code.OK.value
    return is_fitted or holds_masked_update(reply.content)
