"""What a release offers, as a list of names: `python -m testbed.release [COMMIT] > surface.txt`.

Without a commit it is the working tree's.
"""

import asyncio
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import aiomqtt

from testbed.processes import Server, live_fleet
from testbed.services import mosquitto
from testbed.sites import site_data
from testbed.waiting import until

ROOT = Path(__file__).parents[1]
PRIVATE_ROUTES = ("/live", "/timeline", "/story")
SESSIONS = "id,arrival,departure,energy_kwh\na,2026-03-02 08:00,2026-03-02 08:40,3\n"
COMMANDS_AND_LIBRARY = r"""
import contextlib, inspect, io, json, re, sys
import dataclasses, importlib.util, optimizer
from csms.cli.main import main

def output(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main(list(arguments))
    return text.getvalue()

names, documents = [], {}
for command in re.findall(r"^    ([a-z-]+)(?:  |$)", output("--help"), re.M):
    usage = output(command, "--help").partition("\n\n")[0]
    names += [f"command {command} {flag}" for flag in re.findall(r"--[a-z-]+", usage) + ["-h"]]
    for flag, choices in re.findall(r"(--[a-z-]+)\s+\{(.*?)\}", usage):
        names += [f"command {command} {flag} {choice}" for choice in choices.split(",")]
for name in optimizer.__all__:
    value = getattr(optimizer, name)
    names += [f"library {name}", *(f"library {name}.{n}" for n in vars(value) if n[0] != "_")]
    with contextlib.suppress(ValueError):
        for place, each in enumerate(inspect.signature(value).parameters.values()):
            named = each.kind is each.KEYWORD_ONLY
            names.append(f"library {name}({'*' if named else place}: {each.name})")
if importlib.util.find_spec("csms.policy"):
    from csms import policy
    names.append(policy.Share and "library csms.policy.Share")
    for kind in policy.Site, policy.Car:
        names += [f"library csms.policy.{kind.__name__}.{f.name}" for f in dataclasses.fields(kind)]
for command in ["plan"], ["replay"], ["size"], ["demo", "--headless", "--sessions"]:
    documents[command[0]] = json.loads(output(*command, sys.argv[1], "--json"))
print(json.dumps([names, documents]))
"""


def unpack(commit, folder):
    """Returns the environment in which `python -m csms` is that commit's."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    (source := folder / commit).mkdir()
    subprocess.run(["tar", "-x"], cwd=source, input=archive.stdout, check=True)
    return {"PYTHONPATH": str(source), "PYTHONSAFEPATH": "1"}


def keys(value, path):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    if isinstance(value, dict):
        return {path}.union(*(keys(item, f"{path}.{key}") for key, item in value.items()))
    return {path}


async def surface(folder, environment):
    (sessions := folder / "sessions.csv").write_text(SESSIONS)
    command = [sys.executable, "-c", COMMANDS_AND_LIBRARY, sessions]
    printed = await asyncio.to_thread(
        subprocess.check_output, command, env=os.environ | environment
    )
    names, documents = json.loads(printed)
    found = set(names).union(*(keys(each, f"json {name} ") for name, each in documents.items()))
    with mosquitto(folder) as broker:
        site = {"limit_a": 20, "settle_seconds": 0.3, "reading_seconds": 1}
        data = site_data(2, site, mqtt={"url": f"mqtt://127.0.0.1:{broker.port}"})
        async with Server(folder, data, f"sqlite:///{folder}/taper.db", **environment) as server:
            await server.start()
            async with live_fleet(server.config, server.port, server.http_port) as live:
                await _use(live)
                found |= await _routes(live.api) | await _topics(broker.port)
    # What a list happens to hold just now is no name.
    return sorted(name for name in found if not re.search(r"\[\]$|/messages .*\.frame.", name))


async def _use(live):
    live.plug(1)
    (await live.api.put("tags/LOST", json={"blocked": True})).raise_for_status()

    async def planned():
        site = (await live.api.get("../depot")).json()
        return site["planner"] and site["power_kw"]

    await until(planned)


async def _routes(api):
    found, paths = set(), (await api.get("../../openapi.json")).json()["paths"]
    for template, methods in paths.items():
        path = re.sub(r"\{[^}]*\}", "{}", template)
        if path.endswith(PRIVATE_ROUTES):
            continue
        for method, about in methods.items():
            found.add(name := f"route {method.upper()} {path}")
            found |= {
                f"{name}?{p['name']}" for p in about.get("parameters", []) if p["in"] == "query"
            }
        filled = path.replace("sites/{}", "sites/depot").replace("chargers/{}", "chargers/CP-1")
        if "get" in methods and (response := await api.get(f"../../..{filled.replace('{}', '1')}")):
            if response.is_success and "json" in response.headers["content-type"]:
                found |= keys(response.json(), f"json {path} ")
            elif path.endswith(".csv"):
                titles = response.text.lstrip("\ufeff").splitlines()[0].split(",")
                found |= {f"column {path} {n} {title}" for n, title in enumerate(titles)}
    metrics = (await api.get("../../../metrics")).text
    return found | {f"metric {name}" for name in re.findall(r"^# TYPE (taper_\w+)", metrics, re.M)}


async def _topics(port):
    found = set()
    async with aiomqtt.Client("127.0.0.1", port) as client:
        await client.subscribe("taper/#")
        async for message in client.messages:
            text = message.payload.decode()
            found |= keys(json.loads(text) if text[:1] == "{" else text, f"topic {message.topic} ")
            wanted = (
                "status ",
                "depot/state .planner.seconds",
                "CP-2/state ",
                "CP-2/1/session ",
                "1/session .id",
                "CP-1/state ",
            )
            if all(any(name.endswith(end) for name in found) for end in wanted):
                break
    return found


async def main(commit=None):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print(*await surface(folder, unpack(commit, folder) if commit else {}), sep="\n")


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
