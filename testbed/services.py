"""Real PostgreSQL, Mosquitto and HAProxy, started on loopback."""

import glob
import itertools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import psycopg

from testbed.waiting import free_port, wait_for_port

FOLDERS = ["/usr/sbin", "/usr/local/sbin", *sorted(glob.glob("/usr/lib/postgresql/*/bin"))[::-1]]


class MissingProgramError(Exception):
    def __init__(self, name):
        super().__init__(f"{name} is not installed")


def program(*names):
    path = os.pathsep.join([os.environ["PATH"], *FOLDERS])
    for name in names:
        if found := shutil.which(name, path=path):
            return found
    raise MissingProgramError(names[0])


class Daemon:
    def __init__(self, command, port, **options):
        self.command, self.port, self._options = command, port, options

    def start(self):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = subprocess.Popen(self.command, **quiet, **self._options)
        wait_for_port(self.port)

    def stop(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


class Postgres:
    def __init__(self):
        self._bin = Path(program("initdb")).resolve().parent
        self._folder = tempfile.mkdtemp(prefix="taper-pg-")
        self._user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        self._names = itertools.count()
        self.port = free_port()

    def __enter__(self):
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run(
            "initdb",
            "--auth=trust",
            "--username=taper",
            "--no-sync",
            "--encoding=UTF8",
            "--locale=C",
        )
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self._folder}"
        self._run("pg_ctl", "start", "-w", "-o", options, "-l", f"{self._folder}/log")

    def stop(self):
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    def new_database(self):
        server, name = f"postgresql://taper@127.0.0.1:{self.port}", f"test{next(self._names)}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def _run(self, name, *arguments):
        command = [self._bin / name, "-D", self._folder, *arguments]
        subprocess.run(
            command, user=self._user, cwd=self._folder, check=True, stdout=subprocess.DEVNULL
        )


def mosquitto(folder, *settings):
    port, config = free_port(), folder / "mosquitto.conf"
    lines = ["user root", f"listener {port} 127.0.0.1", *(settings or ["allow_anonymous true"])]
    config.write_text("\n".join(lines) + "\n")
    return Daemon([program("mosquitto"), "-c", config], port)
