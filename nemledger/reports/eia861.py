"""The figures for the net metering schedule of Form EIA-861, by technology and sector."""

from datetime import date
from decimal import Decimal

import msgspec

from ledger import capacity
from ledger.customer_generator import CustomerGenerator, Service
from ledger.ports import Reader
from nemledger.reports.billed import flagged_accounts, standing_bills
from nemledger.reports.model import Query, ReportColumn, ReportFlag, Row, Table, totals_of
from projections.bills.issued import statement_of
from tariffs.exact import ZERO, tidy
from tariffs.program import CustomerClass

_TECHNOLOGIES = {"solar": "photovoltaic", "wind": "wind"}
_SECTORS: dict[CustomerClass, str] = {
    "residential": "residential",
    "small_commercial": "commercial",
    "commercial": "commercial",
    "industrial": "industrial",
    "agricultural": "industrial",
}
_FIGURES = (
    ReportColumn("capacity_mw", "Capacity MW", "quantity"),
    ReportColumn("customers", "Customers", "integer"),
    ReportColumn("sold_back_mwh", "Sold back MWh", "quantity"),
    ReportColumn("compensated_mwh", "Paid as surplus MWh", "quantity"),
    ReportColumn("flagged_accounts", "Flagged accounts", "integer"),
    ReportColumn("credited_mwh", "Credited as exports MWh", "quantity"),
)
_COLUMNS = (ReportColumn("technology", "Technology"), ReportColumn("sector", "Sector"), *_FIGURES)
_NOTES = (
    "Capacity and customers are those in service on the last day. Capacity is as it was recorded: the form asks "
    "whether photovoltaic capacity is AC or DC, which the ledger does not know.",
    "Sold back is all energy received from customers, on the bills with a read date in the period. Paid as surplus "
    "is the net surplus that those bills compensated. Neither is complete where accounts are flagged.",
    "Credited as exports is the energy on export lines. Where all production is bought, it is more than was received.",
    "Agricultural accounts are industrial, and hybrid facilities are other. The ledger has no transportation class, "
    "and records neither storage nor virtual net metering.",
)


class _Tally(msgspec.Struct):
    kw: Decimal = ZERO
    customers: int = 0
    received_kwh: Decimal = ZERO
    compensated_kwh: Decimal = ZERO
    flagged: int = 0
    credited_kwh: Decimal = ZERO

    @property
    def figures(self) -> Row:
        kilo = (self.kw, self.received_kwh, self.compensated_kwh, self.credited_kwh)
        capacity, sold_back, compensated, credited = (tidy(figure / 1000) for figure in kilo)
        return capacity, self.customers, sold_back, compensated, self.flagged, credited


def eia861(ledger: Reader, query: Query) -> Table:
    tallies = {
        (technology, sector): _Tally()
        for technology in (*_TECHNOLOGIES.values(), "other")
        for sector in dict.fromkeys(_SECTORS.values())
    }

    def tally_of(service: Service) -> _Tally:
        return tallies[_TECHNOLOGIES.get(service.technology, "other"), _SECTORS[service.customer_class]]

    flags: list[ReportFlag] = []
    last_day = query.last_day or date.max
    for account, own_flags in flagged_accounts(ledger, query):
        own_flags += _net_only(account, query)
        flags += own_flags
        if account.interconnection is None:
            continue
        at_end = tally_of(account.service_on(last_day))
        kw = sum((capacity.level_on(timeline, last_day) for timeline in capacity.timelines(account).values()), ZERO)
        at_end.kw += kw
        at_end.customers += kw > ZERO
        at_end.flagged += bool(own_flags)
        for statement in (statement_of(bill) for bill in standing_bills(account) if query.covers(bill.read_date)):
            tally = tally_of(account.service_on(statement.start))
            tally.received_kwh += statement.received_kwh
            tally.compensated_kwh -= sum(line.quantity or ZERO for line in statement.lines if line.kind == "surplus")
            tally.credited_kwh -= sum(line.quantity or ZERO for line in statement.lines if line.kind == "export")
    rows: list[Row] = [(*key, *tally.figures) for key, tally in tallies.items()]
    return Table(_COLUMNS, rows, totals_of(_COLUMNS, rows, *(column.name for column in _FIGURES)), [*_NOTES], flags)


def _net_only(account: CustomerGenerator, query: Query) -> list[ReportFlag]:
    if not any(read.net_only and query.covers(read.end) for read in account.reads):
        return []
    detail = "A meter gave only the net kWh, so more may have been received than is counted."
    return [ReportFlag(account.account, "net_only", detail)]
