"""The operations on the rate book: its programs and rates, and the files that they come in."""

import io
from collections.abc import Callable
from datetime import date
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta
from msgspec.structs import asdict

from ledger.errors import refusal
from nemledger.intake.grid.options import TextOptions
from nemledger.intake.rates.publishing import RateReceipt
from nemledger.rate_book.catalogue import ProgramRules
from nemledger.rate_book.rate_sheets import RateSheet
from nemledger.reports.text import safe_file_name
from nemledger.web import work
from nemledger.web.api.operation import TOML, Call, Download
from nemledger.web.api.parameters import DryRun, Moment
from nemledger.web.doors import API
from nemledger.web.queries import moment


class Programs(msgspec.Struct, frozen=True):
    programs: list[ProgramRules]


class Rates(msgspec.Struct, frozen=True):
    rates: list[RateSheet]


class ProgramQuery(msgspec.Struct, frozen=True):
    program: str | None = None
    format: Literal["json", "toml"] = "json"


class RateQuery(msgspec.Struct, frozen=True):
    rate: str | None = None
    as_of: Moment | None = None


class FileQuery(msgspec.Struct, frozen=True, kw_only=True):
    encoding: str | None = None
    correct: bool = False
    dry_run: DryRun = False


class RateFileQuery(FileQuery, frozen=True, kw_only=True):
    rate: str | None = None
    effective: date | None = None


class UrdbQuery(FileQuery, frozen=True, kw_only=True):
    rate: str
    effective: date
    label: Annotated[str, Meta(description="Which of the file's rates.")] | None = None
    ignore: Annotated[tuple[str, ...], Meta(description="A field that cannot be priced, to leave out.")] = ()
    tiers: Annotated[Literal["shared", "separate"], Meta(description="Whether periods share their tiers.")] | None = (
        None
    )
    period_names: Annotated[tuple[str, ...], Meta(description="A name for each period, in order.")] = ()
    holidays: tuple[date, ...] = ()
    program: str | None = None


class PricesQuery(TextOptions, frozen=True, kw_only=True):
    effective: date
    program: str | None = None
    correct: bool = False
    dry_run: DryRun = False


async def programs(call: Call, query: ProgramQuery) -> Programs | Download:
    """Each program's rules, with their clauses. As TOML, one program in a file that can be imported."""
    if query.format == "json":
        return Programs(await work.read(call.ledger.programs, query.program))
    if query.program is None:
        raise refusal("a file holds one program", "Name it", field="program")
    text = await work.read(call.ledger.program_toml, query.program)
    return Download(safe_file_name(query.program, ".toml"), text.encode(), TOML)


async def rates(call: Call, query: RateQuery) -> Rates:
    """Each rate, with its versions."""
    ledger = call.ledger
    return Rates(await work.read(lambda: ledger.rates(query.rate, moment(ledger, "as_of", query.as_of))))


async def import_program(call: Call, query: FileQuery) -> RateReceipt:
    """Store a program's TOML file, with any amendments, prices and rates that it holds."""
    return await _stored(call, call.ledger.import_program, **asdict(query))


async def import_rate(call: Call, query: RateFileQuery) -> RateReceipt:
    """Store the rates of a TOML file."""
    return await _stored(call, call.ledger.import_rate, **asdict(query))


async def import_urdb(call: Call, query: UrdbQuery) -> RateReceipt:
    """Store a rate from the Utility Rate Database."""
    return await _stored(call, call.ledger.import_urdb, **asdict(query))


async def import_export_prices(call: Call, query: PricesQuery) -> RateReceipt:
    """Store a spreadsheet of export prices by month and hour."""
    own = {name: value for name, value in asdict(query).items() if name not in TextOptions.__struct_fields__}
    return await _stored(call, call.ledger.import_export_prices, text=query, **own)


async def _stored(call: Call, store: Callable[..., RateReceipt], **options: Any) -> RateReceipt:
    receipt = await work.write(store, io.BytesIO(call.body), recorded_by=call.token.name, **options)
    return msgspec.structs.replace(receipt, warnings=tuple(map(API.worded, receipt.warnings)))
