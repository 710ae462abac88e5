"""What gateways and the server say to each other. docs/formats.md describes the bytes."""

from soffit_core.wire._blocks import (
    MAX_BLOCK_BYTES,
    BadBlock,
    Loss,
    block_id,
    decode_block,
    encode_frame,
    encode_loss,
)
from soffit_core.wire._columns import decimal_steps, pack_columns, unpack_columns
from soffit_core.wire._frames import join_frames, select
from soffit_core.wire._messages import Address, Receipt, topic_filter
from soffit_core.wire._names import SensorName, StoredName, check_name, check_sensor_name
from soffit_core.wire._summaries import summarise

__all__ = [
    "MAX_BLOCK_BYTES",
    "Address",
    "BadBlock",
    "Loss",
    "Receipt",
    "SensorName",
    "StoredName",
    "block_id",
    "check_name",
    "check_sensor_name",
    "decimal_steps",
    "decode_block",
    "encode_frame",
    "encode_loss",
    "join_frames",
    "pack_columns",
    "select",
    "summarise",
    "topic_filter",
    "unpack_columns",
]
