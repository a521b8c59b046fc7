"""A standalone Spark master and two workers, each a process of its own, on loopback."""

import os
import re
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from harness import ROOT

LOOPBACK = "127.0.0.1"
# On so few rows, compiling whole stages and planning again after each take longer than the work.
SMALL_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=256m"
SCALED_DOWN = {
    "spark.driver.memory": "3g",
    "spark.executor.cores": 1,
    "spark.executor.memory": "1500m",
    "spark.sql.shuffle.partitions": 2,
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.codegen.wholeStage": "false",
    "spark.driver.extraJavaOptions": SMALL_JVM,
    "spark.locality.wait": 0,
    "spark.shuffle.io.retryWait": "1s",
}
ON_LOOPBACK = {
    "spark.driver.host": LOOPBACK,
    "spark.driver.bindAddress": LOOPBACK,
    "spark.master.rest.enabled": "false",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
}
LOGGING = """
rootLogger.level = warn
rootLogger.appenderRef.console.ref = console
appender.console.type = Console
appender.console.name = console
appender.console.target = SYSTEM_ERR
logger.tasks.name = org.apache.spark.executor.Executor
logger.tasks.level = info
logger.daemons.name = org.apache.spark.deploy
logger.daemons.level = info
"""


@dataclass
class Daemon:
    process: subprocess.Popen
    folder: Path

    def wait_for(self, words):
        log, deadline = self.folder / "log", time.monotonic() + 180
        while words not in log.read_text():
            assert self.process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)

    def n_tasks(self):
        """How many tasks a worker's executors have finished."""
        return sum(log.read_text().count("Finished task") for log in self.folder.glob("*/*/stderr"))

    def stop(self):
        """End it and its executors without warning, as when its machine fails."""
        if self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


def manual_profile():
    manual = (ROOT / "docs" / "performance.md").read_text("utf-8")
    return dict(re.findall(r"^(spark\.\S+) +(\S+)$", manual, re.MULTILINE))


@contextmanager
def cluster(home):
    """Gives the environment that sends a build to the cluster, and the workers."""
    with socket.create_server((LOOPBACK, 0)) as probe:
        port = probe.getsockname()[1]
    profile = manual_profile()
    master = profile["spark.master"] = profile["spark.master"].replace(
        "head:7077", f"{LOOPBACK}:{port}"
    )
    assert master == f"spark://{LOOPBACK}:{port}"
    settings = profile | SCALED_DOWN | ON_LOOPBACK
    (home / "spark-defaults.conf").write_text("".join(f"{k} {v}\n" for k, v in settings.items()))
    (home / "log4j2.properties").write_text(LOGGING)
    spark_home = Path(find_spec("pyspark").origin).parent
    environment = {
        "SPARK_HOME": str(spark_home),
        "SPARK_CONF_DIR": str(home),
        "SPARK_LOCAL_IP": LOOPBACK,
        "SPARK_LOCAL_DIRS": str(home / "scratch"),
        "SPARK_DAEMON_JAVA_OPTS": SMALL_JVM,
    }
    with ExitStack() as running:

        def start(name, kind, *arguments):
            (home / name).mkdir()
            command = [spark_home / "bin" / "spark-class", f"org.apache.spark.deploy.{kind}"]
            command += ["--host", LOOPBACK, "--webui-port", 0, *arguments]
            with (home / name / "log").open("w") as log:
                process = subprocess.Popen(
                    list(map(str, command)),
                    env=os.environ | environment,
                    cwd=home / name,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
            daemon = Daemon(process, home / name)
            running.callback(daemon.stop)
            return daemon

        start("master", "master.Master", "--port", port).wait_for("elected leader")
        size = ("--cores", 1, "--memory", "2g")
        workers = [
            start(name, "worker.Worker", *size, "--work-dir", home / name, master)
            for name in ("worker-1", "worker-2")
        ]
        for worker in workers:
            worker.wait_for("Successfully registered")
        yield environment, workers
