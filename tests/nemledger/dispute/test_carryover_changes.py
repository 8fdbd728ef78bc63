"""Under annual billing a correction changes no total until the true-up, and must not seem to change nothing."""

from tests.support import interconnected, rate_book, read


def test_a_correction_and_its_diff_say_how_the_amount_accrued_changes(ledger, run):
    home = interconnected("A", program="riverside")
    ledger.append([*rate_book("riverside"), home, read("2024-01-01", "2024-02-01", 9150)])
    before = ledger.position()

    corrected = run("correct", "read", "A/2024-02-01", "--delivered", "915", "--reason", "A nought too many", "--yes")

    for said in (corrected.out, run("diff", "A", "--from", str(before)).out):
        assert "in no bill's total yet: $183.00 owed, instead of $1,830.00 owed (-$1,647.00)" in " ".join(said.split())
