"""Append a file of JSON Lines."""

from collections.abc import Mapping
from contextlib import nullcontext

import msgspec

from ledger.ports import Writer
from nemledger.accounts.appending import Receipt, append_numbered
from nemledger.common.partitions import Progress
from nemledger.common.sources import Source
from nemledger.intake.events.json_lines import EventFile


def append_file(
    ledger: Writer,
    source: Source | EventFile,
    *,
    encoding: str | None = None,
    recorded_by: str | None = None,
    expected_versions: Mapping[str, int] | None = None,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> Receipt:
    """As `append`, from a path or a binary stream of JSON Lines."""
    with nullcontext(source) if isinstance(source, EventFile) else EventFile(source, encoding) as file:
        file.on_progress = progress
        receipt = append_numbered(
            ledger, file, recorded_by=recorded_by, expected_versions=expected_versions, dry_run=dry_run
        )
        return msgspec.structs.replace(receipt, warnings=(*file.warnings, *receipt.warnings))
