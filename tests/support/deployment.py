"""The services of docker-compose.yml as plain processes: its commands, variables and checks."""

import re
import secrets
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import yaml

from tests.support.installation import ROOT, Installation
from tests.support.private_servers import Service, private_postgres, private_redis

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
PARTS = ("web", "fast-worker", "slow-worker", "beat")


class Deployment(Installation):
    """Only addresses and paths differ from the file. `run` is `docker compose exec web upriver`."""

    def __init__(self, folder, postgres, redis, **dotenv):
        self.folder, self.postgres, self.redis = folder, postgres, redis
        self.dotenv = {
            "UPRIVER_DOMAIN": "localhost",
            "POSTGRES_PASSWORD": secrets.token_hex(16),
            "UPRIVER_SETUP_CODE": secrets.token_hex(16),
            **dotenv,
        }
        declared = {k: self._interpolate(v) for k, v in SERVICES["web"]["environment"].items()}
        addresses = {"DATABASE_URL": postgres.url, "CELERY_BROKER_URL": redis.url}
        super().__init__(folder / "home", declared | addresses)
        self.parts = {}

    def up(self, *extra):
        """Start every part, and one more of each in `extra`, and wait for their health checks."""
        migrate = self._local(SERVICES["migrate"]["command"], "migrate")
        subprocess.run(migrate, env=self.env, check=True, stdout=subprocess.DEVNULL)
        for name, service in [*zip(PARTS, PARTS, strict=True), *((f"{s}-2", s) for s in extra)]:
            self.parts[name] = self._service(name, SERVICES[service])
            self.parts[name].launch()
        for part in self.parts.values():
            part.wait_until_ready()

    def stop(self):
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(Service.stop, self.parts.values()))

    @property
    def output(self):
        return "\n".join(f"== {name}\n{part.output}" for name, part in self.parts.items())

    def _service(self, name, service):
        check = self._local(service["healthcheck"]["test"][1:], name)
        return Service(
            self._local(service["command"], name),
            self.folder / f"{name}.log",
            ready=lambda: subprocess.run(check, capture_output=True).returncode == 0,
            env=self.env,
            cwd=self.home,
        )

    def _local(self, command, name):
        here = {"0.0.0.0": "127.0.0.1", "8000": str(self.port)}
        here["/tmp/ready"] = str(self.folder / f"{name}.ready")
        pattern = "|".join(map(re.escape, here))
        program, *words = (
            re.sub(pattern, lambda found: here[found[0]], self._interpolate(word))
            for word in command
        )
        programs = {"upriver": self.program, "python": [sys.executable]}
        return [*programs.get(program, [program]), *words]

    def _interpolate(self, text):
        def value(found):
            name, rule, default = found.groups()
            return self.dotenv[name] if rule == "?" else self.dotenv.get(name, default)

        return re.sub(r"\$\{(\w+):([-?])([^}]*)\}", value, text)


@contextmanager
def deployment(folder, *, database_inside=None, **dotenv):
    with ExitStack() as stack:
        postgres = stack.enter_context(private_postgres(folder, inside=database_inside))
        redis = stack.enter_context(private_redis(folder, SERVICES["redis"]["command"]))
        deployed = Deployment(folder, postgres, redis, **dotenv)
        stack.callback(deployed.stop)
        yield deployed
