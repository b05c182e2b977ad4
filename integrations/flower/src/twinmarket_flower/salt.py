"""How an update's salt travels from the client to the server, beside the update."""

import secrets

from flwr.app import ConfigRecord, Message, RecordDict

from .hashing import update_hash

_RECORD = "twinmarket.salt"
_SALT_BYTES = 32


def add_salt(reply: Message) -> tuple[str, bytes]:
    """Add a fresh salt to a client's reply, and return the update's hash and the salt."""
    salt = secrets.token_bytes(_SALT_BYTES)
    update = _without_salt(reply.content)
    reply.content = RecordDict({**update, _RECORD: ConfigRecord({"salt": salt})})
    return update_hash(update, salt), salt


def take_salted_hash(reply: Message) -> str:
    """Take the salt out of a reply, so that no strategy sees it, and return the update's hash."""
    record = reply.content.config_records.get(_RECORD)
    salt = None if record is None else record.get("salt")
    if not isinstance(salt, bytes) or len(salt) != _SALT_BYTES:
        # A client without the mod cannot look its update up, but must not be exposed by it.
        salt = secrets.token_bytes(_SALT_BYTES)
    reply.content = _without_salt(reply.content)
    return update_hash(reply.content, salt)


def _without_salt(content: RecordDict) -> RecordDict:
    return RecordDict({name: record for name, record in content.items() if name != _RECORD})
