import io

import pytest

from nemledger import Address, DirectoryEntry
from tests.nemledger.intake.tables.office import open_office, refused, typed

NEW = """
    Account,PTO date,Program,Rate,Class,kW,Technology,Customer Name,Service Address,City,State,Zip
    N,2024-01-01,stockton,R,res,5,pv,Zoë Sample,12 Example St,Anytown,CA,90000
"""
HOME = ["12 Example St", "Anytown, CA 90000"]
BOX = ["PO Box 7", "Elsewhere, MA 02134"]


def test_names_and_addresses_go_to_the_directory_and_not_to_the_log(office):
    receipt = office.import_accounts(typed(NEW))
    office.export_log(log := io.BytesIO())

    home = Address("12 Example St", "Anytown", "CA", "90000")
    assert office.directory_entry("N") == DirectoryEntry("N", "Zoë Sample", home)
    assert (receipt.directory_changes, office.import_accounts(typed(NEW)).directory_changes) == (1, 0)
    assert b"Sample" not in log.getvalue()


def test_no_name_is_kept_by_a_dry_run_a_refusal_or_an_account_set_aside(either_ledger):
    office = open_office(either_ledger)
    table = NEW + "    B,2024-01-01,stockton,R,res,9,pv,Pat Sample,,,,\n    X,2024-01-01,stockton,Q,res,1,pv,Al,,,,"

    assert office.import_accounts(typed(NEW), dry_run=True).directory_changes == 1
    refused(office.import_accounts, table)
    assert office.directory.entries(["N", "B"]) == {}
    office.import_accounts(typed(table), partial=True)
    assert list(office.directory.entries(["N", "B", "X"])) == ["N"]
    assert office.audit().ok


@pytest.mark.parametrize(
    ("header", "row", "service", "mail_to"),
    [
        ("Service Address,Mailing Address,City,State,Zip", "12 Example St,PO Box 7,Elsewhere,MA,2134", HOME[:1], BOX),
        ("Service Address,Mailing Address,City,State,Zip", "12 Example St,,Anytown,CA,90000", HOME, HOME),
        ("Service Address,City,State,Zip,Mailing Address", "12 Example St,Anytown,CA,90000,12 Example St", HOME, HOME),
        (
            "Svc Addr,City,ST,ZIP Code,Mail Address 1,City,ST,ZIP Code",
            "12 Example St,Anytown,CA,90000,PO Box 7,Elsewhere,MA,02134",
            HOME,
            BOX,
        ),
        ("Address,Apt,Zip", "1 A St,Apt 2,21340007", ["1 A St", "Apt 2", "02134-0007"], None),
    ],
)
def test_a_city_belongs_to_the_address_before_it(office, header, row, service, mail_to):
    office.import_accounts(typed(f"Account,{header}\nB,{row}"))

    entry = office.directory_entry("B")
    assert (entry.service_address.lines, entry.mail_to.lines) == (service, mail_to or service)


def test_a_later_table_changes_only_what_it_gives(office):
    office.import_accounts(typed(NEW))

    receipt = office.import_accounts(typed("Acct,First Name,Last Name,Service Address,Zip\nN,Sam,Sample,,"))

    entry = office.directory_entry("N")
    assert (receipt.appended, entry.name, entry.mail_to.lines) == (0, "Sam Sample", HOME)


def test_a_name_needs_an_account(office):
    assert "Did you mean '007'" in refused(office.import_accounts, "Account,Name\n7,Sam Sample")


def test_an_address_that_cannot_be_mailed_or_kept_gives_a_warning(office):
    table = f"Account,Name,Mailing Address\nB,Sam,PO Box 7\nT,{'x' * 300},"

    unkept, unmailable = office.import_accounts(typed(table)).warnings

    assert "line 3: the name and addresses were not kept" in unkept
    assert "no ZIP code in 1 row, first on line 2" in unmailable
