"""A PDF as its reader sees it."""

import io
import re
from decimal import Decimal

from pypdf import PdfReader


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf), strict=True).pages]


def printed(ledger, bill, *revision, **options):
    return " ".join(pages(ledger.statement_pdf(bill, *revision, **options)))


def mailed(ledger, run="last", **options):
    """What `mail` reports, and the PDF."""
    written = io.BytesIO()
    return ledger.mail(run, written, **options), written.getvalue()


def account_figures(text):
    """The column of "Your account": the opening balance, each move, and the closing balance."""
    table = re.search(
        r"Your account (?!is )(Opening balance|Previous balance)?.*? Balance (?:\(a credit\) )?-?\$[\d,.]+", text
    )
    figures = [Decimal(re.sub("[$,]", "", amount)) for amount in re.findall(r"-?\$[\d,]+\.\d\d", table[0])]
    # A first statement with a balance brought forward has no row for the nothing that came before it.
    return figures if table[1] else [Decimal(0), *figures]
