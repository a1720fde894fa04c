"""Stand-ins for the price services, each after its own documentation, on loopback."""

import json
import math
import random
import threading
from datetime import UTC, datetime, time, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit
from zoneinfo import ZoneInfo

MARKET = ZoneInfo("Europe/Berlin")
TOKEN = "entsoe-s3cret"
NAMESPACE = "urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3"


def midnight(at, days=0):
    day = datetime.fromtimestamp(at, MARKET).date() + timedelta(days)
    return datetime.combine(day, time(), MARKET).timestamp()


def utc(at, form="%Y-%m-%dT%H:%M:%SZ"):
    return datetime.fromtimestamp(at, UTC).strftime(form)


class PriceService:
    """Tomorrow's prices are published at 13:00. `status` and `body` overrule its answer."""

    def __init__(self, now, seed=0, step=900):
        self.now, self.seed, self.step = now, seed, step
        self.publishes_hour = 13
        self.status, self.body, self.headers = 200, None, {}
        self.requests = []  # each one's time, path, query and headers
        service = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                query = dict(parse_qsl(url.query))
                service.requests.append((now(), url.path, query, self.headers))
                body = service.body
                if body is None:
                    body = getattr(service, url.path.split("/")[1])(query)
                body = body if isinstance(body, str) else json.dumps(body)
                self.send_response(service.status)
                for header in service.headers.items():
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(body.encode())

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def per_mwh(self, at):
        """Dear in the morning and the evening, and each day with its own wind and sun."""
        day = random.Random(f"{self.seed} {midnight(at)}")
        hour = (at // self.step * self.step - midnight(at)) / 3600
        level, sun, night = day.uniform(70, 120), day.uniform(0, 110), day.uniform(1, 4.5)

        def hump(middle, width):
            return math.exp(-(((hour - middle) / width) ** 2))

        shape = 45 * hump(7.5, 1.5) + 80 * hump(19, 2.2) - sun * hump(13, 2.5) - 35 * hump(night, 2)
        noise = random.Random(f"{self.seed} {int(at // self.step)}").uniform(-8, 8)
        return round((level + shape + noise) / 5) * 5.0  # so that some repeat

    @property
    def published_until(self):
        today = midnight(self.now())
        return midnight(today, 1 + (self.now() >= today + 3600 * self.publishes_hour))

    def _starts(self, start, end):
        first = int(start // self.step * self.step)
        return range(first, int(min(end, self.published_until)), self.step)

    def awattar(self, query):
        start = int(query.get("start", 1000 * self.now())) / 1000
        end = int(query["end"]) / 1000 if "end" in query else start + 86400
        data = [
            {
                "start_timestamp": 1000 * at,
                "end_timestamp": 1000 * (at + self.step),
                "marketprice": self.per_mwh(at),
                "unit": "Eur/MWh",
            }
            for at in self._starts(start, end)
        ]
        return {"object": "list", "data": data, "url": "/de/v1/marketdata"}

    def octopus(self, query):
        """The newest first, in small pages."""
        start, end = (
            datetime.fromisoformat(query[f"period_{edge}"]).timestamp() for edge in ("from", "to")
        )
        rates = [
            {
                "value_exc_vat": self.per_mwh(at) / 10.5,
                "value_inc_vat": self.per_mwh(at) / 10,
                "valid_from": utc(at),
                "valid_to": utc(at + self.step),
                "payment_method": None,
            }
            for at in reversed(self._starts(start, end))
        ]
        page = int(query.get("page", 1))
        following = f"{self.url}/octopus/?{urlencode(query | {'page': page + 1})}"
        return {
            "count": len(rates),
            "next": following if rates[page * 25 :] else None,
            "results": rates[(page - 1) * 25 : page * 25],
        }

    def entsoe(self, query):
        """Whole market days. Another auction's series comes first, and is published sooner."""
        if query.get("securityToken") != TOKEN:
            return acknowledgement("Unauthorized. Missing or invalid security token")
        start, end = (
            datetime.strptime(f"{query[key]}Z", "%Y%m%d%H%M%z").timestamp()
            for key in ("periodStart", "periodEnd")
        )
        days = [day for n in range(6) if (day := midnight(start, n)) < end]
        series = [self._series(day, 2) for day in days if day <= self.published_until]
        series += [self._series(day, 1) for day in days if day < self.published_until]
        name = "Publication_MarketDocument"
        return f'<?xml version="1.0"?><{name} xmlns="{NAMESPACE}">{"".join(series)}</{name}>'

    def _series(self, day, sequence):
        end = midnight(day, 1)
        prices = [self.per_mwh(at) * sequence for at in range(int(day), int(end), self.step)]
        points = "".join(
            f"<Point><position>{n + 1}</position><price.amount>{price}</price.amount></Point>"
            for n, price in enumerate(prices)
            if n == 0 or price != prices[n - 1]
        )
        place = "classificationSequence_AttributeInstanceComponent.position"
        first, last = (utc(edge, "%Y-%m-%dT%H:%MZ") for edge in (day, end))
        return (
            "<TimeSeries><currency_Unit.name>EUR</currency_Unit.name>"
            f"<price_Measure_Unit.name>MWH</price_Measure_Unit.name><{place}>{sequence}</{place}>"
            f"<curveType>A03</curveType><Period><timeInterval><start>{first}</start>"
            f"<end>{last}</end></timeInterval><resolution>PT{self.step // 60}M</resolution>"
            f"{points}</Period></TimeSeries>"
        )

    def plain(self, _):
        """Local times with no offset and no ends, in cents."""
        starts = self._starts(midnight(self.now()), math.inf)
        local = (datetime.fromtimestamp(at, MARKET).replace(tzinfo=None) for at in starts)
        pairs = zip(local, map(self.per_mwh, starts), strict=True)
        return {"result": [{"from": str(at), "net": {"ct": price / 10}} for at, price in pairs]}


def acknowledgement(text):
    name = "Acknowledgement_MarketDocument"
    return f'<{name} xmlns="urn:x"><Reason><code>999</code><text>{text}</text></Reason></{name}>'
