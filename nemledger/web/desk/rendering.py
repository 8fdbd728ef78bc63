"""The templates, with the ways in which they spell dates, names and addresses."""

import re
from datetime import date, datetime
from decimal import Decimal
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from nemledger.common import wording
from nemledger.common.wording import SHORT_MONTHS, counted
from nemledger.dispute.diffing import IN_LOG_ORDER
from nemledger.web.doors import DESK
from tariffs.exact import dollars, figure


def url(path: str, /, **query: object) -> str:
    """Names go in the query, where a slash or two dots mean nothing to a browser."""
    given = {name: str(value) for name, value in query.items() if value is not None}
    return f"{path}?{urlencode(given, quote_via=quote)}" if given else path


def month(when: date) -> str:
    return f"{SHORT_MONTHS[when.month - 1]} {when.year}"


def day_of_year(when: date) -> str:
    return f"{when.day} {SHORT_MONTHS[when.month - 1]}"


def day(when: date) -> str:
    return f"{day_of_year(when)} {when.year}"


@pass_context
def moment(context: Context, when: datetime) -> str:
    """In the utility's own time."""
    local = context["utility"].local(when)
    return f"{day(local)}, {local:%H:%M %Z}"


def money(amount: Decimal) -> str:
    return dollars(amount).replace("-", "−")


def change(amount: Decimal) -> str:
    return f"+{money(amount)}" if amount > 0 else money(amount)


def number(quantity: Decimal | int) -> str:
    return figure(Decimal(quantity)).replace("-", "−")


def words(code: str) -> str:
    return code.replace("_", " ")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def prose(text: str) -> Markup:
    """A message that was written for a terminal too, in the desk's words, with any other command set as code."""
    parts = re.split(r"`(nemledger [^`]*)`", sentence(DESK.worded(text)))
    return Markup().join(Markup("<code>{}</code>").format(part) if n % 2 else part for n, part in enumerate(parts))


def name(text: str) -> Markup:
    """A user's own text, set apart from the sentence around it."""
    return Markup("<bdi>{}</bdi>").format(text)


def account_number(text: str) -> Markup:
    """It stays on one line, to be read out as it is."""
    return Markup('<bdi class="account">{}</bdi>').format(text)


templates = Environment(
    loader=PackageLoader("nemledger.web.desk"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_FILTERS = (day, moment, money, change, number, words, sentence, prose, counted, name, account_number)
templates.filters.update({each.__name__: each for each in _FILTERS})
templates.globals.update(url=url, wording=wording, IN_LOG_ORDER=IN_LOG_ORDER)
