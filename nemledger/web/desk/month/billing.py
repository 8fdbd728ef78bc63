"""Where the month stands, the pending register, the run that posts it, and the run's mail."""

import msgspec

from ledger.directory import DirectoryEntry
from ledger.storage.application import Store
from nemledger.accounts.listing import accounts
from nemledger.office.billing import bill
from nemledger.office.reviewing import review
from nemledger.office.runs import find_run, last_run, runs
from nemledger.reports.kinds import report
from nemledger.reports.mail_warnings import envelope_warnings, sender_warnings
from nemledger.reports.model import Report
from nemledger.web import work
from nemledger.web.desk.rendering import url
from nemledger.web.desk.reports import ROWS_SHOWN
from nemledger.web.desk.visit import Reply, Visit, download, redirect
from nemledger.web.mail import mail_of
from projections.bills.runs import Run
from projections.cache.finding import AccountFilter

_RUNS_SHOWN = 12
_CHANGED = "Something was recorded after you opened the register, so nothing was billed. This is how it stands now."


class Standing(msgspec.Struct, frozen=True):
    """`doubts` counts events and missing reads. `ready` counts the accounts that a reviewed run would bill."""

    doubts: int
    ready: int
    held: int
    runs: list[Run]


async def month_page(visit: Visit) -> Reply:
    now = await work.long(_standing, visit.ledger)
    own_runs = (run for run in now.runs[:1] if run.recorded_by == visit.token.name)
    is_fresh = any(visit.utility.local(run.recorded_at).date() == visit.today for run in own_runs)
    step = "doubts" if now.doubts else "register" if now.ready else "mail" if is_fresh else "upload"
    lacking = list(sender_warnings(visit.utility))
    return await work.read(visit.page, "month.html", now=now, next_step=step, lacking=lacking)


async def pending_page(visit: Visit, status: int = 200, notice: str = "") -> Reply:
    found = await work.long(_pending, visit.ledger)
    return await work.read(visit.page, "pending.html", status, report=found, notice=notice, most=ROWS_SHOWN)


async def run_billing(visit: Visit) -> Reply:
    seen = visit.count("previewed_at") or 0, visit.text("bills"), visit.text("total")
    run = await work.alone(_bill_as_seen, visit.ledger, *seen, visit.token.name)
    return redirect(url("/run", run=run)) if run else await pending_page(visit, 409, _CHANGED)


async def run_page(visit: Visit) -> Reply:
    run = await work.read(lambda: find_run(visit.ledger, visit.text("run"), visit.ledger.last_position()))
    found = await work.long(report, visit.ledger, "register", run=run.run)
    cautions = await work.long(envelope_warnings, visit.ledger, run)
    return await work.read(_run_page, visit, run, found, cautions)


async def mail(visit: Visit) -> Reply:
    sent, content = await work.long(mail_of, visit.ledger, visit.text("run"), bool(visit.optional("one_sided")))
    return download(content, f"statements-of-run-{sent.run}.pdf", "application/pdf")


def _standing(ledger: Store) -> Standing:
    doubts = review(ledger)
    unbilled = {each.account for each in accounts(ledger, AccountFilter(unbilled=True)).accounts}
    return Standing(
        doubts=len({doubt.id for doubt in doubts}),
        ready=len(unbilled - {doubt.account for doubt in doubts}),
        held=accounts(ledger, AccountFilter(status="held"), limit=0).total,
        runs=runs(ledger)[::-1][:_RUNS_SHOWN],
    )


def _pending(ledger: Store) -> Report:
    return report(ledger, "register", pending=True, reviewed=True)


def _bill_as_seen(ledger: Store, seen_at: int, bills: str, total: str, recorded_by: str) -> int | None:
    """The run's id. None if the register no longer has the count and the total that the clerk saw."""
    if ledger.last_position() != seen_at:
        latest = last_run(ledger, ledger.last_position())
        # A second click finds the run that the first one made.
        if latest and latest.run > seen_at and (str(latest.bills), str(latest.total)) == (bills, total):
            return latest.run
        now = _pending(ledger)
        if (str(len(now.rows)), str(now.totals["posted"])) != (bills, total):
            return None
    return bill(ledger, reviewed=True, recorded_by=recorded_by).run


def _run_page(visit: Visit, run: Run, register: Report, cautions: list[str]) -> Reply:
    names = sorted({str(row["account"]) for row in register.records})
    customers = visit.ledger.directory.entries(names)
    return visit.page(
        "run.html",
        run=run,
        report=register,
        envelopes=len(names),
        unaddressed=[name for name in names if not customers.get(name, DirectoryEntry(name)).is_mailable],
        lacking=list(sender_warnings(visit.utility)),
        cautions=cautions,
        most=ROWS_SHOWN,
    )
