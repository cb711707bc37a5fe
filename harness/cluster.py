"""A throwaway PostgreSQL cluster in a temporary directory."""

import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

from harness.installation import Installation

SUPERUSER = "postgres"
START_SECONDS = 60
RAM_DISK = Path("/dev/shm")
RAM_DISK_ROOM = 8 << 30


class Cluster:
    """Runs while its `with` block does.

    It listens on a socket in a private directory, where every role is trusted. With `loopback` it
    also listens on 127.0.0.1, for those who know `password`. With `primary` it is a streaming
    standby of that cluster. `launcher` goes before the server's command line. With `in_memory` its
    files are in RAM, if the system has room there.
    """

    def __init__(
        self,
        installation: Installation,
        settings: Mapping[str, str] | None = None,
        *,
        loopback: bool = False,
        primary: "Cluster | None" = None,
        launcher: Sequence[str] = (),
        in_memory: bool = False,
    ) -> None:
        self.installation = installation
        parent = _ram_disk() if in_memory else None
        self.directory = Path(tempfile.mkdtemp(prefix="hpp-cluster-", dir=parent))
        self.port = _free_port()
        self.password: str = primary.password if primary else secrets.token_hex()
        self.settings = {
            "listen_addresses": "127.0.0.1" if loopback else "",
            "port": str(self.port),
            "unix_socket_directories": str(self.directory),
            "fsync": "off",
            "client_connection_check_interval": "1s",
            "timezone": "UTC",
            **(settings or {}),
        }
        self._primary = primary
        self._launcher = launcher
        self._data = self.directory / "data"
        self._log = self.directory / "server.log"
        self._server: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        try:
            self._create()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self.directory)

    @property
    def pid(self) -> int:
        """The postmaster's process id."""
        if self._server is None:
            raise RuntimeError("the cluster is stopped")
        return self._server.pid

    def start(self) -> None:
        """Starts the server with `settings` as they now stand, and waits for it."""
        options = [f"--{name}={value}" for name, value in self.settings.items()]
        postgres = [str(self.installation.bindir / "postgres"), "-D", str(self._data), *options]
        # The server must not outlive us, even if we are killed.
        self._server = self._spawn(["setpriv", "--pdeathsig=QUIT", *self._launcher, *postgres])
        deadline = time.monotonic() + START_SECONDS
        while self.run("pg_isready", check=False).returncode != 0:
            if self._server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"the server did not start:\n{self.log()}")
            time.sleep(0.02)

    def stop(self) -> None:
        """An immediate shutdown: to its clients, the server dies."""
        if self._server is not None:
            self._server.send_signal(signal.SIGQUIT)
            self._server.wait()
            self._server = None

    def log(self) -> str:
        return self._log.read_text(errors="replace")

    def conninfo(self, database: str = "postgres", user: str = SUPERUSER) -> str:
        return f"host='{self.directory}' port={self.port} dbname='{database}' user='{user}'"

    def environment(self, database: str = "postgres") -> dict[str, str]:
        """An environment in which PostgreSQL's client programs reach this cluster and no other."""
        return {
            "PATH": f"{self.installation.bindir}{os.pathsep}{os.defpath}",
            "LC_ALL": "C.UTF-8",
            "PGHOST": str(self.directory),
            "PGPORT": str(self.port),
            "PGUSER": SUPERUSER,
            "PGDATABASE": database,
        }

    def run(
        self,
        *command: str | Path,
        database: str = "postgres",
        stdin: str = "",
        cwd: Path | None = None,
        check: bool = True,
    ) -> subprocess.CompletedProcess[str]:
        """Runs a client program, such as pg_dump, against this cluster."""
        done = subprocess.run(
            command,
            env=self.environment(database),
            input=stdin,
            cwd=cwd,
            capture_output=True,
            encoding="utf-8",
        )
        if check and done.returncode != 0:
            raise RuntimeError(f"{command[0]} failed:\n{done.stderr}")
        return done

    def psql(
        self, script: str, *options: str, database: str = "postgres", cwd: Path | None = None
    ) -> str:
        """What psql prints for a script. An SQL error raises."""
        command = ["psql", "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", *options]
        return self.run(*command, database=database, stdin=script, cwd=cwd).stdout

    def create_database(self, name: str, options: str = "") -> str:
        """Makes a database with hpp in it, and returns its name."""
        self.psql(f'CREATE DATABASE "{name}" {options};\n\\connect "{name}"\nCREATE EXTENSION hpp')
        return name

    def _create(self) -> None:
        if owner := _unprivileged_owner():
            os.chown(self.directory, owner.pw_uid, owner.pw_gid)
        if self._primary:
            source = f"--dbname={self._primary.conninfo()}"
            command = ["pg_basebackup", source, "--write-recovery-conf", "--checkpoint=fast"]
        else:
            password_file = self.directory / "password"
            password_file.write_text(self.password)
            password_file.chmod(0o644)
            command = [
                "initdb",
                f"--username={SUPERUSER}",
                f"--pwfile={password_file}",
                "--auth-local=trust",
                "--auth-host=scram-sha-256",
                "--encoding=UTF8",
                "--locale=C.UTF-8",
            ]
        if self._spawn([*command, "--no-sync", f"--pgdata={self._data}"]).wait() != 0:
            raise RuntimeError(f"{command[0]} failed:\n{self.log()}")

    def _spawn(self, command: Sequence[str]) -> subprocess.Popen[bytes]:
        """Starts a server-side program, out of reach of our terminal's Ctrl-C and our variables."""
        owner = _unprivileged_owner()
        with self._log.open("ab") as log:
            return subprocess.Popen(
                command,
                cwd=self.directory,
                env={name: self.environment()[name] for name in ("PATH", "LC_ALL")},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                user=owner.pw_uid if owner else None,
                group=owner.pw_gid if owner else None,
                extra_groups=[] if owner else None,
            )


def _unprivileged_owner() -> pwd.struct_passwd | None:
    """PostgreSQL refuses to run as root."""
    return pwd.getpwnam("nobody") if os.geteuid() == 0 else None


def _ram_disk() -> Path | None:
    has_room = os.access(RAM_DISK, os.W_OK) and shutil.disk_usage(RAM_DISK).free >= RAM_DISK_ROOM
    return RAM_DISK if has_room else None


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port: int = probe.getsockname()[1]
        return port
