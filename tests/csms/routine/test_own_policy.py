"""A function of the user's own, in a replay and on a server."""

import json

import pytest

from csms.cli.main import main
from csms.config.errors import InputError
from csms.runtime.solvers import policy_worker
from testbed.sites import make_site
from testbed.waiting import until
from testbed.week import blocks

SESSIONS = """arrival,departure,energy_kwh
2026-03-02 08:00,2026-03-02 18:00,30
2026-03-02 08:10,2026-03-02 10:15,20
"""
GREEDY = "def share(site):\n    print('noise')\n    return {car.id: 1e6 for car in site.cars}\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.csv").write_text(SESSIONS)
    return tmp_path


def run(command, policy, capfd, *flags):
    code = main([command, "day.csv", "--limit-kw", "11", "--policy", policy, *flags])
    return code, *capfd.readouterr()


def test_the_tutorials_policy_beats_a_greedy_one_and_neither_overloads(folder, capfd):
    (folder / "mine.py").write_text(blocks("own-policy.md", "python")[0])
    (folder / "greedy.py").write_text(GREEDY)
    mine, greedy = (
        json.loads(run("replay", f"{name}:share", capfd, "--json")[1])
        for name in ("mine", "greedy")
    )
    assert (mine["policy"], mine["delivered_percent"]) == (
        "mine:share",
        pytest.approx(100, abs=0.1),
    )
    assert greedy["delivered_percent"] < 70
    assert mine["overload_a"] == greedy["overload_a"] == 0
    table = run("replay", "mine:share", capfd)[1]
    assert all(name in table for name in ("mine:share", "planned", "equal", "hindsight"))
    (sized,) = json.loads(run("size", "mine:share", capfd, "--json")[1])["items"]
    assert 9 < sized["limit_kw"] < 11


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return 1 / 0", "raised ZeroDivisionError at mine.py, line 2: division by zero. That was"),
        ("site.cars[0].max_a = 99", "FrozenInstanceError at mine.py, line 2"),
        ("return [16]", "returned [16], not a dict of amps by car.id"),
        ("return {'1': 16}", "returned the key '1', which is no car.id"),
        ("return {1: float('nan')}", "returned nan for car 1, not amps from 0 up"),
        ("return {1: -6}", "returned -6 for car 1"),
        ("return {1: '6'}", "returned '6' for car 1"),
        ("raise SystemExit", "raised SystemExit at mine.py, line 2"),
        ("import os; os._exit(0)", "ended its process"),
        ("while True: pass", "gave no answer within 0.5 s"),
        ("return (", "raised SyntaxError: '(' was never closed (mine.py, line 2)"),
        ("pass\nimport absent", "ModuleNotFoundError at mine.py, line 3"),
        ("pass\nshares = share; del share", "has no function 'share'; did you mean 'shares'?"),
    ],
)
def test_a_replay_stops_and_says_what_is_wrong(folder, capfd, monkeypatch, body, cause):
    if "while" in body:
        monkeypatch.setattr(policy_worker, "ANSWER_SECONDS", 0.5)
    (folder / "mine.py").write_text(f"def share(site):\n    {body}\n")
    code, out, error = run("replay", "mine:share", capfd, "--json")
    assert (code, out) == (2, "")
    assert error.startswith("csms: The policy mine:share ")
    assert cause in error


async def test_a_server_does_not_start_with_one_that_is_not_there(start, folder):
    with pytest.raises(InputError, match="there is no module 'mine' in the working folder"):
        await start(make_site(), policy="mine:share")


@pytest.mark.parametrize("fault", ["1 / 0", "__import__('time').sleep(3600)"])
async def test_live_equal_shares_stand_in_while_it_fails(start, folder, hook, monkeypatch, fault):
    (folder / "mine.py").write_text(
        "import pathlib\n"
        "def share(site):\n"
        f"    if pathlib.Path('broken').exists(): {fault}\n"
        "    pathlib.Path('seen').write_text(repr(site))\n"
        "    return {car.id: 15 for car in reversed(site.cars)}\n"
    )
    config = make_site(2, {"limit_a": 24}, alerts={"urls": [hook.url]}, tariff={"price": 0.25})
    world = await start(config, policy="mine:share")
    for number in 1, 2:
        world.plug(number)
        await world.run(150)
    await world.state(1, hours=2, kwh=10)
    await world.run(5)
    assert world.amps() == [9, 15]
    seen = (folder / "seen").read_text()
    assert all(part in seen for part in ("limit_a=24", "prices=(0.25, 0.25", "hours_left=2.0,"))
    assert "own policy" in (await world.session(1))["reason"]
    with monkeypatch.context() as patch:
        patch.setattr(policy_worker, "ANSWER_SECONDS", 0.2 if "sleep" in fault else 10)
        (folder / "broken").touch()
        await world.run(900, step=15)
    assert world.amps() == [12, 12]
    assert (await world.view())["policy_problem"].startswith("The policy mine:share ")
    assert (await world.log()).count("Charging goes on under equal shares") == 1
    (folder / "broken").unlink()
    await world.run(120)
    assert world.amps() == [9, 15]
    await until(lambda: len(hook.messages) == 2)
    world.assert_safe()


def test_the_tutorials_figures(folder, data_dir, capfd):
    (folder / "mine.py").write_text(blocks("own-policy.md", "python")[0])
    command = blocks("own-policy.md", "sh")[0].replace("$CSMS_DATA_DIR", str(data_dir))
    assert main([word.strip('"') for word in command.split()[1:] if word != "\\"]) == 0
    shown = [line.split() for line in blocks("own-policy.md", "text")[0].splitlines()]
    found = [line.split() for line in capfd.readouterr().out.splitlines()]
    for name in "mine:share", "planned", "equal", "hindsight":
        given, measured = (next(r for r in rows if r[:1] == [name]) for rows in (shown, found))
        assert float(measured[-5]) == pytest.approx(float(given[-5]), abs=0.1)
