"""A private PostgreSQL cluster on loopback."""

import os
import shutil
import socket
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

# PostgreSQL refuses to run as root.
RUN_AS = "nobody" if os.geteuid() == 0 else None


def free_port() -> int:
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return int(listener.getsockname()[1])


def installed_programs() -> Path:
    """The folder of the newest server that the system has."""
    found = sorted(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: int(path.parts[-3])
    )
    initdb = found[-1] if found else shutil.which("initdb")
    if initdb is None:
        raise SystemExit("PostgreSQL's initdb was not found; install the server or put it on PATH")
    return Path(initdb).parent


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
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode != 0:
            log = self.folder / "log"
            told = log.read_text()[-2000:] if log.exists() else ""
            raise SystemExit(f"{program} failed:\n{done.stdout}{done.stderr}{told}")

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
    server = Cluster(programs, folder, free_port())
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
    server.run("pg_ctl", "start", "--wait", "-D", data, "-l", folder / "log")
    try:
        yield server
    finally:
        server.run("pg_ctl", "stop", "--mode=immediate", "-D", data)
