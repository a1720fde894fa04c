"""The site as the planner sees it."""

from dataclasses import dataclass

from csms.control.chargers.installation import Installation
from csms.control.forecast.base_load import BaseLoad
from csms.control.forecast.forecasts import Forecasts
from csms.control.prices import Prices
from csms.control.sessions.transactions import Transactions


@dataclass(frozen=True, slots=True)
class SiteView:
    """What planning and allocation read of the site."""

    installation: Installation
    transactions: Transactions
    forecasts: Forecasts
    prices: Prices
    base_load: BaseLoad
