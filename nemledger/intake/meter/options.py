"""What a user can say about a meter file, where its content does not."""

from typing import Literal

from ledger.errors import refusal
from nemledger.intake.grid.options import TextOptions, require_one_of

Unit = Literal["kWh", "Wh", "MWh", "kW", "W", "MW"]
StampKind = Literal["start", "end"]


class MeterOptions(TextOptions, frozen=True, kw_only=True):
    """A column is named by its header, or by its number from 1. `timezone` is that of the file's clock times.

    `stamps` says which end of its interval a row's only time marks. `merged_hour` says that the hour which
    clocks repeat is given once, with the energy of both passes. `trust_spacing` says that each reading lasts until
    the next, whatever duration the file states.
    """

    timezone: str | None = None
    unit: Unit | None = None
    stamps: StampKind | None = None
    merged_hour: bool = False
    usage_points: tuple[str, ...] = ()
    date_column: str | None = None
    time_column: str | None = None
    end_column: str | None = None
    delivered_column: str | None = None
    received_column: str | None = None
    net_column: str | None = None
    trust_spacing: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_one_of(Unit, self.unit, "--unit")
        require_one_of(StampKind, self.stamps, "--stamps")
        if isinstance(self.usage_points, str):
            raise refusal("usage_points is a list of names", "Wrap one name in a list")
        if len(set(self.energy_columns)) < len(self.energy_columns):
            raise refusal("one column is named for two directions", "Name a signed column with --net-column alone")

    @property
    def energy_columns(self) -> list[str]:
        return [named for named in (self.delivered_column, self.received_column, self.net_column) if named]
