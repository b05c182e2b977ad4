"""The server's wrapper for Flower's message-based strategies."""

from collections.abc import Callable, Iterable
from logging import INFO

from flwr.app import ArrayRecord, ConfigRecord, Message, MetricRecord
from flwr.common import log
from flwr.serverapp import Grid
from flwr.serverapp.strategy import Result, Strategy

from .salt import take_salted_hash
from .trail import Trail


class RecordedStrategy(Strategy):
    """Runs `strategy` unchanged, and records each of its rounds in `trail`.

    It must be the outermost wrapper, so that the model it records is the one that goes out.
    """

    def __init__(self, strategy: Strategy, trail: Trail) -> None:
        if type(strategy).start is not Strategy.start:
            raise TypeError(
                f"{type(strategy).__name__} has its own `start`, which a wrapper would skip."
            )
        self.strategy = strategy
        self.trail = trail

    def start(
        self,
        grid: Grid,
        initial_arrays: ArrayRecord,
        num_rounds: int = 3,
        timeout: float = 3600,
        train_config: ConfigRecord | None = None,
        evaluate_config: ConfigRecord | None = None,
        evaluate_fn: Callable[[int, ArrayRecord], MetricRecord | None] | None = None,
    ) -> Result:
        """Run the rounds, and finish the federation. After an exception it can be resumed."""
        self.trail.check_room_for(num_rounds)
        result = super().start(
            grid, initial_arrays, num_rounds, timeout, train_config, evaluate_config, evaluate_fn
        )
        self.trail.finish()
        return result

    def configure_train(
        self, server_round: int, arrays: ArrayRecord, config: ConfigRecord, grid: Grid
    ) -> Iterable[Message]:
        self.trail.open_round(arrays)
        return self.strategy.configure_train(server_round, arrays, config, grid)

    def aggregate_train(
        self, server_round: int, replies: Iterable[Message]
    ) -> tuple[ArrayRecord | None, MetricRecord | None]:
        replies = list(replies)
        # Hashed first, as a strategy may clip or consume the replies in place.
        updates = [take_salted_hash(reply) for reply in replies if reply.has_content()]
        arrays, metrics = self.strategy.aggregate_train(server_round, replies)
        self.trail.close_round(updates, arrays)
        return arrays, metrics

    def configure_evaluate(
        self, server_round: int, arrays: ArrayRecord, config: ConfigRecord, grid: Grid
    ) -> Iterable[Message]:
        return self.strategy.configure_evaluate(server_round, arrays, config, grid)

    def aggregate_evaluate(
        self, server_round: int, replies: Iterable[Message]
    ) -> MetricRecord | None:
        return self.strategy.aggregate_evaluate(server_round, replies)

    def summary(self) -> None:
        log(INFO, "\t├──> Recorded as twinmarket federation %d", self.trail.federation)
        self.strategy.summary()
