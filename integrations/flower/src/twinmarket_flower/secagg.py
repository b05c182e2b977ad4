"""Telling the messages of Flower's SecAgg+ apart."""

from flwr.app import RecordDict
from flwr.common.secure_aggregation.secaggplus_constants import RECORD_KEY_CONFIGS, Key, Stage

SECAGG_RECORD = RECORD_KEY_CONFIGS


def is_key_exchange(content: RecordDict) -> bool:
    """Whether a request is for one of the three stages that involve no model."""
    record = content.config_records.get(SECAGG_RECORD)
    stages = (Stage.SETUP, Stage.SHARE_KEYS, Stage.UNMASK)
    return record is not None and len(content) == 1 and record.get(Key.STAGE) in stages


def asks_for_masked_update(content: RecordDict) -> bool:
    """Whether a request is for the stage that trains, as the server wrote it."""
    record = content.config_records.get(SECAGG_RECORD)
    return (
        record is not None
        and set(record) == {Key.STAGE, Key.CIPHERTEXT_LIST, Key.SOURCE_LIST}
        and record[Key.STAGE] == Stage.COLLECT_MASKED_VECTORS
    )


def holds_masked_update(content: RecordDict) -> bool:
    """Whether a reply carries a masked vector."""
    record = content.config_records.get(SECAGG_RECORD)
    return record is not None and Key.MASKED_PARAMETERS in record
