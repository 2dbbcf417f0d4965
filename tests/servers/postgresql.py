"""A private PostgreSQL cluster on loopback.

As a program, it kills or starts the cluster in a folder: postgresql.py FOLDER kill|start
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

# PostgreSQL refuses to run as root.
RUN_AS = "nobody" if os.geteuid() == 0 else None
# The seconds that a server gets to start or stop. Only a hang takes this long.
PATIENCE = 600


@contextmanager
def reserved_port() -> Iterator[int]:
    """A port that the system gives to nobody else, even while its server is not running.

    A server that sets SO_REUSEADDR can listen on it, as this socket never does.
    """
    with socket.socket() as keeper:
        keeper.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        keeper.bind(("127.0.0.1", 0))
        yield int(keeper.getsockname()[1])


def installed_programs() -> Path:
    """The folder of the newest server that the system has."""
    found = sorted(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: int(path.parts[-3])
    )
    initdb = found[-1] if found else shutil.which("initdb")
    if initdb is None:
        raise SystemExit("PostgreSQL's initdb was not found; install the server or put it on PATH")
    return Path(initdb).parent


def is_running(process: int) -> bool:
    """False for a zombie too: in a container there may be nobody to reap it."""
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0] not in "ZX"
    except (FileNotFoundError, ProcessLookupError):
        return False


@dataclass
class Cluster:
    programs: Path
    folder: Path
    port: int

    def run(self, program: str, *arguments: str | Path) -> None:
        done = subprocess.run(
            [self.programs / program, *arguments],
            user=RUN_AS,
            cwd=self.folder,
            env={**os.environ, "PGCTLTIMEOUT": str(PATIENCE)},
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode != 0:
            log = self.folder / "log"
            told = log.read_text()[-2000:] if log.exists() else ""
            raise SystemExit(f"{program} failed:\n{done.stdout}{done.stderr}{told}")

    def start(self) -> None:
        self.run("pg_ctl", "start", "--wait", "-D", self.folder / "data", "-l", self.folder / "log")

    def kill(self) -> None:
        """Sends SIGKILL to every process of the server, and returns once all are gone."""
        lock = self.folder / "data" / "postmaster.pid"
        parent = int(lock.read_text().split()[0])
        # Stopped, it starts no more children and cannot shut the others down in good order.
        os.kill(parent, signal.SIGSTOP)
        while Path(f"/proc/{parent}/stat").read_text().rpartition(") ")[2][0] != "T":
            time.sleep(0.001)
        listed = subprocess.run(["pgrep", "-P", str(parent)], capture_output=True, check=True)
        processes = [*map(int, listed.stdout.split()), parent]
        for process in processes:
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        while any(map(is_running, processes)):
            time.sleep(0.001)
        # A zombie would pass for their owner.
        for stale in [lock, *self.folder.glob(".s.PGSQL.*.lock")]:
            stale.unlink()

    def sql(self, database: str, *statements: str) -> None:
        """Runs statements as the superuser, who gets in through the cluster's own socket."""
        commands = [f"--command={statement}" for statement in statements]
        place = [f"--host={self.folder}", f"--port={self.port}", f"--dbname={database}"]
        self.run("psql", "-X", "--set=ON_ERROR_STOP=1", "--username=postgres", *place, *commands)


@contextmanager
def cluster(programs: Path, folder: Path, settings: Sequence[str] = ()) -> Iterator[Cluster]:
    """Runs a new cluster in `folder`, with `settings` as lines of postgresql.conf."""
    folder.mkdir(mode=0o700, exist_ok=True)
    if RUN_AS:
        for path in [folder, *folder.iterdir()]:
            shutil.chown(path, RUN_AS)
    with reserved_port() as port, running(Cluster(programs, folder, port), settings) as server:
        yield server


@contextmanager
def running(server: Cluster, settings: Sequence[str]) -> Iterator[Cluster]:
    folder = server.folder
    data = folder / "data"
    logons = ["--username=postgres", "--auth-local=trust", "--auth-host=scram-sha-256"]
    server.run("initdb", "--no-sync", "--encoding=UTF8", "--locale=C.UTF-8", *logons, data)
    place = [
        "listen_addresses = '127.0.0.1'",
        f"port = {server.port}",
        f"unix_socket_directories = '{folder}'",
    ]
    with (data / "postgresql.conf").open("a") as conf:
        conf.write("\n".join([*place, "max_connections = 500", *settings, ""]))
    server.start()
    try:
        yield server
    finally:
        if (data / "postmaster.pid").exists():
            server.run("pg_ctl", "stop", "--mode=immediate", "-D", data)


if __name__ == "__main__":
    named = Cluster(installed_programs(), Path(sys.argv[1]), port=0)
    {"kill": named.kill, "start": named.start}[sys.argv[2]]()
