"""The controller's insides, put together. Nothing outside `control` sees them."""

from collections.abc import Mapping

from csms.config.site import SiteFile
from csms.control.agenda import Agenda
from csms.control.allocation.decider import Decider
from csms.control.allocation.dips import Dips
from csms.control.allocation.own_policy import OwnPolicy
from csms.control.chargers.charger import Charger
from csms.control.chargers.host import ChargerHost
from csms.control.chargers.installation import Installation
from csms.control.driver.interface import Driver, MakeDriver
from csms.control.forecast.base_load import BaseLoad
from csms.control.forecast.forecasts import Forecasts
from csms.control.planning.planner import Planner
from csms.control.planning.view import SiteView
from csms.control.policy import Policy
from csms.control.prices import Prices
from csms.control.sessions.strangers import Strangers
from csms.control.sessions.transactions import Transactions


class Parts:
    """All that holds state."""

    def __init__(
        self,
        config: SiteFile,
        usual_driver: MakeDriver,
        drivers: Mapping[str, MakeDriver],
        policy: Policy,
    ) -> None:
        def make_driver(
            installation: Installation, charger: Charger, protocol: str | None
        ) -> Driver:
            make = drivers[protocol] if protocol else usual_driver
            return make(ChargerHost(installation, charger))

        self.agenda = Agenda()
        self.installation = Installation(config, self.agenda, make_driver)
        self.prices = Prices(config)
        self.base_load = BaseLoad(self.installation)
        self.forecasts = Forecasts(config.site)
        self.transactions = Transactions(
            self.installation,
            self.prices,
            on_departure=self.forecasts.learn,
            car_of=self.forecasts.history.car_of,
        )
        self.strangers = Strangers(self.installation, self.transactions)
        self.view = SiteView(
            installation=self.installation,
            transactions=self.transactions,
            forecasts=self.forecasts,
            prices=self.prices,
            base_load=self.base_load,
        )
        self.decider = Decider(self.agenda, config.site.budget_seconds)
        self.dips = Dips(self.installation)
        self.planner = Planner(self.view, policy, on_new_slot=self.decider.begin_slot)
        self.own_policy = OwnPolicy(self.view)
