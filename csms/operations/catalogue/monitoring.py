"""What a load balancer and a metrics server ask."""

import asyncio
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from csms.operations.actors import Right
from csms.operations.operation import Survey
from csms.operations.views import View
from csms.operations.views.site import site_view
from csms.runtime.node.node import Node


@dataclass(frozen=True)
class CheckHealth(Survey[bool]):
    """Whether chargers can connect: to that site, or with None to any."""

    needs: ClassVar[Right] = Right.PUBLIC
    site: str | None

    async def run(self, node: Node) -> bool:
        return self.site in node.sites if self.site else bool(node.sites)

    def join(self, results: list[bool]) -> bool:
        return any(results)


class SiteMetrics(NamedTuple):
    """The counts are since this node took the site."""

    view: View
    backend_links: dict[str, View]  # by charger
    calls_answered: int
    plans_made: int
    slots_decided: int  # by SCIP


@dataclass(frozen=True)
class ReadMetrics(Survey[dict[str, SiteMetrics | None]]):
    """By site. None is for one that another node owns."""

    needs: ClassVar[Right] = Right.READ

    async def run(self, node: Node) -> dict[str, SiteMetrics | None]:
        metrics: dict[str, SiteMetrics | None] = dict.fromkeys(
            filter(self.actor.knows, node.configs)
        )
        for name in metrics:
            await asyncio.sleep(0)  # there may be hundreds
            if (owned := node.owned.get(name)) is None:
                continue
            site = owned.site
            metrics[name] = SiteMetrics(
                view=site_view(site),
                backend_links={key: link.shown() for key, link in site.backend_links.items()},
                calls_answered=owned.reception.calls_answered,
                plans_made=site.solving.plans_made,
                slots_decided=site.solving.slots_decided,
            )
        return metrics

    def join(self, results: list[dict[str, SiteMetrics | None]]) -> dict[str, SiteMetrics | None]:
        return {name: metrics for each in results for name, metrics in each.items()}
