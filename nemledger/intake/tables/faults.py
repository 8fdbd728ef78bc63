"""What is wrong with a table. A fault refuses the file or, in a partial import, sets its account aside."""

from collections.abc import Mapping
from typing import NoReturn

from ledger.admission.parsed import MAX_PROBLEMS
from ledger.errors import Problem
from nemledger.intake.reconciling.identity import likeness
from nemledger.intake.reconciling.reconcile import first_problems


class Faults:
    """`accounts` has the account of each line that may be set aside, and is empty if none may."""

    def __init__(self, accounts: Mapping[int, str]) -> None:
        self.accounts = accounts
        self.problems: list[Problem] = []
        self._is_fatal = False
        # By likeness, since the row that lost its leading zeros belongs with those that kept theirs.
        self._set_aside: set[str] = set()

    def add(self, *problems: Problem) -> None:
        for problem in problems:
            self.problems.append(problem)
            if problem.line and problem.line in self.accounts:
                self._set_aside.add(likeness(self.accounts[problem.line]))
            else:
                self._is_fatal = True
        if len(self.problems) > MAX_PROBLEMS:
            self.settle()

    def refuse(self, *problems: Problem) -> NoReturn:
        fatal = [problem for problem in self.problems if problem.line not in self.accounts]
        raise first_problems([*fatal, *problems])

    def settle(self) -> None:
        if self._is_fatal:
            self.refuse()

    def spares(self, line: int) -> bool:
        return not self._set_aside or likeness(self.accounts[line]) not in self._set_aside
