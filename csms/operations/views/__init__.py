"""What the API, the pages and MQTT show, as JSON can hold it."""

from typing import Any

View = dict[str, Any]
