"""The client's mod: nothing reaches the app until it agrees with the chain.

It replies with an error, and does not call the app, unless all of these hold:

- The chain can be read, and the federation has the expected coordinator.
- Every `ArrayRecord`, in any type of message, is the federation's latest model.
- A message to train or evaluate holds a model, and one to train comes in an open round.
- Every other value is one number, one boolean or at most 256 characters of text. To admit more,
  name its key in `twinmarket-unchecked-settings="a,b"` or `unchecked_settings`.

The node config may also set `twinmarket-program`, `twinmarket-home` and `twinmarket-chain`. Where
there is no node config, as in a simulation, use `TrailMod(federation, coordinator, Twinmarket())`.

The three SecAgg+ stages that hold no model go straight to Flower's `secaggplus_mod`, and to no
other mod or handler. In the fourth, an update that is not masked is not sent.

Receipts last as long as the run. For afterwards, the mod logs the `twinmarket federation check`
command that asks the same question.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from logging import ERROR, INFO
from typing import NoReturn, Self

from flwr.app import Context, Error, Message, MessageType, UserConfig
from flwr.client.mod import secaggplus_mod
from flwr.clientapp.typing import ClientAppCallable
from flwr.common import log
from flwr.common.constant import ErrorCode

from .admission import (
    RefusedError,
    check_coordinator,
    check_models,
    check_settings,
    collecting_round,
)
from .program import Twinmarket, TwinmarketError
from .receipt import Receipt, keep
from .salt import add_salt
from .secagg import asks_for_masked_update, holds_masked_update, is_key_exchange


@dataclass(frozen=True)
class TrailMod:
    """A mod that admits only the latest model of one federation, run by one coordinator.

    Put it first in `mods`, so that it sees what arrives and hashes what really leaves.
    `unchecked_settings` names config keys that may hold lists, bytes or long text.
    """

    federation: int
    coordinator: str
    twinmarket: Twinmarket = field(default_factory=Twinmarket)
    unchecked_settings: Collection[str] = ()

    def __post_init__(self) -> None:
        if type(self.federation) is not int or self.federation < 1:
            raise ValueError(f"The federation must be a number from 1, not {self.federation!r}.")
        if not re.fullmatch("0x[0-9a-fA-F]{40}", self.coordinator):
            raise ValueError(f"The coordinator must be a 0x address, not {self.coordinator!r}.")
        if isinstance(self.unchecked_settings, str):
            raise ValueError("unchecked_settings must be a list of keys, not one string.")

    @classmethod
    def from_node_config(cls, config: UserConfig) -> Self:
        """Read the `twinmarket-*` keys that the node's operator set."""

        def optional(name: str) -> str | None:
            value = config.get(f"twinmarket-{name}")
            return None if value is None else str(value)

        federation, coordinator = optional("federation"), optional("coordinator")
        if federation is None or not federation.isdecimal() or coordinator is None:
            raise ValueError(
                "The node config needs twinmarket-federation, a number, and twinmarket-coordinator."
            )
        program = optional("program") or Twinmarket.program
        twinmarket = Twinmarket(program, home=optional("home"), chain=optional("chain"))
        unchecked = (optional("unchecked-settings") or "").replace(",", " ").split()
        return cls(int(federation), coordinator, twinmarket, unchecked)

    def __call__(self, message: Message, context: Context, call_next: ClientAppCallable) -> Message:
        try:
            return self._handle(message, context, call_next)
        except RefusedError as refusal:
            reason = f"twinmarket refused the message: {refusal}."
            log(ERROR, "%s", reason)
            return Message(Error(ErrorCode.MOD_FAILED_PRECONDITION, reason), reply_to=message)

    def _handle(self, message: Message, context: Context, call_next: ClientAppCallable) -> Message:
        if is_key_exchange(message.content):
            # These stages carry bytes that no hash covers, so they never get as far as the app.
            return secaggplus_mod(message, context, _refuse_to_pass_on)

        # Asked now, as secaggplus_mod takes the stage out of the message.
        must_be_masked = asks_for_masked_update(message.content)
        training_round = self._admit(message)
        reply = call_next(message, context)
        if training_round is None or not reply.has_content():
            return reply
        if must_be_masked and not holds_masked_update(reply.content):
            raise RefusedError("the round uses SecAgg+, and secaggplus_mod is not in `mods`")

        receipt = Receipt(self.federation, training_round, *add_salt(reply))
        keep(receipt, context)
        log(
            INFO,
            "Look this update up with: twinmarket federation check %d --round %d --update %s",
            receipt.federation,
            receipt.round,
            receipt.update,
        )
        return reply

    def _admit(self, message: Message) -> int | None:
        """Refuse the message, or return the round that it trains in, if it trains."""
        category = message.metadata.message_type.partition(".")[0]
        check_settings(message.content, self.unchecked_settings)
        if not message.content.array_records:
            if category in (MessageType.TRAIN, MessageType.EVALUATE):
                raise RefusedError(f"it asks to {category}, and holds no model to check")
            return None
        try:
            status = self.twinmarket.status(self.federation)
        except TwinmarketError as error:
            # The cause may name local files, so it stays in the client's log.
            log(ERROR, "%s", error)
            raise RefusedError(f"federation {self.federation} could not be read") from error
        check_coordinator(status, self.coordinator)
        check_models(message.content, status)
        return collecting_round(status) if category == MessageType.TRAIN else None


def twinmarket_mod(message: Message, context: Context, call_next: ClientAppCallable) -> Message:
    """A `TrailMod` set up from the node config. The run config is the server's, and is not read."""
    return TrailMod.from_node_config(context.node_config)(message, context, call_next)


def _refuse_to_pass_on(message: Message, context: Context) -> NoReturn:
    raise RefusedError("a SecAgg+ stage came in a message that is not for training")
