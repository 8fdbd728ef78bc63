"""Every line of a statement in words, with the events that it came from."""

from collections.abc import Callable

from nemledger.dispute import carry_words, charge_words, energy_words, settlement_words
from nemledger.dispute.explanation import ExplainedLine
from nemledger.dispute.workings import Workings
from tariffs.statement import Line, LineKind

_WORDS: dict[LineKind, Callable[[Line, Workings], charge_words.Words]] = {
    "fixed": charge_words.fixed_or_demand,
    "demand": charge_words.fixed_or_demand,
    "energy": energy_words.energy,
    "export": energy_words.export,
    "carry": carry_words.carry,
    "minimum": charge_words.monthly_minimum,
    "true_up": settlement_words.true_up,
    "surplus": settlement_words.surplus,
    "program_fee": charge_words.program_fee,
    "nbc": charge_words.nbc,
    "rider": charge_words.rider,
}


def explain_line(line: Line, workings: Workings) -> ExplainedLine:
    step = workings.step
    is_annual_minimum = line.kind == "minimum" and step.settled and line in step.settled.lines
    text, arithmetic, origins = (settlement_words.annual_minimum if is_annual_minimum else _WORDS[line.kind])(
        line, workings
    )
    sources = [*step.statement.reads, *line.sources]
    if line.kind in ("export", "carry", "true_up", "surplus"):
        sources.append(step.terms.program.source)
    if line.kind == "fixed":
        sources += _service_size(line, workings)
    return ExplainedLine(
        line.kind, line.label, line.amount, text, arithmetic, line.clause, tuple(dict.fromkeys(sources)), list(origins)
    )


def _service_size(line: Line, workings: Workings) -> list[str]:
    """The event that gave the amps or the kW, for a charge that goes by them."""
    step, account = workings.step, workings.account
    charges = (charge for segment in step.span.segments for charge in segment.version.schedule.fixed)
    own = [charge for charge in charges if charge.label == line.label]
    changes = [change for change in account.facility_changes if change.date <= step.span.start]
    givers = [changes] if any(charge.per_kw for charge in own) else []
    if any(charge.by == "service_amps" for charge in own):
        givers.append([change for change in changes if change.service_amps])
    return [event.id for given in givers for event in given[-1:] or account.interconnections]
