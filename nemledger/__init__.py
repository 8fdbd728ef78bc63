"""An event-sourced account ledger for net energy metering. `__all__` is the API that we keep."""

from nemledger.common import hiding as _hiding  # noqa: F401

# isort: split
from ledger.directory import Address, DirectoryEntry, Utility
from ledger.errors import (
    Busy,
    Damaged,
    IdConflict,
    LedgerError,
    NewerLedger,
    NotALedger,
    NotFound,
    Problem,
    ReadOnly,
    Refused,
    StoreError,
    VersionConflict,
)
from ledger.events import (
    AdjustmentPosted,
    BillCancelled,
    BillingElected,
    BillIssued,
    BroughtForward,
    Dial,
    DoubtAccepted,
    Event,
    FacilityChanged,
    FeeCharged,
    Interconnected,
    MeterRead,
    PaymentReceived,
    PeakDemandDeclared,
    ProgramAdopted,
    ProgramAmended,
    ProgramChanged,
    ProgramPricesPublished,
    RateChanged,
    RatePublished,
    RefundPaid,
    SurplusElected,
    Terminated,
    Voided,
)
from nemledger.access.tokens import NewToken, Role, Token
from nemledger.accounts.appending import Receipt
from nemledger.accounts.history import LoggedEvent
from nemledger.accounts.listing import AccountPage, Rebuilt
from nemledger.accounts.replaying import AccountBills, AccountStatements
from nemledger.accounts.running_balance import BalanceLine, RunningBalance
from nemledger.api import Ledger
from nemledger.demo.building import Demo
from nemledger.dispute.changes import Cause, FigureChange, LineChange, StatementChange
from nemledger.dispute.diffing import Diff
from nemledger.dispute.explanation import (
    Contrast,
    ContrastPart,
    ExplainedCarryover,
    ExplainedLine,
    Explanation,
    Note,
    SourceEvent,
)
from nemledger.dispute.fixing import AccountEffect, Preview
from nemledger.dispute.revisions import RevisionChange, Revisions
from nemledger.dispute.timeline import Timeline, TimelineEntry
from nemledger.evidence.audit import Audit
from nemledger.evidence.backup import Backup
from nemledger.evidence.bundle import Bundle
from nemledger.evidence.findings import Failure
from nemledger.evidence.log_export import ExportedLog
from nemledger.evidence.log_import import ImportedLog
from nemledger.evidence.reproduction import Reproduction
from nemledger.evidence.verifying import Verification, verify
from nemledger.intake.grid.options import TextOptions
from nemledger.intake.meter.inspecting import inspect_meter
from nemledger.intake.meter.inspection import Inspection, UsagePoint
from nemledger.intake.meter.options import MeterOptions
from nemledger.intake.rates.publishing import RateReceipt
from nemledger.intake.reconciling.reconcile import ImportReceipt
from nemledger.intake.reconciling.rejects import Rejects
from nemledger.intake.tables.options import ColumnOptions
from nemledger.intake.tables.templates import Template, template
from nemledger.office.billing import BillingRun, HeldAccount
from nemledger.parallel_run.findings import Comparison, Difference, LikelyCause, LineDifference, Unmatched
from nemledger.rate_book.catalogue import ProgramRules, Rule, event_schema, presets
from nemledger.rate_book.rate_sheets import PublishedVersion, RateSheet
from nemledger.reports.codes import JOURNAL_CODES
from nemledger.reports.formats import REPORT_FORMATS, render_report
from nemledger.reports.kinds import REPORT_KINDS, ReportKind
from nemledger.reports.mailing import Mail
from nemledger.reports.model import Report, ReportColumn, ReportFlag
from nemledger.reports.text import safe_file_name
from projections.bills.issued import Bill
from projections.bills.runs import Run
from projections.cache.finding import AccountFilter
from projections.cache.summary import AccountSummary
from projections.doubts.doubt import Doubt
from projections.fold.provenance import Origin
from tariffs.export_prices import ExportPrices, HourlyPrices
from tariffs.program import RuleOverrides
from tariffs.schedule import Band, DemandCharge, DemandTier, FixedCharge, Period, Rider, Schedule, Season, Tier
from tariffs.statement import Carryover, Hold, Line, Statement, TrueUp
from tariffs.usage import Intervals, Register, Series

__all__ = [
    "JOURNAL_CODES",
    "REPORT_FORMATS",
    "REPORT_KINDS",
    "AccountBills",
    "AccountEffect",
    "AccountFilter",
    "AccountPage",
    "AccountStatements",
    "AccountSummary",
    "Address",
    "AdjustmentPosted",
    "Audit",
    "Backup",
    "BalanceLine",
    "Band",
    "Bill",
    "BillCancelled",
    "BillIssued",
    "BillingElected",
    "BillingRun",
    "BroughtForward",
    "Bundle",
    "Busy",
    "Carryover",
    "Cause",
    "ColumnOptions",
    "Comparison",
    "Contrast",
    "ContrastPart",
    "Damaged",
    "DemandCharge",
    "DemandTier",
    "Demo",
    "Dial",
    "Diff",
    "Difference",
    "DirectoryEntry",
    "Doubt",
    "DoubtAccepted",
    "Event",
    "ExplainedCarryover",
    "ExplainedLine",
    "Explanation",
    "ExportPrices",
    "ExportedLog",
    "FacilityChanged",
    "Failure",
    "FeeCharged",
    "FigureChange",
    "FixedCharge",
    "HeldAccount",
    "Hold",
    "HourlyPrices",
    "IdConflict",
    "ImportReceipt",
    "ImportedLog",
    "Inspection",
    "Interconnected",
    "Intervals",
    "Ledger",
    "LedgerError",
    "LikelyCause",
    "Line",
    "LineChange",
    "LineDifference",
    "LoggedEvent",
    "Mail",
    "MeterOptions",
    "MeterRead",
    "NewToken",
    "NewerLedger",
    "NotALedger",
    "NotFound",
    "Note",
    "Origin",
    "PaymentReceived",
    "PeakDemandDeclared",
    "Period",
    "Preview",
    "Problem",
    "ProgramAdopted",
    "ProgramAmended",
    "ProgramChanged",
    "ProgramPricesPublished",
    "ProgramRules",
    "PublishedVersion",
    "RateChanged",
    "RatePublished",
    "RateReceipt",
    "RateSheet",
    "ReadOnly",
    "Rebuilt",
    "Receipt",
    "RefundPaid",
    "Refused",
    "Register",
    "Rejects",
    "Report",
    "ReportColumn",
    "ReportFlag",
    "ReportKind",
    "Reproduction",
    "RevisionChange",
    "Revisions",
    "Rider",
    "Role",
    "Rule",
    "RuleOverrides",
    "Run",
    "RunningBalance",
    "Schedule",
    "Season",
    "Series",
    "SourceEvent",
    "Statement",
    "StatementChange",
    "StoreError",
    "SurplusElected",
    "Template",
    "Terminated",
    "TextOptions",
    "Tier",
    "Timeline",
    "TimelineEntry",
    "Token",
    "TrueUp",
    "Unmatched",
    "UsagePoint",
    "Utility",
    "Verification",
    "VersionConflict",
    "Voided",
    "event_schema",
    "inspect_meter",
    "presets",
    "render_report",
    "safe_file_name",
    "template",
    "verify",
]
