"""Upload a file, see what it would store, and then store exactly that, once."""

from collections.abc import Sequence
from hashlib import sha256

from ledger.errors import NotFound, Problem, Refused, quoted, refusal, told_once
from ledger.storage.codec import encode_public
from nemledger.demo.next_month import is_demo, next_months_reads
from nemledger.dispute.descriptions import describe
from nemledger.intake.reconciling.reconcile import ImportReceipt
from nemledger.intake.tables.templates import template
from nemledger.reports.text import safe_file_name
from nemledger.web.desk.forms import fields
from nemledger.web.desk.forms.fields import Values
from nemledger.web.desk.month.file_kinds import FILE_KINDS, FileKind
from nemledger.web.desk.rendering import url
from nemledger.web.desk.uploads import Upload
from nemledger.web.desk.visit import Reply, Visit, download, redirect
from nemledger.web.doors import DESK
from nemledger.web.problems import MAX_BODY_BYTES

_ROWS_SHOWN = 200

_CHANGED = (
    "The options or the ledger changed after the preview, so nothing was stored. This is what it would store now."
)


def upload_page(visit: Visit) -> Reply:
    return _page(visit, fields.at_first(_kind(visit).fields))


def submitted(visit: Visit) -> Reply:
    kind = _kind(visit)
    values = fields.as_sent(visit, kind.fields)
    if visit.file:
        visit.sessions.uploads.keep(visit.key, visit.file)
    upload = visit.file or visit.sessions.uploads.find(visit.key, visit.optional("upload") or "")
    try:
        if upload is None:
            raise refusal("no file was chosen, or it is no longer kept", "Choose the file")
        # The second click of a double click waits here, and then finds the file stored.
        with upload.lock:
            if upload.is_stored:
                return redirect(url("/uploaded", upload=upload.id))
            upload.receipt = None
            if visit.optional("step") != "store" or visit.file:
                upload.receipt = _import(visit, upload, values, dry_run=True)
                return _page(visit, values, upload)
            return _store(visit, upload, values)
    except Refused as refused:
        return _page(visit, values, upload, 422, problems=told_once(refused.problems), has_more=refused.more)
    except NotFound as error:
        return _page(visit, values, upload, 422, notice=str(error))


def uploaded_page(visit: Visit) -> Reply:
    upload = _kept(visit)
    if not upload.is_stored:
        raise NotFound("That file has not been stored. Upload it again.")
    return visit.page("uploaded.html", upload=upload, receipt=upload.receipt)


def rejects(visit: Visit) -> Reply:
    upload = _kept(visit)
    if upload.receipt is None or upload.receipt.rejects is None:
        raise NotFound("No row of that file was set aside.")
    name = safe_file_name(upload.name.rpartition(".")[0] or upload.name, "-to-mend.csv")
    return download(upload.receipt.rejects.csv(DESK), name, "text/csv")


def sample(visit: Visit) -> Reply:
    name = visit.text("of")
    text = next_months_reads() if name == "demo-reads" else template(name).csv
    return download(text.encode(), f"{name}.csv", "text/csv")


def _store(visit: Visit, upload: Upload, values: Values) -> Reply:
    with visit.ledger.writing():
        receipt = upload.receipt = _import(visit, upload, values, dry_run=True)
        if visit.optional("previewed") != _digest(receipt):
            return _page(visit, values, upload, 409, notice=_CHANGED)
        receipt = _import(visit, upload, values, dry_run=False)
    upload.receipt, upload.is_stored, upload.content = receipt, True, b""
    return redirect(url("/uploaded", upload=upload.id))


def _import(visit: Visit, upload: Upload, values: Values, *, dry_run: bool) -> ImportReceipt:
    kind = _kind(visit)
    asked = kind.asked(fields.tidied(kind.fields, values), dry_run=dry_run)
    return kind.store(visit.ledger, upload.content, asked, visit.token.name)


def _digest(receipt: ImportReceipt) -> str:
    set_aside = receipt.rejects.accounts if receipt.rejects else ()
    return sha256(encode_public((receipt.would_store, receipt.directory_changes, set_aside))).hexdigest()


def _kind(visit: Visit) -> FileKind:
    if (name := visit.optional("kind") or "reads") not in FILE_KINDS:
        raise NotFound(f"There is no kind of file {quoted(name)}. The kinds are {', '.join(FILE_KINDS)}.")
    return FILE_KINDS[name]


def _kept(visit: Visit) -> Upload:
    if upload := visit.sessions.uploads.find(visit.key, visit.text("upload")):
        return upload
    raise NotFound("That file is no longer kept. Upload it again: what was stored is never stored twice.")


def _page(
    visit: Visit,
    values: Values,
    upload: Upload | None = None,
    status: int = 200,
    *,
    notice: str = "",
    problems: Sequence[Problem] = (),
    has_more: bool = False,
) -> Reply:
    kind, receipt = _kind(visit), upload.receipt if upload else None
    worded = [problem.at(DESK) for problem in problems]
    faulty = {(problem.field or "").replace("-", "_") for problem in worded}
    return visit.page(
        "upload.html",
        status,
        kinds=FILE_KINDS,
        chosen=visit.optional("kind") or "reads",
        options=kind.fields,
        values=values,
        faulty=faulty,
        upload=upload,
        receipt=receipt,
        digest=_digest(receipt) if receipt else None,
        notice=notice,
        sentences=[*map(str, worded), *(["There may be more problems after these."] if has_more else [])],
        describe=lambda event: describe(event, {}),
        is_demo=is_demo(visit.ledger),
        limit=MAX_BODY_BYTES // 2**20,
        most=_ROWS_SHOWN,
    )
