import pytest

from ledger.advice import Door
from ledger.errors import refusal

DESK = Door({"--correct": "“Replace”", "--ends last-day": "“Last days”", "`nemledger accounts`": "The list"})


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("Import it again with --correct.", "Import it again with “Replace”."),
        ("If they are last days, give --ends last-day", "If they are last days, give “Last days”"),
        ("`nemledger accounts` lists them.", "The list lists them."),
        ("Delete the column, or give --ignore 'a, or b. c'", "Delete the column"),
        ("If it is net, give --default register=net, or head it net", "If it is net, head it net"),
        ("It was read as UTF-8. If that is wrong, give --encoding.", "It was read as UTF-8."),
        ("Name one with --sheet", "Ask whoever runs this ledger, as it takes an option of the command line"),
        ("The account's name is '--correct', and the meter's '--x'", None),
        ("Run `nemledger token create NAME --role dispute`", None),
    ],
)
def test_a_door_offers_only_what_can_be_done_there(written, shown):
    assert DESK.worded(written) == (shown or written)


def test_a_python_caller_hears_of_arguments_and_the_command_line_does_not():
    refused = refusal("it differs", "Give --correct, or --read-dates")

    assert str(refused).endswith("In Python, --correct is correct=True, and --read-dates is the argument read_dates.")
    assert refused.lines == ["it differs. Give --correct, or --read-dates."]
    assert str(refused.at(DESK)) == "it differs. Give “Replace”."
