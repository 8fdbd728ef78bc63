"""`Ledger`: an open ledger, with every use case as a method."""

from typing import Self

from ledger.storage.application import Store
from nemledger.access import tokens
from nemledger.accounts import appending, history, listing, moments, replaying, running_balance
from nemledger.accounts import directory as names
from nemledger.common.days import taking_any_day
from nemledger.demo import building
from nemledger.dispute import (
    accepting,
    diffing,
    drafts,
    explaining,
    fixing,
    missing_reads,
    move_ins,
    read_correction,
    returned_payments,
    revisions,
    timeline,
)
from nemledger.evidence import audit, backup, bundle, log_export, log_import, reproduction
from nemledger.intake.events import importing as event_files
from nemledger.intake.meter import importing as meter_files
from nemledger.intake.rates import importing as rate_files
from nemledger.intake.tables import importing as tables
from nemledger.office import billing, reviewing, runs
from nemledger.parallel_run import comparing
from nemledger.rate_book import catalogue, program_file, rate_sheets
from nemledger.reports import codes, kinds, mailing, printing, register_columns


@taking_any_day
class Ledger(Store):
    """`Ledger(path_or_url, create=False, wait=60)`. `wait` is how many seconds to wait for another writer.

    It is safe to share between threads. Close it, or use it in a `with` block.
    """

    append = appending.append
    append_file = event_files.append_file
    position = moments.position
    statements = replaying.statements
    all_statements = replaying.all_statements
    review = reviewing.review
    accept = accepting.accept
    bill = billing.bill
    runs = runs.runs
    bills = replaying.bills
    all_bills = replaying.all_bills
    running_balance = running_balance.running_balance
    feed = history.feed
    rate_book_history = history.rate_book_history
    history = history.history
    accounts = listing.accounts
    rebuild = listing.rebuild
    programs = catalogue.programs
    program_toml = program_file.program_toml
    rates = rate_sheets.rates
    demo = building.demo

    directory_entry = names.directory_entry
    set_directory_entry = names.set_directory_entry
    forget = names.forget
    utility = names.utility
    set_utility = names.set_utility

    explain = explaining.explain
    compare_revisions = revisions.compare_revisions
    timeline = timeline.timeline
    diff = diffing.diff
    what_if = diffing.what_if
    what_if_file = diffing.what_if_file
    draft_read_correction = read_correction.draft_read_correction
    draft_voiding = drafts.draft_voiding
    draft_surplus_election = drafts.draft_surplus_election
    draft_billing_election = drafts.draft_billing_election
    draft_adjustment = drafts.draft_adjustment
    draft_rate_change = drafts.draft_rate_change
    draft_termination = drafts.draft_termination
    draft_move_in = move_ins.draft_move_in
    draft_read = missing_reads.draft_read
    draft_fee = drafts.draft_fee
    draft_refund = drafts.draft_refund
    draft_returned_payment = returned_payments.draft_returned_payment
    return_payment = returned_payments.return_payment
    preview = fixing.preview
    confirm = fixing.confirm

    audit = audit.audit
    reproduce = reproduction.reproduce
    export_bundle = bundle.export_bundle
    export_log = log_export.export_log
    import_log = log_import.import_log
    backup = backup.backup

    import_meter = meter_files.import_meter
    import_reads = tables.import_reads
    import_accounts = tables.import_accounts
    import_payments = tables.import_payments
    import_rate = rate_files.import_rate
    import_urdb = rate_files.import_urdb
    import_program = rate_files.import_program
    import_export_prices = rate_files.import_export_prices
    compare = comparing.compare

    report = kinds.report
    statement_pdf = printing.statement_pdf
    mail = mailing.mail
    register_layout = register_columns.register_layout
    set_register_layout = register_columns.set_register_layout
    register_columns = register_columns.register_columns
    journal_codes = codes.journal_codes
    set_journal_codes = codes.set_journal_codes

    create_token = tokens.create_token
    list_tokens = tokens.list_tokens
    revoke_token = tokens.revoke_token
    authenticate = tokens.authenticate

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
