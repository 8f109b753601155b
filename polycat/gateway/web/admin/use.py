"""Which legacy clients are still alive."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from polycat.core import usage
from polycat.core.model.accounts import Role
from polycat.core.model.usage import Tally, Usage
from polycat.dialects.wire.reply import Reply
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit


@dataclass
class Summary:
    """One dialect's use over the days that are kept."""

    daily: dict[date, int]
    clients: dict[str, Tally] = field(default_factory=dict)
    last_seen: dict[str, date] = field(default_factory=dict)

    def add(self, counted: Usage) -> None:
        for name, tally in counted.clients.items():
            self.daily[counted.day] += tally.requests
            self.clients[name] = self.clients.get(name, Tally()) + tally
            self.last_seen[name] = max(counted.day, self.last_seen.get(name, date.min))

    @property
    def busiest(self) -> list[tuple[str, Tally]]:
        ranked = sorted(self.clients.items(), key=lambda client: -client[1].requests)
        return ranked[: usage.MOST_CLIENTS]


def use_page(visit: Visit) -> Reply:
    days = [usage.first_day() + timedelta(days=n) for n in range(usage.DAYS_KEPT)]
    summaries = {dialect.name: Summary(dict.fromkeys(days, 0)) for dialect in visit.web.dialects}
    for counted in (*usage.recent(visit.caller), *visit.web.counter.unsaved()):
        if counted.api in summaries and days[0] <= counted.day <= days[-1]:
            summaries[counted.api].add(counted)
    return visit.show("admin/use.html", summaries=summaries, days=days)


VIEWS = [View("/admin", use_page, role=Role.ADMIN)]
