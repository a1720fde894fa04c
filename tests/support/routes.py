"""The server's routes, and clients that are not the operator."""

import re

import httpx

from csms.web.app import ROUTERS

PASSWORD = "correct horse"


def stranger(world, **options):
    return httpx.AsyncClient(
        base_url=f"http://127.0.0.1:{world.server.http_port}",
        trust_env=False,
        timeout=60,
        **options,
    )


def every_route(site="depot"):
    values = {"site": site, "charger": "CP-1", "action": "Reset", "name": "swagger-ui.css"}
    for router in ROUTERS:
        for route in router.routes:
            for method in route.methods:
                yield method, re.sub(r"{(\w+)[^}]*}", lambda m: values.get(m[1], "1"), route.path)
    yield "GET", "/api/openapi.json"


async def add_user(api, name, role, **more):
    """Returns the header with a token of theirs."""
    (await api.put(f"../../users/{name}", json={"role": role, **more})).raise_for_status()
    token = (await api.post(f"../../users/{name}/tokens")).json()["token"]
    return {"Authorization": f"Bearer {token}"}


async def cookie_of(client, **proof):
    reply = (await client.post("/login", json=proof)).raise_for_status()
    client.cookies.clear()
    return {"Cookie": f"taper={reply.cookies['taper']}", "X-Requested-With": "test"}
