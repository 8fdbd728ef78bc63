"""What the ledger adds to a program's event before it is stored, so that no later release changes its meaning."""

from collections.abc import Callable

from msgspec.structs import replace

from ledger.events import AnyEvent, ProgramAdopted, ProgramAmended, SubmittedEvent
from tariffs.deriving import adopted_by, borrowed, from_nothing, overridden
from tariffs.program import PRESETS, RuleOverrides, Rules, preset

# The fields that are the ledger's to fill in.
FILLED_IN = ("full_rules", "reaches_open_periods")


def filled_in(event: ProgramAdopted | ProgramAmended, find: Callable[[str], AnyEvent | None]) -> SubmittedEvent:
    if isinstance(event, ProgramAmended):
        return replace(event, reaches_open_periods=True)
    replaced = find(event.replaces) if event.replaces else None
    return replace(event, full_rules=full_rules(event, getattr(replaced, "full_rules", None)))


def as_sent(event: AnyEvent) -> AnyEvent:
    if isinstance(event, ProgramAmended):
        return replace(event, reaches_open_periods=False)
    return replace(event, full_rules=None) if isinstance(event, ProgramAdopted) else event


def full_rules(event: ProgramAdopted, replaced: Rules | None = None) -> Rules:
    overrides, authority = event.rules or RuleOverrides(), adopted_by(event.program)
    base = event.based_on or event.program
    rules = preset(base) if base in PRESETS else from_nothing(overrides, authority)
    if base != event.program:
        rules = borrowed(rules, event.program)
    if replaced:
        # A correction of something else must not revise every bill that met the minimum.
        rules = replace(rules, minimum_uses_credit=replaced.minimum_uses_credit)
    return overridden(rules, overrides, authority)
