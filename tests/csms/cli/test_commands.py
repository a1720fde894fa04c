import os
import subprocess
import sys

from csms.cli.main import main
from csms.config.load import parse_site
from csms.config.passwords import matches_hash
from testbed.processes import csms
from testbed.sites import site_data, write_site


def test_help_imports_nothing_heavy():
    code = (
        "import sys, contextlib\nfrom csms.cli.main import main\n"
        "with contextlib.suppress(SystemExit): main(['--help'])\n"
        "assert not {'numpy', 'pydantic', 'sqlalchemy', 'rich'} & set(sys.modules)"
    )
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ran.returncode == 0 and "replay" in ran.stdout, ran.stderr


def test_init_writes_a_file_that_checks_and_never_overwrites(tmp_path, capsys):
    path = tmp_path / "site.toml"
    assert main(["init", str(path)]) == 0
    assert capsys.readouterr().out.split()[-1] in path.read_text()
    assert main(["check", str(path)]) == 0 and "No problems" in capsys.readouterr().out
    assert main(["init", str(path)]) == 2 and "exists" in capsys.readouterr().err


def test_check_draws_the_tree(tmp_path, capsys):
    data = site_data(
        1, each={"circuit": "[b]", "wiring": "L2"}, circuits=[{"name": "[b]", "limit_a": 40}]
    )
    assert main(["check", str(write_site(tmp_path / "site.toml", data))]) == 0
    out = capsys.readouterr().out
    assert (
        "└── [b]: 3 × 40 A, 27.6 kW\n    └── CP-1: 16 A on L2" in out
        and "allows more than depot" in out
    )


def test_a_bad_site_file_exits_with_2(tmp_path):
    ran = csms(
        "serve", "--config", write_site(tmp_path / "site.toml", site_data(site={"limit": 1}))
    )
    assert (
        ran.returncode == 2
        and ran.stderr.count("\n") == 1
        and "site.toml: site.limit: unknown" in ran.stderr
    )


def test_a_hashed_password_fits_the_site_file():
    hashed = csms("hash-password", input="secret\n").stdout.split('"')[1]
    assert matches_hash(
        b"secret",
        parse_site(site_data(1, each={"password_hash": hashed})).chargers[0].password_hash,
    )


def test_a_terminal_with_only_ascii(tmp_path):
    path = write_site(tmp_path / "site.toml", site_data(1, {"name": "Sør"}))
    ran = csms("check", path, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert ran.returncode == 0 and "S?r" in ran.stdout
