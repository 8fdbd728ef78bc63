"""What the API and the desk call the command line's options and commands. Advice about any other option is dropped."""

from typing import get_args

from ledger.advice import Door
from nemledger.intake.cells.dates import DateOrder
from nemledger.intake.cells.numbers import DecimalMark
from nemledger.intake.meter.options import StampKind
from nemledger.intake.tables.options import Ends
from nemledger.intake.tables.templates import TEMPLATE_KINDS

# An import's options, by their parameter in the API, with their labels on the desk.
FILE_OPTIONS = {
    "account": "Account",
    "read_dates": "Read dates",
    "correct": "Replace what is stored",
    "reason": "Reason",
    "date_order": "Date order",
    "decimal": "Decimal mark",
    "ends": "Ends",
    "column": "Columns",
    "default": "Defaults",
    "ignore": "Columns to leave out",
    "meter": "Meter",
    "usage_points": "Usage points",
    "timezone": "Time zone",
    "unit": "Unit",
    "stamps": "Times mark",
    "merged_hour": "The repeated hour is given once",
    "trust_spacing": "Each reading lasts until the next",
    "date_column": "Date column",
    "time_column": "Time column",
    "end_column": "End column",
    "delivered_column": "Delivered column",
    "received_column": "Received column",
    "net_column": "Net column",
    "sheet": "Worksheet",
    "delimiter": "Delimiter",
    "encoding": "Encoding",
}
_OTHER_PARAMETERS = ("on", "run", "rate", "effective", "program", "label", "tiers", "period_names")
_CHOICES = {"date_order": DateOrder, "decimal": DecimalMark, "ends": Ends, "stamps": StampKind}


def _flag(parameter: str) -> str:
    return "--usage-point" if parameter == "usage_points" else f"--{parameter.replace('_', '-')}"


API = Door(
    {
        **{_flag(name): f"the parameter {name}" for name in (*FILE_OPTIONS, *_OTHER_PARAMETERS)},
        "--correct": "correct=true",
        "--pending": "pending=true",
        "`--dated-by service`": "dated_by=service",
        "`nemledger accounts`": "GET /accounts",
        "`nemledger audit`": "GET /audit",
        "`nemledger balance ACCOUNT`": "GET /balance",
        "`nemledger bill --reviewed`": "POST /billing-runs?reviewed=true",
        "`nemledger import accounts`": "POST /import/accounts",
        "`nemledger import meter`": "POST /import/meter",
        "`nemledger inspect` shows their totals": "A dry run with one shows its totals",
        "`nemledger rates`": "GET /rates",
        "`nemledger report register --pending`": "GET /report?kind=register&pending=true",
        "`nemledger return-payment ID`": "POST /return-payment",
        "`nemledger review`": "GET /review",
        "`nemledger runs`": "GET /runs",
        "`nemledger bill`": "POST /billing-runs",
        "`nemledger bills ACCOUNT`": "GET /bills",
        "`nemledger history`": "GET /history",
        "`nemledger history ACCOUNT`": "GET /history",
        "`nemledger schema`": "/openapi.json",
    }
)
DESK = Door(
    {
        "--drop-dials": "the box “Drop the dials”",
        **{_flag(name): f"the option “{label}”" for name, label in FILE_OPTIONS.items()},
        **{
            f"{_flag(name)} {value}": f"“{FILE_OPTIONS[name]}” set to {value}"
            for name, values in _CHOICES.items()
            for value in get_args(values)
        },
        **{f"`nemledger template {kind}`": f"The sample {kind}.csv" for kind in TEMPLATE_KINDS},
        "`nemledger balance ACCOUNT`": "The account's running balance",
        "Run `nemledger bill`": "That waits for the next billing run",
        "`nemledger bill`": "Issuing the pending register",
        "`nemledger bill --reviewed`": "The next billing run",
        "`nemledger import accounts`": "an upload of accounts",
        "`nemledger import meter`": "an upload of a meter file",
        "`nemledger inspect` shows their totals": "A preview with one shows its totals",
        "`nemledger report register --pending`": "The pending register",
        "`nemledger return-payment ID`": "the form “Record a returned payment”",
        "`nemledger review`": "the list of doubts",
        "from `nemledger runs`": "from the page of the month",
        "`nemledger review` shows the ids": "Open the list of doubts again",
        "`nemledger runs`": "The page of the month",
        "`nemledger utility set`": "The form of the utility's details",
        "`nemledger utility set --days-to-pay`": "The form of the utility's details",
        "--drop-intervals": "the box “Drop the intervals”",
        "`nemledger accounts`": "The list of accounts",
        "`nemledger bills ACCOUNT`": "The account's page",
        "`nemledger history`": "The account's timeline",
        "`nemledger history ACCOUNT`": "The account's timeline",
    }
)
